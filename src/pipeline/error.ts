// How far a picture is expected to be from the truth, pixel by pixel. docs/passes.md explains the model.
import { clipLevel } from '../film/compare.ts';
import type { Buffers } from './job.ts';

/** What the network leaves of unfiltered noise σ in a pixel of brightness L is this times σ^¾·L^¼. */
const DENOISED = 0.135;
/** The rows' filter underrates the noise that it leaves, which has long tails. */
const FILTERED = 1.3;
/** The mean absolute value of a normal variable, over its standard deviation. */
export const MEAN_OVER_DEVIATION = Math.sqrt(2 / Math.PI);
/** The pixels that are read: enough for a few dozen in each block of a 4K picture. */
const MAX_SAMPLES = 2 ** 17;

export interface ErrorMap {
  /** The expected error figure. */
  error: number;
  /** Each block's share of it. */
  blocks: Float64Array;
  /** The light of the pixels that were read, to which those are relative. */
  total: number;
}

/**
 * @param groups The buffers of each light group. Their noise is independent, and their bias may not be.
 * @param side Of the blocks, in pixels.
 */
export function estimateError(groups: Buffers[], denoised: boolean, side: number): ErrorMap {
  const { width, height, channels } = groups[0].colour;
  const across = Math.ceil(width / side);
  const blocks = new Float64Array(across * Math.ceil(height / side));
  const clip = groups.reduce((sum, { colour }) => sum + clipLevel(colour), 0);
  const step = Math.ceil(Math.sqrt((width * height) / MAX_SAMPLES));
  let total = 0;
  for (let y = 0; y < height; y += step) {
    for (let x = (y / step) % step; x < width; x += step) {
      const pixel = y * width + x;
      let [light, raw, filtered, bias] = [0, 0, 0, 0];
      for (const {
        colour: { data },
        variance,
        rawVariance,
      } of groups) {
        light += Math.max(0, data[channels * pixel] + data[channels * pixel + 1] + data[channels * pixel + 2]) / 3;
        raw += rawVariance?.data[pixel] ?? 0;
        filtered += Math.max(0, (variance?.data[pixel] ?? 0) - (rawVariance?.data[pixel] ?? 0));
      }
      for (const group of groups) bias += Math.sqrt(group.squaredBias?.data[pixel] ?? 0);
      total += Math.min(clip, light);
      if (denoised) raw = Math.min(raw, DENOISED ** 2 * Math.sqrt(raw * Math.sqrt(raw) * light));
      const error = MEAN_OVER_DEVIATION * Math.sqrt(raw + FILTERED ** 2 * filtered + bias * bias);
      // A clipped pixel is wrong only by as much as it may lie below the clip.
      const shown = Math.min(clip / 2, error - Math.max(0, light - clip) / 2);
      if (shown > 0) blocks[Math.floor(y / side) * across + Math.floor(x / side)] += shown;
    }
  }
  const shares = blocks.map((sum) => sum / total || 0);
  return { error: shares.reduce((sum, share) => sum + share, 0), blocks: shares, total };
}
