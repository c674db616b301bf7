import { Span } from '../core/arrays';
import { div, mul, splat, splatX, splatY, splatZ, sub, upper } from '../core/vector';
import { crossTriangles, planeDistance } from './triangles';

/** Widens a box's far side by more than the rounding of the box and triangle tests (Ize 2013). */
export const BOX_SLACK: f32 = 1.000002;
const SLACK_ADDRESS = memory.data<f32>([BOX_SLACK]);

/** `BOX_SLACK` in every lane. V8 builds a constant vector anew at each use, but keeps a loaded one in a register. */
// @inline
export function loadSlack(): v128 {
  return v128.load32_splat(SLACK_ADDRESS);
}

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
    const size = f32x4.abs(direction);
    const longest = i32x4.bitmask(f32x4.ge(size, upper(upper(splatX(size), splatY(size)), splatZ(size))));
    const z = usize(ctz(longest | 4));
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

  /** See `crossTriangles`. */
  @inline
  crossedLanes(leaf: usize): i32 {
    const edges = changetype<usize>(this) + offsetof<ShearedRay>('edgeA');
    const xs = leaf + this.axisX;
    const ys = leaf + this.axisY;
    const zs = leaf + this.axisZ;
    return crossTriangles(xs, ys, zs, this.originX, this.originY, this.originZ, this.shearX, this.shearY, true, edges);
  }

  /** Fills in where the line crosses a triangle found by the last `crossedLanes`. */
  @inline
  locate(lane: i32, hit: Hit): void {
    const edges = changetype<Span<f32>>(changetype<usize>(this) + offsetof<ShearedRay>('edgeA')).from(lane);
    const total = edges[0] + edges[4] + edges[8];
    hit.u = edges[4] / total;
    hit.v = edges[8] / total;
  }

  @inline
  distanceTo(leaf: usize, lane: i32): f32 {
    const values = changetype<Span<f32>>(this);
    return planeDistance(leaf, lane, values, values.from(4), 1);
  }
}

/** Where a ray crosses the planes at `planes`, for four boxes. */
// @inline
export function slab(planes: usize, origin: v128, inverse: v128): v128 {
  return mul(sub(v128.load(planes), origin), inverse);
}
