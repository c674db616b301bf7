import type { Texture as GltfTexture, TextureInfo } from '@gltf-transform/core';
import { KHRTextureTransform } from '@gltf-transform/extensions';
import type { Texture, TextureMap } from '../../../scene/material.ts';
import type { PlatformCodecs } from '../../images/decode.ts';
import { NEAREST, WRAP_CODES } from '../convert/textures.ts';
import { type Output, SQUARENESS } from './output.ts';
import { type ChannelSources, packChannels } from './pack.ts';

/** What one TEXCOORD attribute holds: a UV set of the mesh, under a transform that glTF can't express. */
export interface UvSource {
  uvSet: number;
  transform?: TextureMap['transform'];
}

export type ImageWriter = (sources: ChannelSources, srgb: boolean) => Promise<GltfTexture>;

/** Encodes each distinct packing once. */
export function createImageWriter(codecs: Pick<PlatformCodecs, 'encodeRaster'>, { document }: Output): ImageWriter {
  const ids = new Map<Texture, number>();
  const images = new Map<string, GltfTexture>();
  const idOf = (texture: Texture) => ids.get(texture) ?? ids.set(texture, ids.size).size - 1;
  return async (sources, srgb) => {
    const key = JSON.stringify([
      srgb,
      sources.map((source) => source && [idOf(source.texture), source.channel, source.gain, source.bias]),
    ]);
    const known = images.get(key);
    if (known) return known;
    // Only the file's own name: the folders it lay in are nobody else's business.
    const name = sources.find(Boolean)?.texture.name.split(/[\\/]/).at(-1);
    const bytes = await codecs.encodeRaster(packChannels(sources, srgb), 'png');
    const image = document.createTexture(name).setMimeType('image/png').setImage(bytes);
    images.set(key, image);
    return image;
  };
}

/** Equal for two maps that lie on a surface in the same way. */
export function placementOf({
  uvSet = 0,
  transform = [1, 0, 0, 1, 0, 0],
  wrapU = 'repeat',
  wrapV = 'repeat',
}: TextureMap): string {
  return [uvSet, transform, wrapU, wrapV].join();
}

/** Sets the sampler, UV set and transform, adding to `uvSources` if the map needs another TEXCOORD. */
export function writeSampling(info: TextureInfo, map: TextureMap, uvSources: UvSource[], { document }: Output): void {
  info.setWrapS(WRAP_CODES[map.wrapU ?? 'repeat']).setWrapT(WRAP_CODES[map.wrapV ?? 'repeat']);
  if (map.nearest) info.setMagFilter(NEAREST);

  const [a, b, c, d, e, f] = map.transform ?? [1, 0, 0, 1, 0, 0];
  const isSheared = !(Math.abs(a * c + b * d) < SQUARENESS * Math.hypot(a, b) * Math.hypot(c, d));
  const source: UvSource = { uvSet: map.uvSet ?? 0, transform: isSheared ? map.transform : undefined };
  const known = uvSources.findIndex((other) => JSON.stringify(other) === JSON.stringify(source));
  info.setTexCoord(known >= 0 ? known : uvSources.push(source) - 1);
  if (isSheared || (a === 1 && d === 1 && !b && !c && !e && !f)) return;

  const scaleU = Math.hypot(a, b);
  const transform = document.createExtension(KHRTextureTransform).createTransform();
  transform
    .setOffset([e, f])
    .setRotation(Math.atan2(-b, a))
    .setScale([scaleU, (a * d - b * c) / scaleU]);
  info.setExtension('KHR_texture_transform', transform);
}
