// A v128 is a 3D vector or colour with a spare fourth lane, or four independent floats.

export const PI: f32 = Mathf.PI;
export const INVERSE_PI: f32 = 1 / Mathf.PI;
export const HUGE: f32 = 1e30;
export const TINY: f32 = 1e-30;

// @inline
export function splat(value: f32): v128 {
  return f32x4.splat(value);
}

// @inline
export function zero(): v128 {
  return i32x4.splat(0);
}

// @inline
export function vec3(x: f32, y: f32, z: f32): v128 {
  return f32x4(x, y, z, 0);
}

// @inline
export function xOf(v: v128): f32 {
  return f32x4.extract_lane(v, 0);
}

// @inline
export function yOf(v: v128): f32 {
  return f32x4.extract_lane(v, 1);
}

// @inline
export function zOf(v: v128): f32 {
  return f32x4.extract_lane(v, 2);
}

// @inline
export function wOf(v: v128): f32 {
  return f32x4.extract_lane(v, 3);
}

// @inline
export function laneOf(v: v128, lane: i32): f32 {
  return lane === 0 ? xOf(v) : lane === 1 ? yOf(v) : lane === 2 ? zOf(v) : wOf(v);
}

// @inline
export function splatX(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 0, 0, 0, 0);
}

// @inline
export function splatY(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 1, 1, 1, 1);
}

// @inline
export function splatZ(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 2, 2, 2, 2);
}

// @inline
export function splatW(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 3, 3, 3, 3);
}

// @inline
export function withW(v: v128, w: f32): v128 {
  return f32x4.replace_lane(v, 3, w);
}

/** Keeps an integer below 2²⁹ in the spare lane, dressed as a normal float: denormals are slow. */
// @inline
export function withTag(v: v128, tag: i32): v128 {
  return i32x4.replace_lane(v, 3, tag | 0x20000000);
}

// @inline
export function tagOf(v: v128): i32 {
  return i32x4.extract_lane(v, 3) & 0x1fffffff;
}

// @inline
export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

// @inline
export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

// @inline
export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

// @inline
export function div(a: v128, b: v128): v128 {
  return f32x4.div(a, b);
}

// @inline
export function neg(v: v128): v128 {
  return f32x4.neg(v);
}

// @inline
export function scale(v: v128, factor: f32): v128 {
  return mul(v, splat(factor));
}

// @inline
export function addScaled(a: v128, b: v128, factor: f32): v128 {
  return add(a, scale(b, factor));
}

// @inline
export function mix(a: v128, b: v128, t: f32): v128 {
  return addScaled(a, sub(b, a), t);
}

/** One instruction, unlike `f32x4.min`. Gives `a` if either is NaN. */
// @inline
export function lower(a: v128, b: v128): v128 {
  return f32x4.pmin(a, b);
}

// @inline
export function upper(a: v128, b: v128): v128 {
  return f32x4.pmax(a, b);
}

/** Also turns NaN into zero. */
// @inline
export function positive(v: v128): v128 {
  return upper(zero(), v);
}

// @inline
export function sum3(v: v128): f32 {
  return xOf(add(add(v, splatY(v)), splatZ(v)));
}

// @inline
export function sum4(v: v128): f32 {
  const pairs = add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return xOf(add(pairs, splatY(pairs)));
}

// @inline
export function min4(v: v128): f32 {
  const pairs = lower(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return xOf(lower(pairs, splatY(pairs)));
}

// @inline
export function max3(v: v128): f32 {
  return xOf(upper(upper(v, splatY(v)), splatZ(v)));
}

/** The scalar that stands for a colour. The error figure weighs the channels equally, and so does this. */
// @inline
export function brightness(colour: v128): f32 {
  return sum3(colour) * f32(1.0 / 3.0);
}

// @inline
export function dot(a: v128, b: v128): f32 {
  return sum3(mul(a, b));
}

/** Four dot products at once, of vectors given axis by axis. */
// @inline
export function dotLanes(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return add(add(mul(ax, bx), mul(ay, by)), mul(az, bz));
}

// @inline
function rotateAxes(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 1, 2, 0, 3);
}

// @inline
export function cross(a: v128, b: v128): v128 {
  return rotateAxes(sub(mul(a, rotateAxes(b)), mul(rotateAxes(a), b)));
}

// @inline
export function lengthSquared(v: v128): f32 {
  return dot(v, v);
}

// @inline
export function length(v: v128): f32 {
  return sqrt<f32>(dot(v, v));
}

/** Clears the spare lane. Zero stays zero. */
// @inline
export function normalize(v: v128): v128 {
  return div(withW(v, 0), splat(sqrt<f32>(dot(v, v) + f32(1e-37))));
}

/** The combination of three axes with the coordinates of `v`. */
// @inline
export function combine(x: v128, y: v128, z: v128, v: v128): v128 {
  return dotLanes(x, y, z, splatX(v), splatY(v), splatZ(v));
}

/** A unit vector across the unit vector `n` (Duff et al. 2017). */
// @inline
export function tangentOf(n: v128): v128 {
  const sign = copysign<f32>(1, zOf(n));
  const a = xOf(n) / (sign + zOf(n));
  return vec3(1 - sign * xOf(n) * a, -sign * yOf(n) * a, -sign * xOf(n));
}

// @inline
export function longestAxis(extent: v128): i32 {
  if (xOf(extent) >= yOf(extent) && xOf(extent) >= zOf(extent)) return 0;
  return yOf(extent) >= zOf(extent) ? 1 : 2;
}

/** Half the surface area of a box. */
// @inline
export function halfArea(low: v128, high: v128): f32 {
  const extent = positive(sub(high, low));
  return dot(extent, rotateAxes(extent));
}
