// The solver's start, which the paper leaves open. Rows that lie close together get much the same light, so X starts
// as a smooth partition of the slice into as many patches as the rank.
import { Span } from '../core/arrays';
import { greatest, square } from '../core/scalar';
import { releaseScratch, scratchMark, scratchSpan } from '../core/thread';
import { HUGE, length, lengthSquared, sub, withW } from '../core/vector';
import { Row } from '../gather/row';
import { Matrix, Slice } from '../matrix/matrix';

/** A unit of difference between normals counts as this many of the slice's radii. */
const NORMAL_WEIGHT: f32 = 1.5;
/** A patch fades by a factor of e over this much of the rows' mean squared distance to their nearest centre. */
const PATCH_WIDTH: f32 = 0.8;
/** Fainter weights would end as denormals, which are slow. */
const MAX_FADE: f32 = 20;

// @inline
function squaredDistance(a: Row, b: Row, squaredRadius: f32): f32 {
  const turn = lengthSquared(sub(withW(a.normal, 0), withW(b.normal, 0)));
  return lengthSquared(withW(sub(a.position, b.position), 0)) / squaredRadius + square(NORMAL_WEIGHT) * turn;
}

/** Gives each row of `x`, whose rows have `stride` floats, its `rank` weights. They add up to 1. */
export function partitionRows(matrix: Matrix, slice: Slice, rank: i32, stride: i32, x: Span<f32>): void {
  const mark = scratchMark();
  const squaredRadius = square(length(slice.radii)) + 1e-20;
  const nearest = scratchSpan<f32>(slice.count);
  for (let i = 0; i < slice.count; i++) nearest[i] = HUGE;
  // Each centre is the row farthest from those before it, so a small face of another direction gets its own.
  for (let k = 0, farthest = 0; k < rank; k++) {
    const centre = matrix.row(slice, farthest);
    let largest: f32 = -1;
    for (let i = 0; i < slice.count; i++) {
      x[i * stride + k] = squaredDistance(matrix.row(slice, i), centre, squaredRadius);
      nearest[i] = min(nearest[i], x[i * stride + k]);
      if (nearest[i] <= largest) continue;
      largest = nearest[i];
      farthest = i;
    }
  }
  let total: f32 = 0;
  for (let i = 0; i < slice.count; i++) total += nearest[i];
  const width = (PATCH_WIDTH * total) / f32(slice.count) + 1e-12;
  for (let i = 0; i < slice.count; i++) {
    const weights = x.from(i * stride);
    let sum: f32 = 0;
    for (let k = 0; k < rank; k++) {
      weights[k] = Mathf.exp(greatest(-MAX_FADE, (nearest[i] - weights[k]) / width));
      sum += weights[k];
    }
    for (let k = 0; k < rank; k++) weights[k] /= sum;
  }
  releaseScratch(mark);
}
