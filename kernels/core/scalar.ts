import { vec3, xOf } from './vector';

/** Branch-free, and `a` if either is NaN. */
// @inline
export function least(a: f32, b: f32): f32 {
  return xOf(f32x4.pmin(f32x4.splat(a), f32x4.splat(b)));
}

// @inline
export function greatest(a: f32, b: f32): f32 {
  return xOf(f32x4.pmax(f32x4.splat(a), f32x4.splat(b)));
}

/** NaN becomes `low`. */
// @inline
export function clamp(value: f32, low: f32, high: f32): f32 {
  return least(high, greatest(low, value));
}

// @inline
export function square(value: f32): f32 {
  return value * value;
}

// @inline
export function safeSqrt(value: f32): f32 {
  return sqrt<f32>(greatest(0, value));
}

// @inline
export function fraction(value: f32): f32 {
  return value - floor<f32>(value);
}

/** Exact at powers of two and linear between them. */
// @inline
export function roughLog2(value: f32): f32 {
  return f32(reinterpret<i32>(value) - 0x3f800000) / 8388608;
}

/** The point (cos 2πt, sin 2πt, 0), by Taylor series of the half angle. Good to 1e-6. */
export function onCircle(turns: f32): v128 {
  const x = (turns - nearest<f32>(turns)) * Mathf.PI;
  const y = x * x;
  const sin: f32 = x * (1 - (y / 6) * (1 - y * 0.05 * (1 - y * 0.02380952 * (1 - y * 0.01388889 * (1 - y * 0.0089)))));
  const cos: f32 = 1 - y * 0.5 * (1 - (y / 12) * (1 - y * 0.03333333 * (1 - y * 0.01785714 * (1 - y * 0.0109))));
  return vec3(cos * cos - sin * sin, 2 * sin * cos, 0);
}
