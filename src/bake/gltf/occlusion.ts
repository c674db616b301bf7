// Baked occlusion as the standard `occlusionTexture`. A material has only one, so its own is folded into the atlas.
import type { TextureInfo } from '@gltf-transform/core';
import { createImage, type Image } from '../../film/image.ts';
import { readSampling, type TextureReader } from '../../formats/gltf/convert/textures.ts';
import type { Report } from '../../formats/gltf/report.ts';
import { inOrder, paced } from '../../pace.ts';
import type { TextureMap } from '../../scene/material.ts';
import { bilinearTaps } from '../atlas/fill.ts';
import { rasterize } from '../atlas/raster.ts';
import type { Placement } from '../result.ts';
import type { Origin } from './geometry.ts';
import type { Finish } from './lightmaps.ts';
import { cornerUvs, readRed } from './read-map.ts';
import { UV_SETS } from './stored.ts';
import { type Encoding, encodeTexture, sampleAsAtlas, toBytes } from './textures.ts';

/** An authored map has finer detail than the light, and gets up to this many times the atlas's side. */
const [MAX_ZOOM, MAX_SIDE] = [2, 4096];

interface Authored {
  placement: Placement;
  map: TextureMap;
  strength: number;
  uvs: Float32Array;
}

export async function findAuthored(
  origins: Origin[],
  placements: (Placement | undefined)[],
  readTexture: TextureReader,
  report: Report,
): Promise<Authored[]> {
  const found = await inOrder(origins, async ({ primitive }, i) => {
    const [material, placement] = [primitive.getMaterial(), placements[i]];
    const [source, info] = [material?.getOcclusionTexture(), material?.getOcclusionTextureInfo()];
    if (!material || !placement || !source || !info) return [];
    const [texture, uvs] = [await readTexture(source, false), cornerUvs(primitive, info, report)];
    if (!texture || !uvs) return [];
    return [{ placement, uvs, map: { texture, ...readSampling(info) }, strength: material.getOcclusionStrength() }];
  });
  return found.flat();
}

/** The darker of the two counts, as both may describe the same crevice. */
async function combine(baked: Image, atlas: number, authored: Authored[], signal?: AbortSignal): Promise<Image> {
  const side = baked.width * Math.max(1, Math.min(MAX_ZOOM, Math.floor(MAX_SIDE / baked.width)));
  const [image, distances] = [createImage(side, side, 1), new Float32Array(side * side).fill(Infinity)];
  const area = { left: 0, top: 0, width: side, height: side };
  image.data.fill(1);
  for (const { placement, map, strength, uvs } of authored) {
    await paced(placement.atlases.length, signal, (triangle) => {
      if (placement.atlases[triangle] !== atlas) return;
      const at = (k: number, u: number, v: number): number =>
        (1 - u - v) * uvs[6 * triangle + k] + u * uvs[6 * triangle + 2 + k] + v * uvs[6 * triangle + 4 + k];
      rasterize(placement.uvs, triangle, side, area, (texel, u, v, distance) => {
        if (distance >= distances[texel]) return;
        distances[texel] = distance;
        image.data[texel] = 1 + strength * (readRed(map, at(0, u, v), at(1, u, v)) - 1);
      });
    });
  }
  await paced(side * side, signal, (texel) => {
    const taps = bilinearTaps(baked.width, ((texel % side) + 0.5) / side, (Math.floor(texel / side) + 0.5) / side);
    let open = 0;
    for (let i = 0; i < taps.length; i += 2) open += baked.data[taps[i]] * taps[i + 1];
    image.data[texel] = Math.min(image.data[texel], open);
  });
  return image;
}

export async function encodeOcclusion(atlases: Image[], authored: Authored[], encoding: Encoding): Promise<Finish> {
  const { signal } = encoding;
  const textures = await inOrder(atlases, async (baked, atlas) => {
    const image = authored.length > 0 ? await combine(baked, atlas, authored, signal) : baked;
    return encodeTexture(`occlusion_${atlas}`, await toBytes(image, 0, signal), 'data', encoding);
  });
  return (document, material, atlas, texCoord) => {
    if (texCoord >= UV_SETS) return;
    material.setOcclusionTexture(textures[atlas](document)).setOcclusionStrength(1);
    sampleAsAtlas(material.getOcclusionTextureInfo() as TextureInfo, texCoord);
  };
}
