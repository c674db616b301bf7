// Smooths the noise that the network has taken for detail.
import type { Engine } from '../backends/cpu/engine.ts';
import type { Image } from '../film/image.ts';

/** Lines at a time, which bounds the memory. */
const BAND = 128;
/** `SPECKLE_REACH` in kernels/denoise/speckle.ts. */
const HALO = 3;

/** See `SpeckleJob`. */
export type SpeckleImages = Record<'noisy' | 'denoised' | 'albedo' | 'normal' | 'rawVariance', Image>;

export async function removeSpeckle(engine: Engine, images: SpeckleImages): Promise<Image> {
  const { heap } = engine;
  const { width, height, channels, data } = images.denoised;
  const smooth = { ...images.denoised, data: new Float32Array(data.length) };
  for (let first = 0; first < height; first += BAND) {
    const end = Math.min(height, first + BAND);
    const [top, bottom] = [Math.max(0, first - HALO), Math.min(height, end + HALO)];
    const band = (image: Image, from = top, to = bottom) =>
      heap.copy(image.data.subarray(image.channels * width * from, image.channels * width * to));
    await heap.scoped(async () => {
      const result = band(images.denoised, first, end);
      const job = heap.create('SpeckleJob', {
        ...{ noisy: band(images.noisy), denoised: band(images.denoised), rawVariance: band(images.rawVariance) },
        ...{ albedo: band(images.albedo), normal: band(images.normal) },
        ...{ channels, width, height: bottom - top, firstLine: first - top, result },
        changes: heap.allocate(4 * width * (bottom - top)),
      });
      await engine.run('measureChanges', job, bottom - top);
      await engine.run('removeSpeckle', job, end - first);
      smooth.data.set(heap.floats(result, channels * width * (end - first)), channels * width * first);
    });
  }
  return smooth;
}
