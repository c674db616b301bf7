// The network was trained on radiance under a fit of the PU2 curve (Aydin et al. 2008), so it must get just that.
import { clamp } from '../core/scalar';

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
export function encode(radiance: f32): f32 {
  const y = clamp(radiance, 0, MAX_RADIANCE);
  return (y <= Y0 ? A * y : y <= Y1 ? B * Mathf.pow(y, C) + D : E * Mathf.log(y + F) + G) / MAX_CODE;
}

// @inline
export function decode(code: f32): f32 {
  const x = clamp(code, 0, 1) * MAX_CODE;
  return x <= X0 ? x / A : x <= X1 ? Mathf.pow((x - D) / B, 1 / C) : Mathf.exp((x - G) / E) - F;
}
