import { Span } from '../core/arrays';

/** Four children, with their boxes axis by axis. An unused child is a point at infinity. */
@unmanaged
export class BvhNode {
  lowX: v128;
  highX: v128;
  lowY: v128;
  highY: v128;
  lowZ: v128;
  highZ: v128;
  /** Addresses of nodes, or of leaves plus `LEAF`. In the top level a leaf is a `Placement`. */
  children: v128;
}

export const LEAF: usize = 1;
export const CHILDREN: usize = 96;

/** Up to four triangles: three corners of x, y and z, a lane for each triangle. Unused lanes hold NaN. */
@unmanaged
export class BvhLeaf {
  ax: v128;
  ay: v128;
  az: v128;
  bx: v128;
  by: v128;
  bz: v128;
  cx: v128;
  cy: v128;
  cz: v128;
  /** Triangle numbers, plus `SEE_THROUGH`. */
  triangles: v128;
}

/** Marks a triangle that may let light pass. It is never split, so a ray meets it once. */
export const SEE_THROUGH: i32 = 1 << 31;

// @inline
export function leafTriangle(leaf: usize, lane: i32): i32 {
  return changetype<Span<i32>>(leaf + offsetof<BvhLeaf>('triangles'))[lane];
}

/** Bounds the traversal stack: the builder turns to median splits in time. */
export const MAX_DEPTH: i32 = 64;

/** A bit for each child that is a leaf. */
// @inline
export function leafLanes(children: v128): i32 {
  return i32x4.bitmask(i32x4.shl(children, 31));
}
