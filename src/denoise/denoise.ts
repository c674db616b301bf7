// The denoiser: Open Image Denoise's small network and, for weave, our corrector after it. Our own kernels run both.
import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import type { Image } from '../film/image.ts';
import { runNetwork } from './network.ts';
import { removeSpeckle } from './speckle.ts';
import { parseWeights, type Weights } from './weights.ts';

/** The film's buffers that the corrector needs, besides the colour and the guides. */
const NOISE = ['residual', 'variance', 'rawVariance', 'residualVariance', 'pathLight'] as const;

export type Noisy = Record<'colour' | 'albedo' | 'normal', Image> & Partial<Record<(typeof NOISE)[number], Image>>;

/** Those of some buffers that the denoiser reads. Nothing, if they lack the guides. */
export function noisyOf(buffers: Partial<Noisy>): Noisy | undefined {
  const { colour, albedo, normal, residual } = buffers;
  if (!colour || !albedo || !normal) return undefined;
  return { colour, albedo, normal, ...(residual && Object.fromEntries(NOISE.map((name) => [name, buffers[name]]))) };
}

/** The side of the blocks whose mean brightness is metered. */
const METER_BLOCK = 16;
const MIDDLE_GREY = 0.18;
/** See `DenoiseJob`. */
const MARGIN = 6;
/** A smaller picture is mostly border to the networks, which then do filtered light more harm than good. */
const TRUSTED_SIDE = 128;
const MIN_SIDE = 32;
/** Of the time of both networks. */
const DENOISER_SHARE = 0.7;

interface Network {
  load(): Promise<{ BASE64: string }>;
  weights?: Promise<Map<string, Weights>>;
  /** The kernels that write its inputs and read its outputs. */
  write: 'encodeLine' | 'describeLine';
  read: 'decodeLine' | 'correctLine';
}

const DENOISER: Network = { load: () => import('./generated/weights.ts'), write: 'encodeLine', read: 'decodeLine' };
const CORRECTOR: Network = {
  load: () => import('./generated/corrector.ts'),
  write: 'describeLine',
  read: 'correctLine',
};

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

/** Runs one network down the picture. It reads `denoised`, and returns that with its colour replaced. */
async function apply(
  engine: Engine,
  network: Network,
  images: Noisy & { denoised: Image },
  exposure: number,
  onProgress: (fraction: number) => void,
): Promise<Image> {
  const { heap } = engine;
  const { width, height, channels } = images.colour;
  const result = { ...images.colour, data: new Float32Array(images.colour.data.length) };
  const filteredSay = Math.min(1, Math.max(0, (Math.min(width, height) - MIN_SIDE) / (TRUSTED_SIDE - MIN_SIDE)));
  const common = { width, height, channels, exposure, filteredSay, margin: MARGIN };
  // The lines are the network's. The band holds all that they mirror, and the neighbours of those.
  const run = (kernel: Network['write' | 'read'], tensor: Address<'Tensor'>, firstLine: number, end: number) =>
    heap.scoped(async () => {
      const [top, bottom] = [Math.max(0, firstLine - 3 * MARGIN - 1), Math.min(height, end + MARGIN + 1)];
      const band = Object.entries(images).map(([name, { data, channels }]) => [
        name,
        heap.copy(data.subarray(channels * width * top, channels * width * bottom)),
      ]);
      const fields = { ...Object.fromEntries(band), ...common, tensor, top, firstLine };
      await engine.run(kernel, heap.create('DenoiseJob', fields), end - firstLine);
      if (kernel === network.write) return;
      const line = channels * width;
      const written = heap.floats(fields.denoised, line * (end - MARGIN - top));
      result.data.set(written.subarray(line * (firstLine - MARGIN - top)), line * (firstLine - MARGIN));
      onProgress((end - MARGIN) / height);
    });
  network.weights ??= network.load().then(({ BASE64 }) => parseWeights(BASE64));
  const size = { width: width + 2 * MARGIN, height: height + 2 * MARGIN };
  await runNetwork(engine, await network.weights, size, {
    write: (tensor, first, end) => run(network.write, tensor, first, end),
    async read(tensor, first, end) {
      const [from, to] = [Math.max(first, MARGIN), Math.min(end, height + MARGIN)];
      if (from < to) await run(network.read, tensor, from, to);
    },
  });
  return result;
}

/** Returns the denoised colour. Coverage stays as it is. */
export async function denoise(engine: Engine, noisy: Noisy, onProgress?: (fraction: number) => void): Promise<Image> {
  const { colour, albedo, normal, rawVariance } = noisy;
  const exposure = meter(colour);
  const share = rawVariance ? DENOISER_SHARE : 1;
  const images = { colour, albedo, normal, denoised: colour };
  const smooth = await apply(engine, DENOISER, images, exposure, (done) => onProgress?.(done * share));
  if (!rawVariance) return smooth;
  const denoised = await removeSpeckle(engine, { noisy: colour, denoised: smooth, albedo, normal, rawVariance });
  return apply(engine, CORRECTOR, { ...noisy, denoised }, exposure, (done) =>
    onProgress?.(1 - (1 - done) * (1 - share)),
  );
}
