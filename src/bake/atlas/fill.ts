// Gives texels without light of their own that of their neighbours.

import { createImage, type Image } from '../../film/image.ts';
import { paced } from '../../pace.ts';

/** An atlas in the making. */
export interface Canvas {
  image: Image;
  /** 0 for an unused texel, 1 for a finished one, and between them for one that is covered by another surface. */
  coverage: Float32Array;
}

/** Gives a texel the weighted mean of its finished neighbours, if it has any. */
function fillTexel({ image, coverage }: Canvas, x: number, y: number, sum: Float64Array): boolean {
  const { width, height, channels, data } = image;
  let total = 0;
  for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
    for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++) {
      const other = row * width + column;
      if (coverage[other] < 1) continue;
      const weight = row === y || column === x ? 2 : 1;
      for (let k = 0; k < channels; k++) sum[k] = (total && sum[k]) + weight * data[channels * other + k];
      total += weight;
    }
  }
  for (let k = 0; k < channels && total > 0; k++) data[channels * (y * width + x) + k] = sum[k] / total;
  return total > 0;
}

/** Grows the finished texels by one ring for each pass, into the unused ones or into those that a surface covers. */
export async function dilate(
  canvas: Canvas,
  passes: number,
  into: 'unused' | 'buried',
  signal?: AbortSignal,
): Promise<void> {
  const { image, coverage } = canvas;
  const { width, height } = image;
  const sum = new Float64Array(image.channels);
  const wantsUnused = into === 'unused';
  for (let pass = 0; pass < passes; pass++) {
    const grown: number[] = [];
    await paced(height, signal, (y) => {
      for (let x = 0, texel = y * width; x < width; x++, texel++) {
        const isOpen = coverage[texel] < 1 && (coverage[texel] === 0) === wantsUnused;
        if (isOpen && fillTexel(canvas, x, y, sum)) grown.push(texel);
      }
    });
    for (const texel of grown) coverage[texel] = 1;
  }
}

/** A copy whose unused texels hold the mean of the used ones nearby, so that no mipmap darkens. */
export async function flood({ image, coverage }: Canvas, signal?: AbortSignal): Promise<Image> {
  const { width, height, channels, data } = image;
  if (width * height === 1) return { ...image, data: data.slice() };
  const half = createImage(Math.ceil(width / 2), Math.ceil(height / 2), channels);
  const counts = new Float32Array(half.width * half.height);
  await paced(height, signal, (y) => {
    for (let x = 0, texel = y * width; x < width; x++, texel++) {
      if (!coverage[texel]) continue;
      const parent = (y >> 1) * half.width + (x >> 1);
      counts[parent]++;
      for (let k = 0, at = channels * parent; k < channels; k++) {
        half.data[at + k] += (data[channels * texel + k] - half.data[at + k]) / counts[parent];
      }
    }
  });
  const coarse = (await flood({ image: half, coverage: counts }, signal)).data;
  const flooded = createImage(width, height, channels);
  await paced(height, signal, (y) => {
    for (let x = 0, texel = y * width; x < width; x++, texel++) {
      const from = coverage[texel] ? data : coarse;
      const at = channels * (coverage[texel] ? texel : (y >> 1) * half.width + (x >> 1));
      for (let k = 0; k < channels; k++) flooded.data[channels * texel + k] = from[at + k];
    }
  });
  return flooded;
}

/** The four texels that bilinear filtering reads at (u, v), each followed by its weight. */
export function bilinearTaps(size: number, u: number, v: number): number[] {
  const x = Math.min(size - 1, Math.max(0, u * size - 0.5));
  const y = Math.min(size - 1, Math.max(0, v * size - 0.5));
  const [left, top] = [Math.min(size - 2, Math.floor(x)), Math.min(size - 2, Math.floor(y))];
  const [s, t, first] = [x - left, y - top, top * size + left];
  return [first, (1 - s) * (1 - t), first + 1, s * (1 - t), first + size, (1 - s) * t, first + size + 1, s * t];
}

/** One channel of an RGB image, through `bilinearTaps`. */
export function readTaps(data: Float32Array, taps: number[], channel: number): number {
  let sum = 0;
  for (let i = 0; i < 8; i += 2) sum += data[3 * taps[i] + channel] * taps[i + 1];
  return sum;
}
