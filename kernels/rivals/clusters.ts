// Clustering of reduced columns by splitting (Hašan et al. 2007). A cluster costs (Σ|r|)² − |Σr|²: its
// representative's variance.
import { Span } from '../core/arrays';
import { MaxHeap } from '../core/heap';
import { GOLDEN, hash, toUnit } from '../core/random';
import { greatest, least } from '../core/scalar';
import { scratchRecord, scratchSpan } from '../core/thread';
import { add, HUGE, mul, scale, sub, sum4, zero } from '../core/vector';

/** A split is the best of this many places along a line. */
const BINS = 16;

/** `length` is a multiple of four. */
// @inline
export function dotOf(a: Span<f32>, b: Span<f32>, length: i32): f32 {
  let sum = zero();
  for (let k = 0; k < length; k += 4) sum = add(sum, mul(a.lanes(k), b.lanes(k)));
  return sum4(sum);
}

// @inline
export function addTo(sum: Span<f32>, vector: Span<f32>, length: i32): void {
  for (let k = 0; k < length; k += 4) sum.setLanes(k, add(sum.lanes(k), vector.lanes(k)));
}

@unmanaged
export class Clusters {
  /** A vector of `length` floats for each column, and its 2-norm. */
  vectors: Span<f32>;
  norms: Span<f32>;
  length: i32;
  /** Cluster c is the columns members[firsts[c]] to members[firsts[c] + sizes[c] − 1]. */
  members: Span<i32>;
  firsts: Span<i32>;
  sizes: Span<i32>;
  count: i32;
  costliest: MaxHeap;
  state: u32;
  /** For each member of the cluster that is being split. */
  positions: Span<f32>;
  spare: Span<i32>;
  /** Sums of vectors, each followed by the sum of their norms: `BINS` bins, then two more. */
  sums: Span<f32>;

  static create(vectors: Span<f32>, norms: Span<f32>, length: i32, columns: i32, capacity: i32, seed: u32): Clusters {
    const clusters = scratchRecord<Clusters>();
    clusters.vectors = vectors;
    clusters.norms = norms;
    clusters.length = length;
    clusters.members = scratchSpan<i32>(columns);
    clusters.firsts = scratchSpan<i32>(capacity);
    clusters.sizes = scratchSpan<i32>(capacity);
    clusters.count = 0;
    clusters.costliest = MaxHeap.create(capacity);
    clusters.state = seed;
    clusters.positions = scratchSpan<f32>(columns);
    clusters.spare = scratchSpan<i32>(columns);
    clusters.sums = scratchSpan<f32>((BINS + 2) * (length + 4));
    return clusters;
  }

  @inline
  random(): f32 {
    this.state += GOLDEN;
    return toUnit(hash(this.state));
  }

  @inline
  private vector(column: i32): Span<f32> {
    return this.vectors.from(column * this.length);
  }

  @inline
  private sum(index: i32): Span<f32> {
    return this.sums.from(index * (this.length + 4));
  }

  @inline
  private include(sum: Span<f32>, column: i32): void {
    addTo(sum, this.vector(column), this.length);
    sum[this.length] += this.norms[column];
  }

  private cost(sum: Span<f32>): f32 {
    return sum[this.length] * sum[this.length] - dotOf(sum, sum, this.length);
  }

  /** Makes a cluster of members that are already in place. */
  add(first: i32, size: i32): void {
    const sum = this.sum(0);
    sum.clear(this.length + 4);
    for (let i = first; i < first + size; i++) this.include(sum, this.members[i]);
    this.place(this.count++, first, size, this.cost(sum));
  }

  private place(index: i32, first: i32, size: i32, cost: f32): void {
    this.firsts[index] = first;
    this.sizes[index] = size;
    if (size > 1 && cost > 0) this.costliest.push(cost, index);
  }

  /** Splits the costliest cluster until there are `wanted`, or none costs anything. */
  refine(wanted: i32): void {
    while (this.count < wanted && this.costliest.size > 0) this.split(this.costliest.pop());
  }

  /** An index below `size`, in proportion to the weights in `positions`. */
  private draw(size: i32, total: f32): i32 {
    let rest = this.random() * total;
    let last = 0;
    for (let i = 0; i < size && rest >= 0; i++) {
      if (this.positions[i] > 0) last = i;
      rest -= this.positions[i];
    }
    return last;
  }

  /** A line between the directions of two members: one drawn by norm, and one by its distance from that. */
  private chooseLine(members: Span<i32>, size: i32, line: Span<f32>): void {
    const length = this.length;
    let total: f32 = 0;
    for (let i = 0; i < size; i++) {
      this.positions[i] = this.norms[members[i]];
      total += this.positions[i];
    }
    const a = members[this.draw(size, total)];
    for (let k = 0; k < length; k += 4) line.setLanes(k, scale(this.vector(a).lanes(k), 1 / this.norms[a]));
    total = 0;
    for (let i = 0; i < size; i++) {
      this.positions[i] = greatest(0, this.positions[i] - dotOf(line, this.vector(members[i]), length));
      total += this.positions[i];
    }
    const b = members[this.draw(size, total)];
    for (let k = 0; k < length; k += 4) {
      line.setLanes(k, sub(line.lanes(k), scale(this.vector(b).lanes(k), 1 / this.norms[b])));
    }
  }

  /** Sums the members in bins along a line, and leaves each one's bin in `positions`. False if they coincide. */
  private fillBins(members: Span<i32>, size: i32): bool {
    const positions = this.positions;
    const line = this.sum(BINS);
    this.chooseLine(members, size, line);
    let low = HUGE;
    let high = -HUGE;
    for (let i = 0; i < size; i++) {
      positions[i] = dotOf(line, this.vector(members[i]), this.length) / this.norms[members[i]];
      low = least(low, positions[i]);
      high = greatest(high, positions[i]);
    }
    if (!(high - low > 1e-12)) return false;
    this.sums.clear((BINS + 2) * (this.length + 4));
    const binsEachUnit = f32(BINS) / (high - low);
    for (let i = 0; i < size; i++) {
      positions[i] = least(f32(BINS - 1), floor<f32>((positions[i] - low) * binsEachUnit));
      this.include(this.sum(i32(positions[i])), members[i]);
    }
    return true;
  }

  private split(index: i32): void {
    const first = this.firsts[index];
    const size = this.sizes[index];
    const members = this.members.from(first);
    if (!this.fillBins(members, size)) return;

    const width = this.length + 4;
    const below = this.sum(BINS);
    const above = this.sum(BINS + 1);
    for (let bin = 0; bin < BINS; bin++) addTo(above, this.sum(bin), width);
    let best = 1;
    let bestBelow = HUGE;
    let bestAbove = HUGE;
    for (let bin = 1; bin < BINS; bin++) {
      addTo(below, this.sum(bin - 1), width);
      for (let k = 0; k < width; k += 4) above.setLanes(k, sub(above.lanes(k), this.sum(bin - 1).lanes(k)));
      const belowCost = this.cost(below);
      const aboveCost = this.cost(above);
      if (!(belowCost + aboveCost < bestBelow + bestAbove)) continue;
      best = bin;
      bestBelow = belowCost;
      bestAbove = aboveCost;
    }

    let belowSize = 0;
    for (let i = 0; i < size; i++) {
      const member = members[i];
      members[belowSize] = member;
      this.spare[i - belowSize] = member;
      belowSize += i32(this.positions[i] < f32(best));
    }
    for (let i = belowSize; i < size; i++) members[i] = this.spare[i - belowSize];
    this.place(index, first, belowSize, bestBelow);
    this.place(this.count++, first + belowSize, size - belowSize, bestAbove);
  }
}
