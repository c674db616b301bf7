// Splits the rows recursively in six dimensions, position and normal (Ou and Pellacini 2011).
import { Records, Span } from '../core/arrays';
import { clamp, least } from '../core/scalar';
import { currentTask, deferTask, TaskQueue } from '../core/tasks';
import { scratchSpan } from '../core/thread';
import {
  add,
  brightness,
  dot,
  HUGE,
  longestAxis,
  lower,
  max3,
  normalize,
  scale,
  splat,
  sub,
  upper,
  withW,
  zero,
} from '../core/vector';
import { Row } from '../gather/row';
import { Tile } from '../gather/tile';
import { Matrix, Slice } from './matrix';

export enum Boundary {
  None,
  Slice,
  Region,
}

@unmanaged
export class SliceJob {
  matrix: Matrix;
  queue: TaskQueue;
  /** The most rows of a slice, and of a region. */
  sliceSize: i32;
  regionSize: i32;
  /** The length that a unit of normal counts as. */
  normalScale: f32;
  /** As long as the order. */
  spare: Span<i32>;
  /** For each place in the order, the `Boundary` that begins there. */
  boundaries: Span<u8>;
}

@unmanaged
export class SliceTask {
  first: i32;
  count: i32;
}

const SAMPLES = 64;

/** Axes 0 to 2 are the position's, and 3 to 5 the smooth normal's. */
// @inline
function coordinate(row: Row, axis: i32): f32 {
  return changetype<Span<f32>>(row)[axis + (axis > 2 ? 5 : 0)];
}

/** Splits the longest side in its middle, moved as far as is needed to give each half a quarter of the rows. */
function split(job: SliceJob, first: i32, count: i32, sorted: Span<f32>): i32 {
  const rows = job.matrix.rows;
  const order = job.matrix.order.from(first);
  let low = splat(HUGE);
  let high = splat(-HUGE);
  let normalLow = low;
  let normalHigh = high;
  for (let k = 0; k < SAMPLES; k++) {
    const row = rows[order[i32((i64(2 * k + 1) * i64(count)) / (2 * SAMPLES))]];
    low = lower(low, row.position);
    high = upper(high, row.position);
    normalLow = lower(normalLow, row.smoothNormal);
    normalHigh = upper(normalHigh, row.smoothNormal);
  }
  const normalSize = scale(sub(normalHigh, normalLow), job.normalScale);
  const axis = max3(normalSize) > max3(sub(high, low)) ? 3 + longestAxis(normalSize) : longestAxis(sub(high, low));
  for (let k = 0; k < SAMPLES; k++) {
    const value = coordinate(rows[order[i32((i64(2 * k + 1) * i64(count)) / (2 * SAMPLES))]], axis);
    let place = k;
    for (; place > 0 && sorted[place - 1] > value; place--) sorted[place] = sorted[place - 1];
    sorted[place] = value;
  }
  const middle = (sorted[0] + sorted[SAMPLES - 1]) * 0.5;
  let plane = clamp(middle, sorted[SAMPLES / 4], sorted[(3 * SAMPLES) / 4]);
  // Most rows share one value, as on a wall; the plane would cut nothing there, or only rounding noise.
  const margin = (sorted[SAMPLES - 1] - sorted[0]) * 0.01;
  if (plane < sorted[0] + margin || plane > sorted[SAMPLES - 1] - margin) plane = middle;

  // The partition is stable, so that rows are still read in the order of memory.
  const above = job.spare.from(first);
  let belowCount = 0;
  for (let i = 0; i < count; i++) {
    const index = order[i];
    order[belowCount] = index;
    above[i - belowCount] = index;
    belowCount += i32(coordinate(rows[index], axis) < plane);
  }
  memory.copy(changetype<usize>(order.from(belowCount)), changetype<usize>(above), 4 * (count - belowCount));
  // Identical points can only be halved by count.
  return belowCount < max(1, count >> 6) || count - belowCount < max(1, count >> 6) ? count >> 1 : belowCount;
}

function splitIntoSlices(job: SliceJob, first: i32, count: i32, sorted: Span<f32>): void {
  if (count <= job.sliceSize) {
    job.boundaries[first] = u8(Boundary.Slice);
    return;
  }
  const middle = split(job, first, count, sorted);
  splitIntoSlices(job, first, middle, sorted);
  splitIntoSlices(job, first + middle, count - middle, sorted);
}

export function sliceRows(job: SliceJob, item: i32): void {
  const task = currentTask<SliceTask>(job.queue, item);
  const sorted = scratchSpan<f32>(SAMPLES);
  if (task.count <= job.regionSize) {
    splitIntoSlices(job, task.first, task.count, sorted);
    job.boundaries[task.first] = u8(Boundary.Region);
    return;
  }
  const middle = split(job, task.first, task.count, sorted);
  for (let half = 0; half < 2; half++) {
    const next = deferTask<SliceTask>(job.queue);
    next.first = task.first + half * middle;
    next.count = half === 0 ? middle : task.count - middle;
  }
}

@unmanaged
export class BoundJob {
  matrix: Matrix;
  slices: Records<Slice>;
}

export function boundSlice(job: BoundJob, item: i32): void {
  const slice = job.slices[item];
  let low = splat(HUGE);
  let high = splat(-HUGE);
  let normalSum = zero();
  let weightSum = zero();
  for (let i = 0; i < slice.count; i++) {
    const row = job.matrix.row(slice, i);
    low = lower(low, row.position);
    high = upper(high, row.position);
    normalSum = add(normalSum, row.normal);
    weightSum = add(weightSum, row.weight);
  }
  let axis = normalize(normalSum);
  if (dot(axis, axis) < 0.5) axis = job.matrix.row(slice, 0).normal;
  let cosine: f32 = 1;
  for (let i = 0; i < slice.count; i++) cosine = least(cosine, dot(axis, job.matrix.row(slice, i).normal));
  slice.low = low;
  slice.high = high;
  slice.cone = withW(axis, clamp(cosine - 1e-6, -1, 1));
  slice.weight = brightness(weightSum) / f32(slice.count);
}

@unmanaged
export class ListJob {
  matrix: Matrix;
  tile: Tile;
  /** Only the cells whose coordinates in the picture are multiples of this. */
  stride: i32;
}

// @inline
function isWanted(job: ListJob, at: i32): bool {
  if (job.tile.spacing < 2) return job.stride === 1 || at % job.stride === 0;
  // A cell that is filled in needs the lit ones on both sides.
  return (at & 1) === 0 && (at + 1) % job.stride <= 2;
}

/** Fills the matrix's order and count with the tile's rows that gather light, cell by cell. */
export function listRows(job: ListJob, _item: i32): void {
  const tile = job.tile;
  let count = 0;
  for (let y = 0; y < tile.height; y++) {
    if (!isWanted(job, tile.top + y)) continue;
    for (let x = 0; x < tile.width; x++) {
      if (!isWanted(job, tile.left + x)) continue;
      let index = y * tile.width + x;
      do {
        job.matrix.order[count] = index;
        count += i32(tile.rows[index].gathers);
        index = tile.rows[index].next;
      } while (index !== 0);
    }
  }
  job.matrix.count = count;
}
