import { Records } from '../core/arrays';
import { scene } from '../core/thread';
import { add, addScaled, HUGE, laneOf, lower, max3, scale, splat, sub, tagOf, upper, withTag } from '../core/vector';

@unmanaged
export class Box {
  low: v128;
  high: v128;

  @inline
  empty(): void {
    this.low = splat(HUGE);
    this.high = splat(-HUGE);
  }

  @inline
  grow(low: v128, high: v128): void {
    this.low = lower(this.low, low);
    this.high = upper(this.high, high);
  }
}

/**
 * The box of a triangle, of a part of one, or of a placement. The tag of `high` is the instance, and that of `low` is
 * the triangle in its mesh, plus `UNSPLITTABLE`.
 */
export type Reference = Box;

export const UNSPLITTABLE: i32 = 1 << 28;

// @inline
export function isUsable(corner: v128): bool {
  return i32x4.all_true(f32x4.lt(f32x4.abs(corner), splat(1e12)));
}

/** References [begin, end), with room for spatial splits up to `limit`. */
@unmanaged
export class Range {
  low: v128;
  high: v128;
  /** Bounds of the references' low + high, which stands for their centres. */
  centreLow: v128;
  centreHigh: v128;
  begin: i32;
  end: i32;
  limit: i32;
  depth: i32;
  /** Where the address of the finished subtree goes. */
  slot: usize;
  /** Half the surface area of the box of the whole tree. */
  treeArea: f32;
  padding: f64;

  @inline
  get count(): i32 {
    return this.end - this.begin;
  }
}

export function measureRange(references: Records<Reference>, range: Range): void {
  let low = splat(HUGE);
  let high = splat(-HUGE);
  let centreLow = low;
  let centreHigh = high;
  for (let i = range.begin, end = range.end; i < end; i++) {
    const reference = references[i];
    const centre = add(reference.low, reference.high);
    low = lower(low, reference.low);
    high = upper(high, reference.high);
    centreLow = lower(centreLow, centre);
    centreHigh = upper(centreHigh, centre);
  }
  range.low = low;
  range.high = high;
  range.centreLow = centreLow;
  range.centreHigh = centreHigh;
}

// @inline
export function isSplittable(reference: Reference): bool {
  return (tagOf(reference.low) & UNSPLITTABLE) === 0;
}

// @inline
function clipEdge(from: v128, to: v128, axis: i32, plane: f32, left: Box, right: Box): void {
  const start = laneOf(from, axis);
  const end = laneOf(to, axis);
  if (start <= plane) left.grow(from, from);
  if (start >= plane) right.grow(from, from);
  if ((start < plane && end > plane) || (start > plane && end < plane)) {
    const crossing = addScaled(from, sub(to, from), (plane - start) / (end - start));
    const rounding = scale(upper(f32x4.abs(from), f32x4.abs(to)), 5e-7);
    left.grow(sub(crossing, rounding), add(crossing, rounding));
    right.grow(sub(crossing, rounding), add(crossing, rounding));
  }
}

/** Bounds the parts of a reference on both sides of a plane. `right` may be the reference itself. */
export function clipReference(reference: Reference, axis: i32, plane: f32, left: Box, right: Box): void {
  const low = reference.low;
  const high = reference.high;
  const triangle = tagOf(low);
  const instance = scene.instances[tagOf(high)];
  const a = instance.storedCorner(triangle, 0);
  const b = instance.storedCorner(triangle, 1);
  const c = instance.storedCorner(triangle, 2);
  left.empty();
  right.empty();
  clipEdge(a, b, axis, plane, left, right);
  clipEdge(b, c, axis, plane, left, right);
  clipEdge(c, a, axis, plane, left, right);
  left.low = withTag(upper(left.low, low), triangle);
  left.high = withTag(lower(left.high, high), tagOf(high));
  right.low = withTag(upper(right.low, low), triangle);
  right.high = withTag(lower(right.high, high), tagOf(high));
}

// @inline
export function isEmpty(box: Box): bool {
  return max3(sub(box.low, box.high)) > 0;
}
