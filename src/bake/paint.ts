// The radiance of a diffuse surface under its lightmap, as an atlas: for viewers that know nothing of lightmaps.

import { createImage } from '../film/image.ts';
import { paced } from '../pace.ts';
import { dot, length, type Vec3 } from '../scene/math.ts';
import type { World } from '../world/world.ts';
import { bilinearTaps, type Canvas, dilate, readTaps } from './atlas/fill.ts';
import type { Layout } from './atlas/layout.ts';
import type { Lightmap } from './result.ts';
import { texelSites } from './sites.ts';

/** Textures get up to this many times the lightmap's side, within the size that every GPU takes. */
const [MAX_ZOOM, MAX_SIDE] = [4, 4096];
const BAND_TEXELS = 1 << 18;

export interface Painting extends Canvas {
  opacity: Canvas;
}

const vectorAt = (band: Float32Array, i: number): Vec3 => [band[4 * i], band[4 * i + 1], band[4 * i + 2]];

/** The factor on irradiance for a mapped normal: see `Lightmap.direction`. */
function reliefOf(direction: Vec3, mapped: Vec3, smooth: Vec3): number {
  const side = dot(direction, smooth) < 0 ? -1 : 1;
  const response = (normal: Vec3): number => Math.max(0.05, side * dot(direction, normal) + 1 - length(direction));
  return response(mapped) / response(smooth);
}

export async function paintAtlas(
  world: World,
  layout: Layout,
  atlas: number,
  lightmap: Lightmap,
  maxSide = MAX_SIDE,
): Promise<Painting> {
  const { engine, scene } = world;
  const { heap } = engine;
  const { direction } = lightmap;
  const isTextured = scene.instances.some(({ material }) => material.baseColorMap ?? material.emissionMap);
  const zoom = isTextured ? Math.max(1, Math.min(MAX_ZOOM, Math.floor(maxSide / layout.size))) : 1;
  const side = zoom * layout.size;
  const [image, opacity, coverage] = [
    createImage(side, side, 3),
    createImage(side, side, 1),
    new Float32Array(side * side),
  ];
  const lines = Math.floor(BAND_TEXELS / side);
  for (let top = 0; top < side; top += lines) {
    await heap.scoped(async () => {
      const band = { left: 0, top, width: side, height: Math.min(lines, side - top) };
      const count = side * band.height;
      const bands = Array.from({ length: 4 }, () => heap.allocate(16 * count));
      const job = heap.create('PaintJob', {
        ...{ colors: bands[0], emissions: bands[1], normals: bands[2], smoothNormals: bands[3] },
        width: side,
        sites: await texelSites(world, layout, atlas, band, zoom),
      });
      await engine.run('paintTexels', job, band.height);
      const [colors, emissions, normals, smoothNormals] = bands.map((address) => heap.floats(address, 4 * count));
      await paced(count, engine.signal, (i) => {
        const texel = top * side + i;
        if (emissions[4 * i + 3] === 0) return;
        const taps = bilinearTaps(layout.size, ((i % side) + 0.5) / side, (Math.floor(texel / side) + 0.5) / side);
        const toward = direction && ([0, 1, 2].map((k) => readTaps(direction.data, taps, k)) as Vec3);
        const relief = toward ? reliefOf(toward, vectorAt(normals, i), vectorAt(smoothNormals, i)) : 1;
        for (let k = 0; k < 3; k++) {
          image.data[3 * texel + k] =
            (relief * colors[4 * i + k] * readTaps(lightmap.image.data, taps, k)) / Math.PI + emissions[4 * i + k];
        }
        opacity.data[texel] = colors[4 * i + 3];
        coverage[texel] = 1;
      });
    });
  }
  const painting = { image, coverage, opacity: { image: opacity, coverage: coverage.slice() } };
  await dilate(painting, 2, 'unused', engine.signal);
  return painting;
}
