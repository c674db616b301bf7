import { Span } from '../core/arrays';
import { add, div, longestAxis, lower, mul, splat, sub, upper, zero } from '../core/vector';

/** Widens a box's far side by more than the rounding of the box and triangle tests (Ize 2013). */
export const BOX_SLACK: f32 = 1.000002;

@unmanaged
export class Hit {
  distance: f32;
  /** Weights of the second and third corner. */
  u: f32;
  v: f32;
  /** -1 for a miss. */
  triangle: i32;
}

/** 1/d, kept finite so that a ray in the plane of a box's side gives no NaN. */
// @inline
export function safeInverse(direction: v128): v128 {
  const sign = v128.and(direction, splat(-0.0));
  return div(splat(1), v128.or(upper(splat(1e-20), f32x4.abs(direction)), sign));
}

/** A ray, prepared for the watertight triangle test of Woop et al. (2013). */
@unmanaged
export class ShearedRay {
  origin: v128;
  direction: v128;
  // The origin's coordinates and the shear, in the frame whose z is the ray's longest axis.
  originX: v128;
  originY: v128;
  originZ: v128;
  shearX: v128;
  shearY: v128;
  /** The edge functions of the last `crossedLanes`. */
  edgeA: v128;
  edgeB: v128;
  edgeC: v128;
  /** Byte offsets of that frame's axes within a leaf's corner. */
  axisX: usize;
  axisY: usize;
  axisZ: usize;

  @inline
  aim(origin: v128, direction: v128): void {
    this.origin = origin;
    this.direction = direction;
    const z = usize(longestAxis(f32x4.abs(direction)));
    const x = (usize(9) >> (z << 1)) & 3;
    const y = 3 - x - z;
    const self = changetype<usize>(this);
    const along = v128.load32_splat(self + 4 * z, 16);
    this.originX = v128.load32_splat(self + 4 * x);
    this.originY = v128.load32_splat(self + 4 * y);
    this.originZ = v128.load32_splat(self + 4 * z);
    this.shearX = div(v128.load32_splat(self + 4 * x, 16), along);
    this.shearY = div(v128.load32_splat(self + 4 * y, 16), along);
    this.axisX = x << 4;
    this.axisY = y << 4;
    this.axisZ = z << 4;
  }

  /**
   * A bit for each of the leaf's triangles that the ray's line passes through. Two triangles compute
   * their shared edge from the same numbers, and a zero counts for both, so no ray slips between them.
   */
  @inline
  crossedLanes(leaf: usize): i32 {
    const xs = leaf + this.axisX;
    const ys = leaf + this.axisY;
    const zs = leaf + this.axisZ;
    const az = sub(v128.load(zs), this.originZ);
    const bz = sub(v128.load(zs, 48), this.originZ);
    const cz = sub(v128.load(zs, 96), this.originZ);
    const ax = sub(sub(v128.load(xs), this.originX), mul(this.shearX, az));
    const bx = sub(sub(v128.load(xs, 48), this.originX), mul(this.shearX, bz));
    const cx = sub(sub(v128.load(xs, 96), this.originX), mul(this.shearX, cz));
    const ay = sub(sub(v128.load(ys), this.originY), mul(this.shearY, az));
    const by = sub(sub(v128.load(ys, 48), this.originY), mul(this.shearY, bz));
    const cy = sub(sub(v128.load(ys, 96), this.originY), mul(this.shearY, cz));
    const a = sub(mul(cx, by), mul(cy, bx));
    const b = sub(mul(ax, cy), mul(ay, cx));
    const c = sub(mul(bx, ay), mul(by, ax));
    this.edgeA = a;
    this.edgeB = b;
    this.edgeC = c;
    const agree = v128.or(f32x4.ge(lower(lower(a, b), c), zero()), f32x4.le(upper(upper(a, b), c), zero()));
    return i32x4.bitmask(v128.and(agree, f32x4.gt(f32x4.abs(add(add(a, b), c)), zero())));
  }

  /** Fills in where the line crosses a triangle found by the last `crossedLanes`. */
  @inline
  locate(lane: i32, hit: Hit): void {
    const edges = changetype<Span<f32>>(changetype<usize>(this) + offsetof<ShearedRay>('edgeA')).from(lane);
    const total = edges[0] + edges[4] + edges[8];
    hit.u = edges[4] / total;
    hit.v = edges[8] / total;
  }

  /** To the triangle's plane. Double precision keeps a ray that starts just above a sliver from hitting it. */
  distanceTo(leaf: usize, lane: i32): f32 {
    const corners = changetype<Span<f32>>(leaf).from(lane);
    const ray = changetype<Span<f32>>(this);
    const ax = f64(corners[0]);
    const ay = f64(corners[4]);
    const az = f64(corners[8]);
    const ux = f64(corners[12]) - ax;
    const uy = f64(corners[16]) - ay;
    const uz = f64(corners[20]) - az;
    const vx = f64(corners[24]) - ax;
    const vy = f64(corners[28]) - ay;
    const vz = f64(corners[32]) - az;
    const nx = uy * vz - uz * vy;
    const ny = uz * vx - ux * vz;
    const nz = ux * vy - uy * vx;
    const height = nx * (ax - f64(ray[0])) + ny * (ay - f64(ray[1])) + nz * (az - f64(ray[2]));
    return f32(height / (nx * f64(ray[4]) + ny * f64(ray[5]) + nz * f64(ray[6])));
  }
}

/** Where a ray crosses the planes at `planes`, for four boxes. */
// @inline
export function slab(planes: usize, origin: v128, inverse: v128): v128 {
  return mul(sub(v128.load(planes), origin), inverse);
}
