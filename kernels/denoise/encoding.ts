// The network was trained on radiance under a fit of the PU2 curve (Aydin et al. 2008), so it must get just that.
import { isSet, Span } from '../core/arrays';
import { clamp, square } from '../core/scalar';
import { brightness, laneOf, scale, vec3, xOf, yOf, zOf } from '../core/vector';
import { Tensor } from './tensor';

@unmanaged
export class EncodeJob {
  tensor: Tensor;
  /** For the lines from `firstLine` on. The guides have three floats a pixel. */
  colour: Span<f32>;
  albedo: Span<f32>;
  normal: Span<f32>;
  channels: i32;
  width: i32;
  firstLine: i32;
  /** Brings the picture to middle grey. */
  exposure: f32;
}

@unmanaged
export class DecodeJob {
  tensor: Tensor;
  /** For the lines from `firstLine` on: the noisy colour, which the result replaces, and its variances or 0. */
  colour: Span<f32>;
  variance: Span<f32>;
  rawVariance: Span<f32>;
  channels: i32;
  width: i32;
  firstLine: i32;
  exposure: f32;
  /** The share by which the noise that the rows' filter has left counts. */
  filteredSay: f32;
}

// A line up to Y0, a power up to Y1, and a logarithm beyond.
const A: f32 = 1.41283765e3;
const B: f32 = 1.64593172;
const C: f32 = 4.31384981e-1;
const D: f32 = -2.94139609e-3;
const E: f32 = 1.92653254e-1;
const F: f32 = 6.26026094e-3;
const G: f32 = 9.98620152e-1;
const Y0: f32 = 1.5794576e-6;
const Y1: f32 = 3.22087631e-2;
const X0: f32 = 2.23151711e-3;
const X1: f32 = 3.70974749e-1;
/** The largest radiance, and the curve's value there. */
const MAX_RADIANCE: f32 = 65504;
const MAX_CODE: f32 = 3.13511904;

// @inline
function encode(y: f32): f32 {
  return (y <= Y0 ? A * y : y <= Y1 ? B * Mathf.pow(y, C) + D : E * Mathf.log(y + F) + G) / MAX_CODE;
}

// @inline
function decode(code: f32): f32 {
  const x = clamp(code, 0, 1) * MAX_CODE;
  return x <= X0 ? x / A : x <= X1 ? Mathf.pow((x - D) / B, 1 / C) : Mathf.exp((x - G) / E) - F;
}

export function encodeLine(job: EncodeJob, item: i32): void {
  const line = changetype<Span<f32>>(job.tensor.line(job.firstLine + item));
  for (let x = 0, at = item * job.width; x < job.width; x++, at++) {
    const pixel = line.from(4 * job.tensor.depth * x);
    for (let k = 0; k < 3; k++) {
      pixel[k] = encode(clamp(job.colour[job.channels * at + k] * job.exposure, 0, MAX_RADIANCE));
      pixel[3 + k] = clamp(job.albedo[3 * at + k], 0, 1);
      pixel[6 + k] = clamp(job.normal[3 * at + k], -1, 1) * 0.5 + 0.5;
    }
  }
}

/** The network's own error, over a pixel's brightness. A pixel with as little noise keeps half of its own value. */
const OWN_ERROR: f32 = 0.01;

/** Weighs the network's result against the pixel's own by their errors, so that it fades as the noise does. */
export function decodeLine(job: DecodeJob, item: i32): void {
  const line = job.tensor.line(job.firstLine + item);
  for (let x = 0, at = item * job.width; x < job.width; x++, at++) {
    const code = line[job.tensor.depth * x];
    const denoised = scale(vec3(decode(xOf(code)), decode(yOf(code)), decode(zOf(code))), 1 / job.exposure);
    const pixel = job.colour.from(job.channels * at);
    let share: f32 = 1;
    if (isSet(job.variance)) {
      const variance =
        (job.variance[at] * job.filteredSay + job.rawVariance[at] * (1 - job.filteredSay)) * square(job.exposure);
      share = clamp(variance / (variance + square(brightness(denoised) * job.exposure * OWN_ERROR)), 0, 1);
    }
    for (let k = 0; k < 3; k++) pixel[k] += (laneOf(denoised, k) - pixel[k]) * share;
  }
}
