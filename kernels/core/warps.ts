// Maps from the unit square to directions.
import { onCircle, safeSqrt } from './scalar';
import { combine, cross, scale, tangentOf } from './vector';

/** The direction at angle acos(`cosine`) from `axis`, `turns` of the way around it. */
export function aroundAxis(axis: v128, cosine: f32, turns: f32): v128 {
  const tangent = tangentOf(axis);
  const local = f32x4.replace_lane(scale(onCircle(turns), safeSqrt(1 - cosine * cosine)), 2, cosine);
  return combine(tangent, cross(axis, tangent), axis, local);
}

/** Density cos θ/π. */
// @inline
export function cosineDirection(normal: v128, u: f32, v: f32): v128 {
  return aroundAxis(normal, sqrt<f32>(1 - u), v);
}

/** Inverts the distribution of a tent over [-1, 1]. */
// @inline
export function tentOffset(u: f32): f32 {
  return u < 0.5 ? sqrt<f32>(u * 2) - 1 : f32(1) - sqrt<f32>(2 - u * 2);
}
