// The triangle test that every kind of ray shares, so that all of them give the same answers.
import { Span } from '../core/arrays';
import { add, lower, mul, sub, upper, zero } from '../core/vector';

/**
 * A bit for each of a leaf's triangles that a ray's line passes through (Woop et al. 2013). `xs`, `ys` and `zs` are
 * the first corner's coordinates in the frame whose z is the ray's longest axis. Two triangles compute their shared
 * edge from the same numbers, and a zero counts for both, so no ray slips between them.
 */
// @inline
export function crossTriangles(
  xs: usize,
  ys: usize,
  zs: usize,
  originX: v128,
  originY: v128,
  originZ: v128,
  shearX: v128,
  shearY: v128,
  keepEdges: bool = false,
  edges: usize = 0,
): i32 {
  const az = sub(v128.load(zs), originZ);
  const ax = sub(sub(v128.load(xs), originX), mul(shearX, az));
  const ay = sub(sub(v128.load(ys), originY), mul(shearY, az));
  const bz = sub(v128.load(zs, 48), originZ);
  const bx = sub(sub(v128.load(xs, 48), originX), mul(shearX, bz));
  const by = sub(sub(v128.load(ys, 48), originY), mul(shearY, bz));
  const cz = sub(v128.load(zs, 96), originZ);
  const cx = sub(sub(v128.load(xs, 96), originX), mul(shearX, cz));
  const cy = sub(sub(v128.load(ys, 96), originY), mul(shearY, cz));
  const a = sub(mul(cx, by), mul(cy, bx));
  const b = sub(mul(ax, cy), mul(ay, cx));
  const c = sub(mul(bx, ay), mul(by, ax));
  if (keepEdges) {
    v128.store(edges, a);
    v128.store(edges, b, 16);
    v128.store(edges, c, 32);
  }
  const agree = v128.or(f32x4.ge(lower(lower(a, b), c), zero()), f32x4.le(upper(upper(a, b), c), zero()));
  return i32x4.bitmask(v128.and(agree, f32x4.gt(f32x4.abs(add(add(a, b), c)), zero())));
}

/**
 * How far a ray goes to a triangle's plane. Its coordinates lie `stride` floats apart.
 * Double precision keeps a ray that starts just above a sliver from hitting it.
 */
// @inline
export function planeDistance(leaf: usize, lane: i32, origin: Span<f32>, direction: Span<f32>, stride: i32): f32 {
  const corners = leaf + 4 * usize(lane);
  const ax = f64(load<f32>(corners));
  const ay = f64(load<f32>(corners, 16));
  const az = f64(load<f32>(corners, 32));
  const ux = f64(load<f32>(corners, 48)) - ax;
  const uy = f64(load<f32>(corners, 64)) - ay;
  const uz = f64(load<f32>(corners, 80)) - az;
  const vx = f64(load<f32>(corners, 96)) - ax;
  const vy = f64(load<f32>(corners, 112)) - ay;
  const vz = f64(load<f32>(corners, 128)) - az;
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const height = nx * (ax - f64(origin[0])) + ny * (ay - f64(origin[stride])) + nz * (az - f64(origin[2 * stride]));
  return f32(height / (nx * f64(direction[0]) + ny * f64(direction[stride]) + nz * f64(direction[2 * stride])));
}
