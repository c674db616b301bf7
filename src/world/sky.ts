import type { Engine } from '../backends/cpu/engine.ts';
import type { Address, Heap } from '../backends/cpu/heap.ts';
import type { Texture } from '../scene/material.ts';
import { column, identity, normalize } from '../scene/math.ts';
import type { Environment } from '../scene/scene.ts';
import { uploadTexture } from './textures.ts';

const WHITE: Texture = { name: '', width: 1, height: 1, data: Float32Array.of(1, 1, 1, 1), srgb: false };

/** The sums of so many columns fill a cache line. */
const COLUMNS_EACH_STEP = 16;

/** A `Sky` that can be looked at, but not sampled. */
export function uploadPanorama(
  heap: Heap,
  { map = WHITE, transform = identity(), radiance }: Environment,
): Address<'Sky'> {
  const [xAxis, yAxis, zAxis] = [0, 1, 2].map((axis) => normalize(column(transform, axis)));
  const texture = uploadTexture(heap, map);
  if (map.data instanceof Float32Array) {
    // Lossy files hold small negative values, which no table of running sums can take.
    const texels = heap.floats(heap.get('Texture', texture, 'texels'), map.data.length);
    for (let i = 0; i < texels.length; i++) if (!(texels[i] >= 0 && texels[i] < Infinity)) texels[i] = 0;
  }
  return heap.create('Sky', {
    xAxis,
    yAxis,
    zAxis,
    radiance: radiance.map((value) => Math.max(0, value)),
    map: texture,
  });
}

/** Returns a `Sky` with its sampling tables, or 0 if it is black. */
export async function uploadSky(engine: Engine, environment: Environment | undefined): Promise<Address<'Sky'>> {
  if (!environment) return 0;
  const { heap } = engine;
  const { width, height } = environment.map ?? WHITE;
  const sky = uploadPanorama(heap, environment);
  const columnSums = heap.allocate(4 * (width + 1) * height);
  const guideSteps = 2 ** Math.ceil(Math.log2(Math.max(1, width / COLUMNS_EACH_STEP)));
  heap.set('Sky', sky, { columnSums, columnGuide: heap.allocate(4 * (guideSteps + 1) * height), guideSteps });
  await engine.run('sumSkyRow', sky, height);

  const sums = heap.floats(columnSums, (width + 1) * height);
  const cosine = (row: number): number => Math.cos((Math.PI * row) / height);
  const rowSums = new Float32Array(height + 1);
  let total = 0;
  for (let row = 0; row < height; row++) {
    total += (sums[row * (width + 1) + width] * 2 * Math.PI * (cosine(row) - cosine(row + 1))) / width;
    rowSums[row + 1] = total;
  }
  heap.set('Sky', sky, { rowSums: heap.copy(rowSums), rowCosines: heap.copy(rowSums.map((_, row) => cosine(row))) });
  return rowSums[height] > 0 ? sky : 0;
}
