// The denoiser: Open Image Denoise's small network, run by our own kernels.
import type { Engine } from '../backends/cpu/engine.ts';
import type { Image } from '../film/image.ts';
import { runNetwork } from './network.ts';
import { removeSpeckle } from './speckle.ts';
import { parseWeights, type Weights } from './weights.ts';

export interface Noisy {
  colour: Image;
  albedo: Image;
  normal: Image;
  /** Of each pixel's brightness, and of its unfiltered part. Without them, all pixels count as noisy. */
  variance?: Image;
  rawVariance?: Image;
}

/** The side of the blocks whose mean brightness is metered. */
const METER_BLOCK = 16;
const MIDDLE_GREY = 0.18;
/** A smaller picture is mostly border to the network, which then does filtered light more harm than good. */
const TRUSTED_SIDE = 256;

let trained: Promise<Map<string, Weights>> | undefined;

const loadWeights = (): Promise<Map<string, Weights>> =>
  (trained ??= import('./generated/weights.ts').then(({ BASE64 }) => parseWeights(BASE64)));

/** The factor that brings the geometric mean of the blocks that are not black to middle grey, as in training. */
export function meter({ width, height, channels, data }: Image): number {
  const across = Math.ceil(width / METER_BLOCK);
  const [sums, counts] = [0, 1].map(() => new Float64Array(across * Math.ceil(height / METER_BLOCK)));
  const step = Math.ceil((width * height) / 2 ** 19);
  for (let pixel = 0; pixel < width * height; pixel += step) {
    const block = Math.floor(pixel / width / METER_BLOCK) * across + Math.floor((pixel % width) / METER_BLOCK);
    sums[block] += (data[channels * pixel] + data[channels * pixel + 1] + data[channels * pixel + 2]) / 3;
    counts[block]++;
  }
  const means = sums.map((sum, i) => sum / counts[i] || 0);
  const black = (1e-4 * means.reduce((sum, mean) => sum + mean, 0)) / means.length;
  const lit = means.filter((mean) => mean > black);
  return lit.length === 0 ? 1 : MIDDLE_GREY / Math.exp(lit.reduce((sum, mean) => sum + Math.log(mean), 0) / lit.length);
}

/** Returns the denoised colour. Coverage stays as it is. */
export async function denoise(engine: Engine, noisy: Noisy, onProgress?: (fraction: number) => void): Promise<Image> {
  const { heap } = engine;
  const { width, height, channels } = noisy.colour;
  const result = { ...noisy.colour, data: new Float32Array(noisy.colour.data.length) };
  const common = { width, channels, exposure: meter(noisy.colour) };
  const filteredSay = Math.min(1, (Math.min(width, height) / TRUSTED_SIDE) ** 2);
  const lines = (image: Image, first: number, end: number) =>
    heap.copy(image.data.subarray(image.channels * width * first, image.channels * width * end));

  await runNetwork(engine, await loadWeights(), noisy.colour, {
    write: (tensor, firstLine, end) =>
      heap.scoped(() => {
        const [colour, albedo, normal] = [noisy.colour, noisy.albedo, noisy.normal].map((image) =>
          lines(image, firstLine, end),
        );
        const job = heap.create('EncodeJob', { ...common, tensor, colour, albedo, normal, firstLine });
        return engine.run('encodeLine', job, end - firstLine);
      }),
    read: (tensor, firstLine, end) =>
      heap.scoped(async () => {
        const colour = lines(noisy.colour, firstLine, end);
        const [variance, rawVariance] = [noisy.variance, noisy.rawVariance].map((image) =>
          image ? lines(image, firstLine, end) : 0,
        );
        const job = heap.create('DecodeJob', {
          ...common,
          tensor,
          colour,
          variance,
          rawVariance,
          firstLine,
          filteredSay,
        });
        await engine.run('decodeLine', job, end - firstLine);
        result.data.set(heap.floats(colour, channels * width * (end - firstLine)), channels * width * firstLine);
        onProgress?.(end / height);
      }),
  });
  const { colour, albedo, normal, rawVariance } = noisy;
  return rawVariance ? removeSpeckle(engine, { noisy: colour, denoised: result, albedo, normal, rawVariance }) : result;
}
