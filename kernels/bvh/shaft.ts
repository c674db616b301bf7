// Culls the tree to the hull of a bundle's rays, once for all of them.
import { Records } from '../core/arrays';
import { highHalves, lowHalves } from '../core/transpose';
import { add, addScaled, HUGE, lower, mul, scale, splat, sub, sum3, upper, zero } from '../core/vector';
import { appendLanes, laneAddresses } from './lanes';
import { CHILDREN, leafLanes } from './layout';
import { Packet } from './packet';
import { BOX_SLACK, safeInverse } from './ray';

export const MAX_BOXES = 64;
/** A box is opened if it is this many times wider than the gaps between the rays: many of them then meet it. */
const OPENING: f32 = 16;
/** Widens the far end by more than the rounding of the rays' directions. */
const END_SLACK: f32 = 2e-6;

/** The least x, y and z among the lanes of three vectors. */
// @inline
function leastLanes(x: v128, y: v128, z: v128): v128 {
  const xz = lower(lowHalves(x, z), highHalves(x, z));
  const yz = lower(lowHalves(y, z), highHalves(y, z));
  return lower(lowHalves(xz, yz), highHalves(xz, yz));
}

/**
 * A box that moves from the bounds of the origins (t = 0) to those of the targets (t = 1). Each of its six sides
 * passes the facing side of a node's box once, which either opens or closes the interval in which they overlap.
 */
@unmanaged
export class Shaft {
  low: v128;
  high: v128;
  lowInverse: v128;
  highInverse: v128;
  /** +∞ for a side that opens the interval, and -∞ for one that closes it. */
  lowRole: v128;
  highRole: v128;
  reach: f32;
  /** Boxes larger than `width` + t·`widening` are opened. */
  width: f32;
  widening: f32;
  // What the shaft touches. A box is the address of its lane in its parent. Each list holds up to `MAX_BOXES`.
  leafBoxes: usize;
  leafBoxesEnd: usize;
  nodeBoxes: usize;
  nodeBoxesEnd: usize;
  /** The boxes that wait to be opened. */
  queue: usize;

  /** Whether `collect` found nothing. */
  @inline
  get isClear(): bool {
    return this.leafBoxes === this.leafBoxesEnd && this.nodeBoxes === this.nodeBoxesEnd;
  }

  /** Fits the shaft to the rays that are to be traced, of which there must be some. */
  enclose(packets: Records<Packet>, count: i32, distant: bool, reach: f32): void {
    const huge = splat(HUGE);
    let lowX = huge;
    let lowY = huge;
    let lowZ = huge;
    let negatedHighX = huge;
    let negatedHighY = huge;
    let negatedHighZ = huge;
    let endLow = huge;
    let negatedEndHigh = huge;
    let rays = 0;
    for (let i = 0; i < count; i++) {
      const packet = packets[i];
      const traced = f32x4.gt(packet.term, zero());
      // All bits set make a NaN, which `lower` passes over.
      const idle = v128.not(traced);
      const x = v128.or(packet.x, idle);
      const y = v128.or(packet.y, idle);
      const z = v128.or(packet.z, idle);
      const lanes = i32x4.bitmask(traced);
      const target = v128.or(packet.target, i32x4.splat(-i32(lanes === 0)));
      lowX = lower(lowX, x);
      lowY = lower(lowY, y);
      lowZ = lower(lowZ, z);
      negatedHighX = lower(negatedHighX, f32x4.neg(x));
      negatedHighY = lower(negatedHighY, f32x4.neg(y));
      negatedHighZ = lower(negatedHighZ, f32x4.neg(z));
      endLow = lower(endLow, target);
      negatedEndHigh = lower(negatedEndHigh, f32x4.neg(target));
      rays += popcnt(lanes);
    }

    const low = leastLanes(lowX, lowY, lowZ);
    const high = f32x4.neg(leastLanes(negatedHighX, negatedHighY, negatedHighZ));
    const lowStep = distant ? endLow : sub(endLow, low);
    const highStep = distant ? f32x4.neg(negatedEndHigh) : sub(f32x4.neg(negatedEndHigh), high);
    const slack = scale(
      add(add(f32x4.abs(lowStep), f32x4.abs(highStep)), distant ? zero() : sub(high, low)),
      END_SLACK,
    );
    this.low = low;
    this.high = high;
    this.lowInverse = safeInverse(sub(lowStep, slack));
    this.highInverse = safeInverse(add(highStep, slack));
    this.lowRole = v128.xor(v128.and(this.lowInverse, splat(-0.0)), splat(-Infinity));
    this.highRole = v128.xor(v128.and(this.highInverse, splat(-0.0)), splat(Infinity));
    this.reach = reach;
    const opening = OPENING / sqrt<f32>(f32(rays));
    this.width = sum3(sub(high, low)) * opening;
    this.widening = sum3(sub(highStep, lowStep)) * opening;
  }

  /** Lists the leaves that the shaft touches, and the nodes that are too small beside it to be worth opening. */
  collect(root: usize): void {
    const self = changetype<usize>(this);
    let leaves = this.leafBoxes;
    let nodes = this.nodeBoxes;
    let head = this.queue;
    let tail = head;
    let node = root;
    let listed = 0;
    for (let opened = 1; ; opened++) {
      let near = zero();
      let far = splat(this.reach);
      let size = zero();
      for (let axis: usize = 0; axis < 3; axis++) {
        const sides = self + 4 * axis;
        const low = v128.load(node + 32 * axis);
        const high = v128.load(node + 32 * axis, 16);
        const byLow = mul(sub(high, v128.load32_splat(sides)), v128.load32_splat(sides, offsetof<Shaft>('lowInverse')));
        const byHigh = mul(
          sub(low, v128.load32_splat(sides, 16)),
          v128.load32_splat(sides, offsetof<Shaft>('highInverse')),
        );
        const lowRole = v128.load32_splat(sides, offsetof<Shaft>('lowRole'));
        const highRole = v128.load32_splat(sides, offsetof<Shaft>('highRole'));
        near = upper(near, upper(lower(byLow, lowRole), lower(byHigh, highRole)));
        far = lower(far, lower(upper(byLow, lowRole), upper(byHigh, highRole)));
        size = add(size, sub(high, low));
      }
      // An unused child has no size to compare.
      const touched = i32x4.bitmask(v128.and(f32x4.le(near, scale(far, BOX_SLACK)), f32x4.eq(size, size)));
      const isLeaf = leafLanes(v128.load(node, CHILDREN));
      const large = i32x4.bitmask(f32x4.gt(size, addScaled(splat(this.width), add(near, far), this.widening * 0.5)));
      const boxes = laneAddresses(node);
      leaves = appendLanes(leaves, boxes, touched & isLeaf);
      nodes = appendLanes(nodes, boxes, touched & ~isLeaf & ~large);
      tail = appendLanes(tail, boxes, touched & ~isLeaf & large);
      listed += popcnt(touched);
      if (head === tail || listed - opened > MAX_BOXES - 4 || opened === MAX_BOXES * 2) break;
      node = load<usize>(load<usize>(head), CHILDREN);
      head += 4;
    }
    for (; head < tail; head += 4, nodes += 4) store<usize>(nodes, load<usize>(head));
    this.leafBoxesEnd = leaves;
    this.nodeBoxesEnd = nodes;
  }
}
