// Makes the references that the builder sorts: one for each triangle, or for each placement.
import { findInterval, Records, Span } from '../core/arrays';
import { greatest } from '../core/scalar';
import { scene } from '../core/thread';
import {
  add,
  dotLanes,
  HUGE,
  laneOf,
  lower,
  max3,
  min4,
  mul,
  neg,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  upper,
  vec3,
  withTag,
  zero,
} from '../core/vector';
import { Placement } from '../geometry/placement';
import { PLACEMENT_ERROR } from './instance-walk';
import { BvhLeaf, BvhNode, CHILDREN, LEAF } from './layout';
import { isUsable, Reference, UNSPLITTABLE } from './references';

@unmanaged
export class TriangleBoundsJob {
  references: Records<Reference>;
  /** The instances whose stored triangles are wanted. */
  members: Span<i32>;
  memberCount: i32;
  /** For each of them, and after the last, how many triangles come before. */
  starts: Span<i32>;
  /** For each of them, its first reference. */
  targets: Span<i32>;
  /** Triangles for each item. */
  batch: i32;
}

export function boundTriangles(job: TriangleBoundsJob, item: i32): void {
  const starts = job.starts;
  let at = item * job.batch;
  const end = min(at + job.batch, starts[job.memberCount]);
  for (let member = findInterval(starts, job.memberCount, at); at < end; member++) {
    const index = job.members[member];
    const instance = scene.instances[index];
    const references = job.references.from(job.targets[member]);
    const flag = instance.material.seeThrough ? UNSPLITTABLE : 0;
    const first = starts[member];
    for (const last = min(end, starts[member + 1]); at < last; at++) {
      const triangle = at - first;
      const a = instance.storedCorner(triangle, 0);
      const b = instance.storedCorner(triangle, 1);
      const c = instance.storedCorner(triangle, 2);
      // A triangle with a corner that is not finite is never hit; it only must not spoil the boxes.
      const usable = isUsable(a) && isUsable(b) && isUsable(c);
      references[triangle].low = withTag(usable ? lower(lower(a, b), c) : zero(), triangle | flag);
      references[triangle].high = withTag(usable ? upper(upper(a, b), c) : zero(), index);
    }
  }
}

@unmanaged
export class PlacementBoundsJob {
  references: Records<Reference>;
  /** The instances that go into the top level. */
  members: Span<i32>;
  memberCount: i32;
  /** How many levels of a mesh's tree are searched, or -1 for all of them, which gives the exact box. */
  levels: i32;
  batch: i32;
}

/** The largest products of one coordinate of a direction with the sides of four boxes. NaN for an unused child. */
// @inline
function reachAlong(factor: v128, low: v128, high: v128): v128 {
  return add(upper(mul(factor, low), mul(factor, high)), sub(low, low));
}

/** The support function: at least the largest dot product of `direction` with a corner in the subtree, or `known`. */
function support(child: usize, direction: v128, levels: i32, known: f32): f32 {
  const x = splatX(direction);
  const y = splatY(direction);
  const z = splatZ(direction);
  if (child & LEAF) {
    const leaf = changetype<BvhLeaf>(child - LEAF);
    let best = upper(splat(known), dotLanes(x, y, z, leaf.ax, leaf.ay, leaf.az));
    best = upper(best, dotLanes(x, y, z, leaf.bx, leaf.by, leaf.bz));
    return -min4(neg(upper(best, dotLanes(x, y, z, leaf.cx, leaf.cy, leaf.cz))));
  }
  const node = changetype<BvhNode>(child);
  const sum = add(reachAlong(x, node.lowX, node.highX), reachAlong(y, node.lowY, node.highY));
  let bounds = upper(splat(-HUGE), add(sum, reachAlong(z, node.lowZ, node.highZ)));
  // The most promising child first: it usually rules the others out.
  for (let most = -min4(neg(bounds)); most > known; most = -min4(neg(bounds))) {
    if (levels === 1) return most;
    const lane = ctz(i32x4.bitmask(f32x4.eq(bounds, splat(most))));
    known = support(load<usize>(child + 4 * usize(lane), CHILDREN), direction, levels - 1, known);
    bounds = v128.bitselect(splat(-HUGE), bounds, i32x4.eq(i32x4(0, 1, 2, 3), i32x4.splat(lane)));
  }
  return known;
}

/** How far the placed mesh reaches from its own origin toward the ends of the axes: those with this sign. */
function extentOf(placement: Placement, sign: f32, levels: i32): v128 {
  let extent = zero();
  for (let axis = 0; axis < 3; axis++) {
    const row = vec3(laneOf(placement.axisX, axis), laneOf(placement.axisY, axis), laneOf(placement.axisZ, axis));
    const reach = support(placement.root, mul(row, splat(sign)), levels, -HUGE);
    extent = v128.bitselect(splat(reach), extent, i32x4.eq(i32x4(0, 1, 2, 3), i32x4.splat(axis)));
  }
  return extent;
}

function measurePlacement(placement: Placement, levels: i32): void {
  placement.root = placement.slot[0];
  // Stored coordinates lie within ±1.
  const size = add(add(f32x4.abs(placement.axisX), f32x4.abs(placement.axisY)), f32x4.abs(placement.axisZ));
  placement.magnitude = greatest(max3(add(size, f32x4.abs(placement.offset))), 1e-30);
  const margin = splat(placement.magnitude * PLACEMENT_ERROR);
  const low = sub(sub(placement.offset, extentOf(placement, -1, levels)), margin);
  const high = add(add(placement.offset, extentOf(placement, 1, levels)), margin);
  const usable = isUsable(low) && isUsable(high);
  placement.low = usable ? low : zero();
  placement.high = usable ? high : zero();
}

/** Also gives each placement that has no root its root and its box. */
export function boundPlacements(job: PlacementBoundsJob, item: i32): void {
  for (let i = item * job.batch, end = min(i + job.batch, job.memberCount); i < end; i++) {
    const placement = scene.instances[job.members[i]].placement;
    if (placement.root === 0) measurePlacement(placement, job.levels);
    job.references[i].low = withTag(placement.low, UNSPLITTABLE);
    job.references[i].high = withTag(placement.high, job.members[i]);
  }
}
