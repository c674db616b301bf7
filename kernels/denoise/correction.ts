// The corrector: a second, narrow network, which holds the denoised picture against what weave knows of its own noise.
// It works in ratios to that picture, so that it can be exact to a fraction of a percent. train/network.py is its twin.
import { Span } from '../core/arrays';
import { clamp, greatest, square } from '../core/scalar';
import {
  add,
  addScaled,
  brightness,
  div,
  laneOf,
  mix,
  mul,
  positive,
  scale,
  splat,
  sub,
  vec3,
  withW,
  xOf,
  zOf,
} from '../core/vector';
import { encode } from './curve';
import { colourAt, DenoiseJob } from './encoding';

/** Keep ratios to a black pixel, once exposed, and to a black albedo finite. */
const DARK: f32 = 0.005;
const DARK_ALBEDO: f32 = 0.02;
/** The networks' own error, over a pixel's brightness. A pixel with as little noise keeps half of its unfiltered value. */
const OWN_ERROR: f32 = 0.003;
const SMALL_PICTURE_ERROR: f32 = 0.01;
/** The corrector would leave grain where paths bring most of the light, with more noise than this. */
const GRAINY: f32 = 0.04;
/** The shares of the other light from which it begins to count there, and counts in full. */
const MIN_SMOOTH_SHARE: f32 = 0.4;
const FULL_SMOOTH_SHARE: f32 = 0.75;

// @inline
function squash(lanes: v128): v128 {
  return div(lanes, add(splat(1), f32x4.abs(lanes)));
}

/** The weight that an estimate with this error deserves beside one with this variance. */
// @inline
function noiseShare(variance: f32, error: f32): f32 {
  const doubt = square(error) + 1e-30;
  return f32(1) - doubt / (variance + doubt);
}

/** A pixel's brightness less the mean of its four neighbours'. */
function highPass(job: DenoiseJob, image: Span<f32>, channels: i32, x: i32, y: i32): f32 {
  let sum = add(colourAt(image, channels, job.pixelAt(x - 1, y)), colourAt(image, channels, job.pixelAt(x + 1, y)));
  sum = add(
    sum,
    add(colourAt(image, channels, job.pixelAt(x, y - 1)), colourAt(image, channels, job.pixelAt(x, y + 1))),
  );
  return brightness(addScaled(colourAt(image, channels, job.pixelAt(x, y)), sum, -0.25));
}

/** Writes each pixel's sixteen inputs. The factors give them all about the same spread. */
export function describeLine(job: DenoiseJob, item: i32): void {
  for (let x = -job.margin, y = job.lineOf(item); x < job.width + job.margin; x++) {
    const at = job.pixelAt(x, y);
    const inputs = job.port(item, x);
    const denoised = colourAt(job.denoised, job.channels, at);
    const light = brightness(denoised) * job.exposure;
    const albedo = greatest(0, brightness(colourAt(job.albedo, 3, at))) + DARK_ALBEDO;
    const unit = job.exposure / (light + DARK);
    const residual = scale(colourAt(job.residual, 3, at), unit * 0.5);
    const change = scale(sub(colourAt(job.colour, job.channels, at), denoised), unit * 2);
    inputs.setLanes(0, mul(squash(withW(change, brightness(residual))), f32x4(4, 4, 4, 8)));

    const filtered = greatest(0, job.variance[at] - job.rawVariance[at]);
    const deviations = f32x4.sqrt(f32x4(0, filtered, job.rawVariance[at], job.residualVariance[at]));
    const noise = mul(deviations, scale(f32x4(0, 16, 4, 4), unit));
    inputs.setLanes(4, mul(squash(f32x4.replace_lane(noise, 0, xOf(residual) - zOf(residual))), f32x4(8, 1, 1, 1)));

    const lightDetail = highPass(job, job.denoised, job.channels, x, y) * unit;
    const albedoDetail = highPass(job, job.albedo, 3, x, y) / albedo;
    inputs.setLanes(8, scale(squash(scale(vec3(0, lightDetail, albedoDetail), 4)), 2));
    inputs[8] = clamp(job.pathLight[at] * unit, 0, 1);
    inputs[11] = encode(light / albedo) * 6 - 1.5;
    inputs[12] = encode(light) * 6 - 1.25;
    for (let k = 0; k < 3; k++) inputs[13 + k] = clamp(job.normal[3 * at + k], -1, 1) * 0.5;
  }
}

/** The corrector's share in a pixel that is this bright once denoised and exposed. */
function correctorShare(job: DenoiseJob, at: i32, light: f32): f32 {
  const smooth =
    ((brightness(colourAt(job.colour, job.channels, at)) - job.pathLight[at]) * job.exposure) / (light + 1e-9);
  const variance = (job.rawVariance[at] + job.residualVariance[at]) * job.exposure * job.exposure;
  const share = clamp((smooth - MIN_SMOOTH_SHARE) / (FULL_SMOOTH_SHARE - MIN_SMOOTH_SHARE), 0, 1);
  return greatest(share, f32(1) - noiseShare(variance, light * GRAINY));
}

/**
 * The outputs are 1 where nothing changes: three gains, and the shares of the filtered colour and of the residual. The
 * result gives way to the unfiltered colour as the noise of that falls.
 */
export function correctLine(job: DenoiseJob, item: i32): void {
  for (let x = 0, at = job.pixelAt(0, job.lineOf(item)); x < job.width; x++, at++) {
    const outputs = job.port(item, x);
    const denoised = colourAt(job.denoised, job.channels, at);
    const filtered = colourAt(job.colour, job.channels, at);
    const residual = colourAt(job.residual, 3, at);
    const light = brightness(denoised) * job.exposure;
    let corrected = mul(denoised, addScaled(splat(0.6), outputs.lanes(0), 0.4));
    corrected = addScaled(corrected, sub(filtered, denoised), outputs[3] - 1);
    corrected = addScaled(corrected, residual, (outputs[4] - 1) * 0.25);
    corrected = mix(denoised, corrected, correctorShare(job, at, light));

    const variance = job.variance[at] + job.residualVariance[at];
    const trust = noiseShare(variance * job.exposure * job.exposure, light * OWN_ERROR);
    const noise = job.rawVariance[at] + (job.variance[at] - job.rawVariance[at]) * job.filteredSay;
    const say = noiseShare(noise * job.exposure * job.exposure, light * SMALL_PICTURE_ERROR);
    const colour = mix(
      filtered,
      positive(mix(add(filtered, residual), corrected, trust)),
      greatest(say, job.filteredSay),
    );
    for (let k = 0; k < 3; k++) job.denoised[job.channels * at + k] = laneOf(colour, k);
  }
}
