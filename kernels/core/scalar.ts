import { add, addScaled, div, lower, mul, scale, splat, sub, upper, vec3, xOf } from './vector';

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

/** atan2(y, x)/π in each lane, by a polynomial for the first octant (Abramowitz and Stegun 4.4.49). Good to 2e-7. */
// @inline
export function halfTurns(y: v128, x: v128): v128 {
  const ax = f32x4.abs(x);
  const ay = f32x4.abs(y);
  const t = div(lower(ax, ay), upper(upper(ax, ay), splat(1e-30)));
  const s = mul(t, t);
  const s2 = mul(s, s);
  // Estrin's scheme: the chain of dependent steps is what takes the time.
  const low = add(
    addScaled(splat(-0.3333314528), s, 0.1999355085),
    mul(s2, addScaled(splat(-0.1420889944), s, 0.1065626393)),
  );
  const high = add(
    addScaled(splat(-0.07528964), s, 0.0429096138),
    mul(s2, addScaled(splat(-0.0161657367), s, 0.0028662257)),
  );
  let angle = scale(add(t, mul(mul(t, s), add(low, mul(mul(s2, s2), high)))), 1 / Mathf.PI);
  angle = v128.bitselect(sub(splat(0.5), angle), angle, f32x4.gt(ay, ax));
  angle = v128.bitselect(sub(splat(1), angle), angle, i32x4.shr_s(x, 31));
  return v128.or(angle, v128.and(y, splat(-0.0)));
}
