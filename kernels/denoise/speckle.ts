// The network judges noise by a pixel's surroundings, so it takes the noise of a small glossy thing among filtered
// walls for detail. Where it has changed the pixels far less than they are known to deviate, a bilateral filter follows.
import { Span } from '../core/arrays';
import { least, square } from '../core/scalar';
import { addScaled, brightness, laneOf, lengthSquared, scale, sub, zero } from '../core/vector';
import { colourAt } from './encoding';

@unmanaged
export class SpeckleJob {
  /** A band of lines: before the network and after it, the guides, and the variance of the unfiltered light. */
  noisy: Span<f32>;
  denoised: Span<f32>;
  albedo: Span<f32>;
  normal: Span<f32>;
  rawVariance: Span<f32>;
  channels: i32;
  width: i32;
  height: i32;
  /** For each pixel of the band, the network's change over the deviation; or -1 if it has little noise. */
  changes: Span<f32>;
  /** The band's lines from `firstLine` on. They start as those of `denoised`. */
  result: Span<f32>;
  firstLine: i32;
}

/** Of the pixels that judge the network, and of those that are averaged. */
const SPECKLE_REACH = 3;
const FILTER_REACH = 2;
/** Over a pixel's brightness. */
const LEAST_DEVIATION: f32 = 0.04;
/** The mean change, in deviations, from which the noise is gone. It is under 0.8, as stratified samples overrate theirs. */
const FULL_CHANGE: f32 = 0.45;
const MOST_CHANGE: f32 = 2;
const FEWEST_WITNESSES: f32 = 8;
/** The squared differences that each cost a tap a factor of e: in pixels, in the guides, and in the noise that is left. */
const PIXEL_WIDTH: f32 = 4;
const NORMAL_WIDTH: f32 = 0.125;
const ALBEDO_WIDTH: f32 = 0.005;
const NOISE_WIDTH: f32 = 4;

export function measureChanges(job: SpeckleJob, line: i32): void {
  for (let at = line * job.width, end = at + job.width; at < end; at++) {
    const deviation = sqrt<f32>(job.rawVariance[at]);
    const after = brightness(colourAt(job.denoised, job.channels, at));
    const change = abs<f32>(brightness(colourAt(job.noisy, job.channels, at)) - after);
    job.changes[at] = deviation > after * LEAST_DEVIATION ? least(MOST_CHANGE, change / deviation) : -1;
  }
}

/** The share of the deviation that the network has left around a pixel, if that is above 0. */
function noiseLeft(job: SpeckleJob, x: i32, y: i32): f32 {
  let sum: f32 = 0;
  let count: f32 = 0;
  for (let v = max(0, y - SPECKLE_REACH); v <= min(job.height - 1, y + SPECKLE_REACH); v++) {
    for (let u = max(0, x - SPECKLE_REACH); u <= min(job.width - 1, x + SPECKLE_REACH); u++) {
      const change = job.changes[v * job.width + u];
      sum += select<f32>(change, 0, change >= 0);
      count += f32(i32(change >= 0));
    }
  }
  return count < FEWEST_WITNESSES ? 0 : 1 - sum / (count * FULL_CHANGE);
}

function filtered(job: SpeckleJob, x: i32, y: i32, left: f32): v128 {
  const at = y * job.width + x;
  const own = brightness(colourAt(job.denoised, job.channels, at));
  const albedo = colourAt(job.albedo, 3, at);
  const normal = colourAt(job.normal, 3, at);
  let sum = zero();
  let total: f32 = 0;
  for (let v = max(0, y - FILTER_REACH); v <= min(job.height - 1, y + FILTER_REACH); v++) {
    for (let u = max(0, x - FILTER_REACH); u <= min(job.width - 1, x + FILTER_REACH); u++) {
      const tap = v * job.width + u;
      const colour = colourAt(job.denoised, job.channels, tap);
      const variance = (job.rawVariance[at] + job.rawVariance[tap]) * square(left) * NOISE_WIDTH;
      const cost =
        f32((u - x) * (u - x) + (v - y) * (v - y)) / PIXEL_WIDTH +
        lengthSquared(sub(colourAt(job.normal, 3, tap), normal)) / NORMAL_WIDTH +
        lengthSquared(sub(colourAt(job.albedo, 3, tap), albedo)) / ALBEDO_WIDTH +
        square(brightness(colour) - own) / (variance + 1e-37);
      const weight = tap === at ? f32(1) : cost < 16 ? Mathf.exp(-cost) : 0;
      sum = addScaled(sum, colour, weight);
      total += weight;
    }
  }
  return scale(sum, 1 / total);
}

export function removeSpeckle(job: SpeckleJob, item: i32): void {
  const y = job.firstLine + item;
  for (let x = 0; x < job.width; x++) {
    const left = job.changes[y * job.width + x] < 0 ? f32(0) : noiseLeft(job, x, y);
    if (!(left > 0)) continue;
    const colour = filtered(job, x, y, left);
    for (let k = 0; k < 3; k++) job.result[job.channels * (item * job.width + x) + k] = laneOf(colour, k);
  }
}
