// A cut through the light trees that adapts to some rows, in both directions: pilot rays say which clusters
// are worth splitting, and which are hidden and can be merged.

import { transmittance } from '../bvh/any-hit';
import { Packet } from '../bvh/bundle';
import { copyRecord, Records, Span } from '../core/arrays';
import { GOLDEN, hash, toIndex, toUnit } from '../core/random';
import { greatest, least } from '../core/scalar';
import { scratchRecord, scratchRecords } from '../core/thread';
import { sums4 } from '../core/transpose';
import { add, brightness, lengthSquared, mul, splat, sub, vec3, wOf, zero } from '../core/vector';
import { cosineBound } from '../lights/bounds';
import { isDistant, LightKind, reachOf, towardLight } from '../lights/light';
import { LightNode, LightTree } from '../lights/tree';
import { Slice } from '../matrix/matrix';
import { geometryLanes, Quad } from '../matrix/quad';
import { Passage } from '../shading/coverage';
import { Column } from './column';
import { Draws } from './draws';

/** A point light or sun that could give this share of the light gets a column of its own. */
export const STRONG_SHARE: f32 = 0.05;
/** Splitting a hidden column only explores, so it must promise this much more. */
const HIDDEN_RELUCTANCE: f32 = 6;
/** A few samples may miss a column's light, so it counts as at least this share of its rough bound. */
const UNSEEN_SHARE: f32 = 0.12;
const MAX_PASSES = 24;
/** Where the two bits of a random word lie that choose a packet's lane. */
const TURN_SHIFT = 8;
/** One column gets at most this share of an exploration's rays. */
const MAX_EXPLORED_SHARE: f32 = 0.125;
/** A column is split above this many times its share of the deviation, so its halves end on both sides of that share. */
const SPLIT_EXCESS: f32 = 1.5;
/** The share of a column's rays that each half inherits. */
const CHILD_TRUST: f32 = 0.5;
/** Up to this many real lights get a column each even while they are hidden. */
const FEW_REAL_LIGHTS = 8;
/** Added to a hidden column's rays, since it may have none. */
const MIN_TRIALS: f32 = 0.1;

/** The cluster taken as one light at its centroid: the model that samples are compared with. */
// @inline
export function modelLanes(quad: Quad, node: LightNode, kind: LightKind): v128 {
  return geometryLanes(quad, node.modelPosition, node.meanNormal, wOf(node.centroid), kind);
}

@unmanaged
export class Cut {
  tree: LightTree;
  slice: Slice;
  quads: Records<Quad>;
  quadCount: i32;
  /** In the order of the trees' leaves. */
  columns: Records<Column>;
  count: i32;
  capacity: i32;
  spare: Records<Column>;
  packet: Packet;
  draws: Draws;
  state: u32;
  // Set by `total`.
  /** The estimated brightness of the rows' irradiance. */
  level: f32;
  deviationSum: f32;

  static create(tree: LightTree, slice: Slice, quads: Records<Quad>, quadCount: i32, capacity: i32, seed: u32): Cut {
    const cut = scratchRecord<Cut>();
    cut.tree = tree;
    cut.slice = slice;
    cut.quads = quads;
    cut.quadCount = quadCount;
    cut.columns = scratchRecords<Column>(capacity);
    cut.spare = scratchRecords<Column>(capacity);
    cut.count = 0;
    cut.capacity = capacity;
    cut.packet = scratchRecord<Packet>();
    cut.draws = Draws.create(tree);
    cut.state = seed;
    return cut;
  }

  @inline
  random(): u32 {
    this.state += GOLDEN;
    return hash(this.state);
  }

  /** Asks for `count` more lights to be evaluated on four rows each. The column knows of them after `flush`. */
  measure(column: Column, count: i32, trace: bool): void {
    const shift = toUnit(this.random());
    if (wOf(column.terms) === 0) column.doubt = this.roughBound(column.node) * UNSEEN_SHARE;
    for (let i = 0, phase = this.random(); i < count; i++, phase += GOLDEN) {
      if (this.draws.add(column, (f32(i) + shift) / f32(count), toIndex(phase, this.quadCount))) this.flush(trace);
    }
  }

  /** Evaluates the lights asked for, and traces one ray to each if `trace` is set. */
  flush(trace: bool): void {
    const draws = this.draws;
    const packet = this.packet;
    draws.fetch();
    for (let i = 0; i < draws.count; i++) {
      const column = draws.columns[i];
      const kind = column.node.kind;
      const quad = this.quads[draws.quads[i]];
      quad.aim(packet, draws.lights[i], kind);
      const misfit = sub(packet.term, modelLanes(quad, column.node, kind));
      column.terms = add(
        column.terms,
        sums4(packet.term, mul(packet.term, packet.term), mul(misfit, misfit), splat(1)),
      );
      if (trace) this.traceOneLane(column, kind, this.random());
      if (i + 1 === draws.count || draws.columns[i + 1] !== column) column.summarise();
    }
    draws.count = 0;
  }

  private traceOneLane(column: Column, kind: LightKind, random: u32): void {
    const packet = this.packet;
    const lanes = i32x4.bitmask(f32x4.gt(packet.term, zero()));
    if (lanes === 0) return;
    const turn = (random >> TURN_SHIFT) & 3;
    const lane = changetype<Span<f32>>(packet.origins).from((ctz((lanes | (lanes << 4)) >> turn) + turn) & 3);
    const origin = vec3(lane[0], lane[4], lane[2 * 4]);
    column.trials += 1;
    column.hits += brightness(
      transmittance(origin, towardLight(packet.target, kind, origin), reachOf(kind), Passage.AllGlass),
    );
  }

  /** Zero only if no light of the cluster can reach any row. */
  private roughBound(node: LightNode): f32 {
    const slice = this.slice;
    const cosines = cosineBound(node, slice.centre, slice.radii, slice.cone, slice.cosSpread);
    if (isDistant(node.kind)) return node.brightness * cosines;
    const squared = lengthSquared(sub(node.centroid, slice.centre)) + wOf(node.centroid) + lengthSquared(slice.radii);
    return (node.brightness * cosines) / greatest(squared + 1e-18, wOf(node.low));
  }

  total(): void {
    let level: f32 = 0;
    let deviationSum: f32 = 0;
    for (let j = 0; j < this.count; j++) {
      const column = this.columns[j];
      level += column.mean * column.visibility;
      deviationSum += column.deviation;
    }
    this.level = level;
    this.deviationSum = deviationSum;
  }

  /** Spends about `rays` pilot rays, most on the columns that are least certain. */
  explore(rays: f32): void {
    this.total();
    if (!(this.deviationSum > 0)) return;
    const rate = rays / this.deviationSum;
    let due = toUnit(this.random());
    for (let j = 0; j < this.count; j++) {
      due += least(rays * MAX_EXPLORED_SHARE, this.columns[j].deviation * rate);
      if (due >= 1) this.measure(this.columns[j], i32(due), true);
      due -= floor<f32>(due);
    }
    this.flush(true);
  }

  /** Splits columns until none has more than its share of the deviation, had the cut `wanted` columns. */
  refine(wanted: i32, raysEach: i32): void {
    for (let pass = 0, changed = true; changed && pass < MAX_PASSES; pass++) {
      this.total();
      const threshold = (this.deviationSum * SPLIT_EXCESS) / f32(wanted);
      const target = this.spare;
      let count = 0;
      changed = false;
      for (let j = 0; j < this.count; j++) {
        const column = this.columns[j];
        if (column.size === 0) continue;
        if (!this.wantsSplit(column, threshold) || count + this.count - j >= this.capacity) {
          copyRecord(target[count++], column);
          continue;
        }
        for (let side = 0; side < 2; side++) {
          const child = target[count++];
          copyRecord(child, column);
          child.place(this.tree, side === 0 ? column.node.left : column.node.right);
          child.narrow(column.trials * CHILD_TRUST);
          this.measure(child, raysEach, true);
        }
        changed = true;
      }
      this.flush(true);
      this.swapLists();
      this.count = count;
    }
  }

  /** Makes the spare list the current one. */
  swapLists(): void {
    const columns = this.columns;
    this.columns = this.spare;
    this.spare = columns;
  }

  @inline
  private wantsSplit(column: Column, threshold: f32): bool {
    if (column.node.isLeaf) return false;
    if (
      this.tree.isReal(column.node) &&
      column.size * column.size > this.level * this.level * STRONG_SHARE * STRONG_SHARE
    ) {
      if (!column.isHidden || column.node.count <= FEW_REAL_LIGHTS) return true;
    }
    return column.deviation > (column.isHidden ? threshold * HIDDEN_RELUCTANCE : threshold);
  }

  /** Merges hidden siblings, which pools their rays. Real lights stay apart, for their shadows' sake. */
  mergeHidden(): void {
    let count = 0;
    for (let j = 0; j < this.count; j++) {
      copyRecord(this.columns[count++], this.columns[j]);
      for (; count > 1; count--) {
        const left = this.columns[count - 2];
        const right = this.columns[count - 1];
        if (!left.isHidden || !right.isHidden || !this.tree.areSiblings(left.node, right.node)) break;
        if (this.tree.isReal(left.node) && left.node.count + right.node.count <= FEW_REAL_LIGHTS) break;
        // The merged column has been tried as thinly as its more thinly tried half.
        const size = left.size + right.size;
        left.trials =
          size / (greatest(left.size / (left.trials + MIN_TRIALS), right.size / (right.trials + MIN_TRIALS)) + 1e-30);
        left.place(this.tree, left.node.parentOfLeft);
        left.mean += right.mean;
        left.size = size;
        left.misfit += right.misfit;
        left.predict();
      }
    }
    this.count = count;
  }
}
