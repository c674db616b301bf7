import type { Image } from '../film/image.ts';
import { type MethodStats, type Shot, storePixels } from './shot.ts';

/** Pixels traced before they are copied out, which bounds the kernels' memory. */
const CHUNK = 1 << 20;
/** Paths for each work item: few enough that cancelling is prompt. */
const ITEM_PATHS = 4096;

/** Unbiased path tracing. The image may be a band of whole lines, which starts at pixel `offset` of the result. */
export async function tracePaths(
  { world, camera, settings, timeline }: Shot,
  image: Image,
  offset = 0,
): Promise<MethodStats> {
  const { engine } = world;
  const { spp: samples, stride, seed, transparent } = settings;
  const count = image.width * image.height;
  const batch = Math.ceil(ITEM_PATHS / samples);
  const pixels = engine.heap.allocate(16 * Math.min(CHUNK, count));
  const shared = { camera, pixels, width: image.width, batch, stride, samples, seed, transparent };
  await timeline.stage('paths', async (report) => {
    for (let first = 0; first < count; first += CHUNK) {
      const size = Math.min(CHUNK, count - first);
      const job = engine.heap.create('PathJob', { ...shared, first: offset + first, end: offset + first + size });
      const onProgress = (fraction: number): void => report((first + fraction * size) / count);
      await engine.run('tracePaths', job, Math.ceil(size / batch), { onProgress });
      storePixels(image, first, engine.heap.floats(pixels, 4 * size));
    }
  });
  return { vpls: 0, gatherPoints: 0 };
}
