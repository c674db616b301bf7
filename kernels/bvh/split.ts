// Splits a range in two by the surface area heuristic, with spatial splits (Stich et al. 2009).
import { copyRecord, Records, Span, swapRecords } from '../core/arrays';
import { scratchRecord, scratchRecords, scratchSpan } from '../core/thread';
import { add, div, HUGE, halfArea, laneOf, longestAxis, lower, mul, splat, sub, upper } from '../core/vector';
import { MAX_DEPTH } from './layout';
import { Box, clipReference, isEmpty, isSplittable, measureRange, Range, Reference } from './references';

const BINS = 16;
/** A spatial split is tried only if the children would overlap by this much of their parent. */
const LOCAL_OVERLAP: f32 = 0.1;

/** Leaves hold four triangles for the price of one. */
// @inline
function leafCost(count: i32): f32 {
  return f32((count + 3) >> 2);
}

@unmanaged
export class Splitter {
  references: Records<Reference>;
  /** The overlap, as a half area, below which no spatial split is tried. */
  minOverlap: f32;
  /** `BINS` boxes and counts for each axis. */
  bins: Records<Box>;
  entries: Span<i32>;
  exits: Span<i32>;
  suffixes: Records<Box>;
  parts: Records<Box>;
  // The best split so far.
  cost: f32;
  axis: i32;
  bin: i32;
  overlap: f32;

  static create(references: Records<Reference>, minOverlap: f32): Splitter {
    const splitter = scratchRecord<Splitter>();
    splitter.references = references;
    splitter.minOverlap = minOverlap;
    splitter.bins = scratchRecords<Box>(3 * BINS);
    splitter.entries = scratchSpan<i32>(3 * BINS);
    splitter.exits = scratchSpan<i32>(BINS);
    splitter.suffixes = scratchRecords<Box>(BINS);
    splitter.parts = scratchRecords<Box>(2);
    return splitter;
  }

  /** Leaves the first half in `range` and the second in `right`. */
  split(range: Range, right: Range): void {
    this.cost = HUGE;
    let middle = range.begin;
    if (range.depth < MAX_DEPTH - 16) {
      const binCount = min(BINS, 3 + (range.count >> 2));
      const toBin = div(splat(f32(binCount) * 0.999), upper(splat(1e-20), sub(range.centreHigh, range.centreLow)));
      this.binObjects(range, binCount, toBin);
      const axis = this.axis;
      const bin = this.bin;
      const found = this.cost < HUGE;
      if (found && this.wantsSpatial(range)) middle = this.trySpatial(range);
      if (found && (middle === range.begin || middle === range.end)) {
        middle = this.partition(range, axis, laneOf(range.centreLow, axis) + f32(bin) / laneOf(toBin, axis));
      }
    }
    if (middle === range.begin || middle === range.end) middle = (range.begin + range.end) >> 1;
    this.divide(range, middle, right);
  }

  private binObjects(range: Range, binCount: i32, toBin: v128): void {
    const bins = this.bins;
    const counts = this.entries;
    for (let axis = 0; axis < 3; axis++) this.clearBins(axis * BINS, binCount);
    const origin = range.centreLow;
    for (let i = range.begin, end = range.end; i < end; i++) {
      const low = this.references[i].low;
      const high = this.references[i].high;
      const index = i32x4.trunc_sat_f32x4_s(mul(sub(add(low, high), origin), toBin));
      const x = i32x4.extract_lane(index, 0);
      const y = i32x4.extract_lane(index, 1) + BINS;
      const z = i32x4.extract_lane(index, 2) + 2 * BINS;
      bins[x].grow(low, high);
      bins[y].grow(low, high);
      bins[z].grow(low, high);
      counts[x] += 1;
      counts[y] += 1;
      counts[z] += 1;
    }
    for (let axis = 0; axis < 3; axis++) {
      const axisCounts = counts.from(axis * BINS);
      this.sweep(bins.from(axis * BINS), axisCounts, axisCounts, binCount, range.count, axis);
    }
  }

  @inline
  private clearBins(first: i32, count: i32): void {
    for (let i = first; i < first + count; i++) {
      this.bins[i].empty();
      this.entries[i] = 0;
    }
  }

  /** Prices the plane before each bin, and keeps it if it is the best so far. */
  private sweep(bins: Records<Box>, entries: Span<i32>, exits: Span<i32>, binCount: i32, total: i32, axis: i32): void {
    let low = splat(HUGE);
    let high = splat(-HUGE);
    for (let i = binCount - 1; i > 0; i--) {
      low = lower(low, bins[i].low);
      high = upper(high, bins[i].high);
      this.suffixes[i].low = low;
      this.suffixes[i].high = high;
    }
    low = splat(HUGE);
    high = splat(-HUGE);
    for (let i = 1, leftCount = 0, rightCount = total; i < binCount; i++) {
      low = lower(low, bins[i - 1].low);
      high = upper(high, bins[i - 1].high);
      leftCount += entries[i - 1];
      rightCount -= exits[i - 1];
      const rest = this.suffixes[i];
      const cost = halfArea(low, high) * leafCost(leftCount) + halfArea(rest.low, rest.high) * leafCost(rightCount);
      if (cost < this.cost && leftCount > 0 && rightCount > 0) {
        this.cost = cost;
        this.axis = axis;
        this.bin = i;
        this.overlap = halfArea(upper(low, rest.low), lower(high, rest.high));
      }
    }
  }

  @inline
  private wantsSpatial(range: Range): bool {
    const overlaps = this.overlap > this.minOverlap && this.overlap > LOCAL_OVERLAP * halfArea(range.low, range.high);
    return overlaps && range.limit > range.end && range.count > 8;
  }

  /** Splits space along the longest axis if that beats the object split. Returns the middle, or `begin` if not. */
  private trySpatial(range: Range): i32 {
    const axis = longestAxis(sub(range.high, range.low));
    const origin = laneOf(range.low, axis);
    const binCount = min(BINS, 2 + (range.count >> 3)) & ~1;
    const width = (laneOf(range.high, axis) - origin) / f32(binCount);
    const part = this.parts[0];
    const rest = this.parts[1];
    this.clearBins(0, binCount);
    this.exits.clear(binCount);
    for (let i = range.begin; i < range.end; i++) {
      copyRecord(rest, this.references[i]);
      let first = min(binCount - 1, i32((laneOf(rest.low, axis) - origin) / width));
      let last = min(binCount - 1, i32((laneOf(rest.high, axis) - origin) / width));
      if (!isSplittable(rest)) first = last = (first + last) >> 1;
      for (let bin = first; bin < last; bin++) {
        clipReference(rest, axis, origin + f32(bin + 1) * width, part, rest);
        this.bins[bin].grow(part.low, part.high);
      }
      this.bins[last].grow(rest.low, rest.high);
      this.entries[first] += 1;
      this.exits[last] += 1;
    }
    const threshold = this.cost * 0.95;
    this.cost = threshold;
    this.sweep(this.bins, this.entries, this.exits, binCount, range.count, axis);
    if (this.cost === threshold) return range.begin;
    let straddling = 0;
    for (let bin = 0; bin < this.bin; bin++) straddling += this.entries[bin] - this.exits[bin];
    if (straddling > range.limit - range.end) return range.begin;
    const plane = origin + f32(this.bin) * width;
    this.cutReferences(range, axis, plane);
    return this.partition(range, axis, plane * 2);
  }

  private cutReferences(range: Range, axis: i32, plane: f32): void {
    const left = this.parts[0];
    const right = this.parts[1];
    for (let i = range.begin, end = range.end; i < end && range.end < range.limit; i++) {
      const reference = this.references[i];
      if (laneOf(reference.low, axis) >= plane || laneOf(reference.high, axis) <= plane) continue;
      if (!isSplittable(reference)) continue;
      clipReference(reference, axis, plane, left, right);
      if (isEmpty(left) || isEmpty(right)) continue;
      copyRecord(reference, left);
      copyRecord(this.references[range.end++], right);
    }
  }

  /** Moves the references whose low + high is below `threshold` to the front. */
  private partition(range: Range, axis: i32, threshold: f32): i32 {
    const references = this.references;
    const limit = splat(threshold);
    let middle = range.begin;
    for (let i = middle, end = range.end; i < end; i++) {
      const below = (i32x4.bitmask(f32x4.lt(add(references[i].low, references[i].high), limit)) >> axis) & 1;
      swapRecords(references[i], references[middle]);
      middle += below;
    }
    return middle;
  }

  /** Shares the spare room between the halves, by count and by area: large triangles need it most. */
  private divide(range: Range, middle: i32, right: Range): void {
    copyRecord(right, range);
    right.begin = middle;
    range.end = middle;
    measureRange(this.references, range);
    measureRange(this.references, right);
    const leftArea = halfArea(range.low, range.high);
    const byArea = leftArea / (leftArea + halfArea(right.low, right.high) + 1e-30);
    const byCount = f32(range.count) / f32(range.count + right.count);
    const spare = right.limit - right.end;
    const shift = min(spare, i32(f32(spare) * (byArea + byCount) * 0.5));
    const moved = min(shift, right.count);
    for (let i = 0; i < moved; i++) {
      copyRecord(this.references[right.end + shift - moved + i], this.references[middle + i]);
    }
    right.begin += shift;
    right.end += shift;
    range.limit = right.begin;
  }
}
