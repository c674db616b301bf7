// Gives texels without light of their own that of their neighbours.
import { createImage, type Image } from '../../film/image.ts';

/** An atlas in the making. */
export interface Canvas {
  image: Image;
  /** 0 for an unused texel, 1 for a finished one, and between them for one that is covered by another surface. */
  coverage: Float32Array;
}

/** Grows the finished texels by one ring for each pass, into those that `isOpen` allows by their coverage. */
export function dilate({ image, coverage }: Canvas, passes: number, isOpen: (coverage: number) => boolean): void {
  const { width, height, channels, data } = image;
  const sum = new Float64Array(channels);
  for (let pass = 0; pass < passes; pass++) {
    const grown: number[] = [];
    for (let texel = 0; texel < coverage.length; texel++) {
      if (!isOpen(coverage[texel])) continue;
      const [x, y] = [texel % width, Math.floor(texel / width)];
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
      if (total === 0) continue;
      for (let k = 0; k < channels; k++) data[channels * texel + k] = sum[k] / total;
      grown.push(texel);
    }
    for (const texel of grown) coverage[texel] = 1;
  }
}

/** A copy whose unused texels hold the mean of the used ones nearby, so that no mipmap darkens. */
export function flood({ image, coverage }: Canvas): Image {
  const { width, height, channels } = image;
  const data = image.data.slice();
  if (width * height === 1) return { ...image, data };
  const half = createImage(Math.ceil(width / 2), Math.ceil(height / 2), channels);
  const counts = new Float32Array(half.width * half.height);
  const parentOf = (texel: number): number => ((texel / width) >> 1) * half.width + ((texel % width) >> 1);
  coverage.forEach((isUsed, texel) => {
    if (!isUsed) return;
    const parent = parentOf(texel);
    counts[parent]++;
    for (let k = 0, at = channels * parent; k < channels; k++) {
      half.data[at + k] += (data[channels * texel + k] - half.data[at + k]) / counts[parent];
    }
  });
  const coarse = flood({ image: half, coverage: counts }).data;
  coverage.forEach((isUsed, texel) => {
    for (let k = 0; k < channels && !isUsed; k++) data[channels * texel + k] = coarse[channels * parentOf(texel) + k];
  });
  return { ...image, data };
}

/** The four texels that bilinear filtering reads at (u, v), each followed by its weight. */
export function bilinearTaps(size: number, u: number, v: number): number[] {
  const [x, y] = [u, v].map((at) => Math.min(size - 1, Math.max(0, at * size - 0.5)));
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
