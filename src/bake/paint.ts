// The radiance of a diffuse surface under its lightmap, as an atlas: for viewers that know nothing of lightmaps.

import { createImage } from '../film/image.ts';
import { paced } from '../pace.ts';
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

export async function paintAtlas(world: World, layout: Layout, atlas: number, lightmap: Lightmap): Promise<Painting> {
  const { engine, scene } = world;
  const { heap } = engine;
  const isTextured = scene.instances.some(({ material }) => material.baseColorMap ?? material.emissionMap);
  const zoom = isTextured ? Math.max(1, Math.min(MAX_ZOOM, Math.floor(MAX_SIDE / layout.size))) : 1;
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
      const results = { colors: heap.allocate(16 * count), emissions: heap.allocate(16 * count) };
      const job = heap.create('PaintJob', {
        ...results,
        width: side,
        sites: await texelSites(world, layout, atlas, band, zoom),
      });
      await engine.run('paintTexels', job, band.height);
      const [colors, emissions] = Object.values(results).map((address) => heap.floats(address, 4 * count));
      await paced(count, engine.signal, (i) => {
        const texel = top * side + i;
        if (emissions[4 * i + 3] === 0) return;
        const taps = bilinearTaps(layout.size, ((i % side) + 0.5) / side, (Math.floor(texel / side) + 0.5) / side);
        for (let k = 0; k < 3; k++) {
          image.data[3 * texel + k] =
            (colors[4 * i + k] * readTaps(lightmap.image.data, taps, k)) / Math.PI + emissions[4 * i + k];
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
