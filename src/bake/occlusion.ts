// Ambient occlusion on a bake's atlases.
import { createImage, type Image } from '../film/image.ts';
import { inOrder, paced } from '../pace.ts';
import { length, subtract } from '../scene/math.ts';
import { type Canvas, dilate, flood } from './atlas/fill.ts';
import type { Baker } from './baker.ts';
import { type BakeOptions, paddingOf } from './options.ts';

/** Rays for each texel. The blur then averages nine texels' interleaved rays. */
const SAMPLES = { draft: 8, normal: 32, high: 128 };
/** Of the scene's diagonal. A longer reach would darken all of a room. */
const DEFAULT_REACH = 0.1;
const BAND_TEXELS = 1 << 18;

/** A 3×3 tent over the used texels. Charts lie further apart than it reaches. */
async function blur({ image, coverage }: Canvas, signal?: AbortSignal): Promise<Canvas> {
  const { width, height, data } = image;
  const blurred = createImage(width, height, 1);
  await paced(height, signal, (y) => {
    for (let x = 0; x < width; x++) {
      if (!coverage[y * width + x]) continue;
      let [sum, total] = [0, 0];
      for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
        for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++) {
          const weight = coverage[row * width + column] * (row === y ? 2 : 1) * (column === x ? 2 : 1);
          sum += weight * data[row * width + column];
          total += weight;
        }
      }
      blurred.data[y * width + x] = sum / total;
    }
  });
  return { image: blurred, coverage };
}

/** For each atlas, the cosine-weighted share of each texel's hemisphere in which nothing is within `distance`. */
export function bakeOcclusion(baker: Baker, options: BakeOptions, distance?: number): Promise<Image[]> {
  const { layout, prepared } = baker;
  const { size } = layout;
  const { signal, quality = 'normal' } = options;
  const reach = distance ?? DEFAULT_REACH * length(subtract(prepared.bounds.high, prepared.bounds.low));
  const lines = Math.floor(BAND_TEXELS / size);
  return prepared.use((world) => {
    const { engine, frame } = world;
    const { heap } = engine;
    return inOrder([...Array(layout.atlasCount).keys()], async (atlas) => {
      const image = createImage(size, size, 1);
      for (let top = 0; top < size; top += lines) {
        await heap.scoped(async () => {
          const band = { left: 0, top, width: size, height: Math.min(lines, size - top) };
          const [rows, openness] = [await baker.texelRows(world, atlas, band), heap.allocate(4 * size * band.height)];
          const job = { rows, openness, width: size, samples: SAMPLES[quality], reach: reach * frame.scale };
          await engine.run('traceOcclusion', heap.create('OcclusionJob', job), band.height);
          image.data.set(heap.floats(openness, size * band.height), top * size);
        });
      }
      const raw = { image, coverage: image.data.map((open) => Number(open >= 0)) };
      const canvas = paddingOf(options) > 0 ? await blur(raw, signal) : raw;
      await dilate(canvas, paddingOf(options), 'unused', signal);
      return flood(canvas, signal);
    });
  }, signal);
}
