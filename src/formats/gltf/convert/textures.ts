import type { Texture as GltfTexture, TextureInfo } from '@gltf-transform/core';
import type { Transform } from '@gltf-transform/extensions';
import type { Texture, TextureMap, Wrap } from '../../../scene/material.ts';
import type { LoadContext } from '../../load-context.ts';
import { quote, type Report } from '../report.ts';

export const WRAP_CODES = { repeat: 10497, clamp: 33071, mirror: 33648 } as const;
export const NEAREST = 9728;

export type TextureReader = (texture: GltfTexture, srgb: boolean) => Promise<Texture | undefined>;

/** Decodes each image once for each colour space. */
export function createTextureReader(path: string, context: LoadContext, report: Report): TextureReader {
  const decode: TextureReader = async (texture, srgb) => {
    const [bytes, uri] = [texture.getImage(), texture.getURI()];
    const label = `image ${quote(texture.getName() || uri)}`;
    if (bytes) return context.decodeTexture({ path: `${path}, ${label}`, bytes }, srgb);
    if (uri) return context.readTexture(uri, path, srgb);
    report.warn(`${label} has no data that can be read`);
    return undefined;
  };
  const caches = [0, 1].map(() => new Map<GltfTexture, Promise<Texture | undefined>>());
  return (texture, srgb) => {
    const cache = caches[Number(srgb)];
    const decoded = cache.get(texture) ?? decode(texture, srgb);
    cache.set(texture, decoded);
    return decoded;
  };
}

const transformOf = (info: TextureInfo) => info.getExtension<Transform>('KHR_texture_transform');
const wrapOf = (code: number): Wrap =>
  code === WRAP_CODES.clamp ? 'clamp' : code === WRAP_CODES.mirror ? 'mirror' : 'repeat';

export const texCoordOf = (info: TextureInfo): number => transformOf(info)?.getTexCoord() ?? info.getTexCoord();

/** The sampler and the UV transform of a texture reference. */
export function readSampling(info: TextureInfo): Omit<TextureMap, 'texture'> {
  const sampling = {
    wrapU: wrapOf(info.getWrapS()),
    wrapV: wrapOf(info.getWrapT()),
    nearest: info.getMagFilter() === NEAREST,
  };
  const transform = transformOf(info);
  if (!transform) return sampling;
  // Scale, then turn counter-clockwise as seen with v pointing down, then shift.
  const [cos, sin] = [Math.cos(transform.getRotation()), Math.sin(transform.getRotation())];
  const [su, sv] = transform.getScale();
  return { ...sampling, transform: [su * cos, -su * sin, sv * sin, sv * cos, ...transform.getOffset()] };
}
