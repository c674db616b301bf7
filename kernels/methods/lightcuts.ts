// Lightcuts (Walter et al. 2005). Each row has a cut of its own, but neighbours refine theirs in step: those that
// split the same cluster share its bounds in SIMD and trace its new representative as one bundle.
import { Packet, traceBundle } from '../bvh/bundle';
import { copyRecord, Records, Span } from '../core/arrays';
import { greatest, least } from '../core/scalar';
import { scratchRecord, scratchRecords, scratchSpan, scratchZeros } from '../core/thread';
import {
  add,
  dotLanes,
  HUGE,
  max3,
  mul,
  scale,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  sum4,
  upper,
  wOf,
  zero,
} from '../core/vector';
import { isDistant } from '../lights/light';
import { LightNode } from '../lights/tree';
import { FullColumns } from '../matrix/full-columns';
import { Matrix } from '../matrix/matrix';
import { QuadBounds } from './quad-bounds';
import { columnsOfSlice, countRays } from './whole-columns';

@unmanaged
export class LightcutsJob {
  matrix: Matrix;
  /** A cluster is split while its bound is above this share of the row's estimate. */
  tolerance: f32;
  cutSize: i32;
}

/** One cluster in the cuts of up to four rows. The lanes of the other rows are zero. */
@unmanaged
export class CutPiece {
  bound: v128;
  // What the representative gives for each unit of intensity.
  red: v128;
  green: v128;
  blue: v128;
  node: LightNode;
  quad: i32;
  padding: f64;

  @inline
  keepLanes(lanes: v128): void {
    this.bound = v128.and(this.bound, lanes);
    this.red = v128.and(this.red, lanes);
    this.green = v128.and(this.green, lanes);
    this.blue = v128.and(this.blue, lanes);
  }

  /** The brightness of its light, had it this intensity. */
  @inline
  brightness(intensity: v128): v128 {
    const sum = dotLanes(this.red, this.green, this.blue, splatX(intensity), splatY(intensity), splatZ(intensity));
    return scale(sum, 1.0 / 3.0);
  }
}

@unmanaged
class Refinement {
  job: LightcutsJob;
  columns: FullColumns;
  bounds: QuadBounds;
  /** The clusters that may yet be split. Pieces of one cluster lie together. */
  pieces: Records<CutPiece>;
  count: i32;
  /** The pieces that are being split, and the lanes of each that are. */
  splitting: Records<CutPiece>;
  lanes: Span<v128>;
  // For each quad.
  estimates: Span<v128>;
  sizes: Span<v128>;
  rays: i32;

  start(root: LightNode): void {
    const count = this.columns.quadCount;
    for (let q = 0; q < count; q++) {
      this.splitting[q].keepLanes(zero());
      this.splitting[q].quad = q;
      this.lanes[q] = f32x4.lt(f32x4(0, 1, 2, 3), splat(f32(this.columns.count - 4 * q)));
      this.sizes[q] = add(this.sizes[q], v128.and(this.lanes[q], splat(1)));
    }
    this.traceRepresentative(root, count);
    this.enter(root, count);
  }

  /** The largest bound that some row wants split, or 0. */
  largestBound(): f32 {
    let largest = zero();
    for (let i = 0; i < this.count; i++) {
      largest = upper(largest, v128.and(this.pieces[i].bound, this.lanesToSplit(this.pieces[i], zero())));
    }
    return greatest(max3(largest), wOf(largest));
  }

  /** Splits all that is too large and above `floor`, the new pieces included. */
  pass(floor: v128): void {
    const quadCount = this.columns.quadCount;
    const pieces = this.pieces;
    let kept = 0;
    for (let i = 0; i < this.count; ) {
      const node = pieces[i].node;
      let count = 0;
      for (; i < this.count && pieces[i].node === node && count < quadCount; i++) {
        const piece = pieces[i];
        const lanes = this.lanesToSplit(piece, floor);
        if (v128.any_true(lanes)) {
          this.sizes[piece.quad] = add(this.sizes[piece.quad], v128.and(lanes, splat(1)));
          copyRecord(this.splitting[count], piece);
          this.splitting[count].keepLanes(lanes);
          this.lanes[count++] = lanes;
          piece.keepLanes(v128.not(lanes));
          if (!v128.any_true(piece.bound)) {
            this.settle(piece);
            continue;
          }
        }
        if (kept !== i) copyRecord(pieces[kept], piece);
        kept++;
      }
      if (count > 0) this.split(node, count);
    }
    this.count = kept;
  }

  @inline
  private lanesToSplit(piece: CutPiece, floor: v128): v128 {
    const allowed = upper(floor, scale(this.estimates[piece.quad], this.job.tolerance));
    const hasRoom = f32x4.lt(this.sizes[piece.quad], splat(f32(this.job.cutSize)));
    return v128.and(f32x4.gt(piece.bound, allowed), hasRoom);
  }

  /** One child keeps the parent's representative, so only the other needs rays. */
  private split(node: LightNode, count: i32): void {
    const leftKeeps = node.left.representative === node.representative;
    const other = leftKeeps ? node.right : node.left;
    this.enter(leftKeeps ? node.left : node.right, count);
    this.traceRepresentative(other, count);
    this.enter(other, count);
  }

  /** Gives the pieces that are being split this cluster's representative, and corrects the estimates. */
  private traceRepresentative(node: LightNode, count: i32): void {
    const packets: Records<Packet> = this.columns.packets;
    const light = this.job.matrix.tree.lights[node.representative];
    for (let i = 0; i < count; i++) {
      this.columns.quads[this.splitting[i].quad].aim(packets[i], light, node.kind);
      packets[i].term = v128.and(packets[i].term, this.lanes[i]);
    }
    traceBundle(packets, count, isDistant(node.kind));
    this.rays += countRays(packets, count);
    for (let i = 0; i < count; i++) {
      const piece = this.splitting[i];
      const rest = sub(this.estimates[piece.quad], piece.brightness(node.intensity));
      piece.red = mul(packets[i].term, packets[i].red);
      piece.green = mul(packets[i].term, packets[i].green);
      piece.blue = mul(packets[i].term, packets[i].blue);
      this.estimates[piece.quad] = add(rest, piece.brightness(node.intensity));
    }
  }

  /** Puts a cluster in the cuts of the rows that are being split. */
  private enter(node: LightNode, count: i32): void {
    if (!node.isLeaf) this.bounds.select(node);
    for (let i = 0; i < count; i++) {
      const piece = this.splitting[i];
      piece.node = node;
      piece.bound = node.isLeaf ? zero() : v128.and(this.bounds.on(piece.quad), this.lanes[i]);
      if (v128.any_true(piece.bound)) copyRecord(this.pieces[this.count++], piece);
      else this.settle(piece);
    }
  }

  /** Adds a piece that will not be split to the result. */
  @inline
  settle(piece: CutPiece): void {
    const sum = this.columns.sums[piece.quad];
    const intensity = piece.node.intensity;
    sum.red = add(sum.red, mul(splatX(intensity), piece.red));
    sum.green = add(sum.green, mul(splatY(intensity), piece.green));
    sum.blue = add(sum.blue, mul(splatZ(intensity), piece.blue));
  }
}

export function refineLightcuts(job: LightcutsJob, item: i32): void {
  const tree = job.matrix.tree;
  const slice = job.matrix.slices[item];
  const columns = columnsOfSlice(job.matrix, slice);
  const quadCount = columns.quadCount;
  const cuts = scratchRecord<Refinement>();
  cuts.job = job;
  cuts.columns = columns;
  cuts.bounds = QuadBounds.create(columns.quads, quadCount);
  cuts.pieces = scratchRecords<CutPiece>(slice.count * (2 * job.cutSize + tree.rootCount));
  cuts.splitting = scratchRecords<CutPiece>(quadCount);
  cuts.lanes = scratchSpan<v128>(quadCount);
  cuts.estimates = scratchZeros<v128>(quadCount);
  cuts.sizes = scratchZeros<v128>(quadCount);
  cuts.count = cuts.rays = 0;

  for (let r = 0; r < tree.rootCount; r++) cuts.start(tree.roots[r]);
  // In place of a heap for each row: large bounds still go first, within a factor of two.
  for (let bound = cuts.largestBound(); bound > 0; bound = cuts.largestBound())
    cuts.pass(splat(least(bound, HUGE) * 0.5));
  for (let i = 0; i < cuts.count; i++) cuts.settle(cuts.pieces[i]);
  columns.flush();
  for (let q = 0; q < quadCount; q++) slice.cutSize += sum4(cuts.sizes[q]) / f32(slice.count);
  slice.rays = f32(cuts.rays) / f32(slice.count);
}
