import { add, addScaled, dot, max3, scale, sub, upper, vec3, xOf, yOf, zOf } from '../core/vector';

/** The unit normal, with the area in the spare lane. In double precision, because slivers cancel badly. */
export function normalAndArea(a: v128, b: v128, c: v128): v128 {
  const ux = f64(xOf(b)) - f64(xOf(a));
  const uy = f64(yOf(b)) - f64(yOf(a));
  const uz = f64(zOf(b)) - f64(zOf(a));
  const vx = f64(xOf(c)) - f64(xOf(a));
  const vy = f64(yOf(c)) - f64(yOf(a));
  const vz = f64(zOf(c)) - f64(zOf(a));
  const x = uy * vz - uz * vy;
  const y = uz * vx - ux * vz;
  const z = ux * vy - uy * vx;
  const size = sqrt<f64>(x * x + y * y + z * z);
  if (!(size > 0)) return vec3(0, 0, 1);
  const inverse: f64 = 1 / size;
  return f32x4(f32(x * inverse), f32(y * inverse), f32(z * inverse), f32(size / 2));
}

/** `u` and `v` weigh the second and third corner. */
// @inline
export function interpolate(a: v128, b: v128, c: v128, u: f32, v: f32): v128 {
  return addScaled(a, add(scale(sub(b, a), u), scale(sub(c, a), v)), 1);
}

/** How far a point on the triangle must move along the normal to clear the rounding of its own coordinates. */
// @inline
export function clearance(a: v128, b: v128, c: v128, normal: v128): f32 {
  const magnitude = upper(upper(f32x4.abs(a), f32x4.abs(b)), f32x4.abs(c));
  return dot(f32x4.abs(normal), magnitude) * 6e-7 + max3(magnitude) * 1e-7;
}
