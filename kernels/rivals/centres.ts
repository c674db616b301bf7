// Clustering of reduced columns by sampling (Hašan et al. 2007): centres are drawn, and each column joins the nearest.
import { subtractDots } from '../completion/products';
import { Span } from '../core/arrays';
import { uniform } from '../core/random';
import { greatest } from '../core/scalar';
import { scratchSpan, scratchZeros } from '../core/thread';
import { HUGE, scale } from '../core/vector';
import { addTo, dotOf } from './clusters';
import { ReducedMatrix, SKETCH } from './reduced';

@unmanaged
export class Centres {
  reduced: ReducedMatrix;
  wanted: i32;
  count: i32;
  /** A unit vector for each. */
  directions: Span<f32>;
  /** For each column, its centre. Those that no sampled row sees get `count`. */
  nearest: Span<i32>;
  /** The columns of centre c are members[starts[c]] up to members[starts[c + 1]]. */
  members: Span<i32>;
  starts: Span<i32>;
}

/** Draws columns in proportion to their summed distance |rᵢ||rⱼ| − rᵢ·rⱼ from all others. */
export function drawCentres(centres: Centres, _item: i32): void {
  const reduced = centres.reduced;
  const sum = scratchZeros<f32>(SKETCH);
  let normSum: f32 = 0;
  for (let j = 0; j < reduced.columnCount; j++) {
    addTo(sum, reduced.sketches.from(j * SKETCH), SKETCH);
    normSum += reduced.sketchNorms[j];
  }
  const weights = scratchSpan<f32>(reduced.columnCount);
  let total: f64 = 0;
  for (let j = 0; j < reduced.columnCount; j++) {
    const most = reduced.sketchNorms[j] * normSum;
    // The floor leaves something to draw when all columns are parallel.
    weights[j] = greatest(most * 1e-4, most - dotOf(sum, reduced.sketches.from(j * SKETCH), SKETCH));
    total += f64(weights[j]);
  }
  let due = f64(uniform(reduced.matrix.seed, 5)) * 0.998 + 0.001;
  for (let j = 0; j < reduced.columnCount && total > 0; j++) {
    due += (f64(weights[j]) / total) * f64(centres.wanted);
    if (due < 1) continue;
    due -= floor(due);
    const direction = centres.directions.from(SKETCH * centres.count++);
    for (let k = 0; k < SKETCH; k += 4) {
      direction.setLanes(k, scale(reduced.sketches.lanes(j * SKETCH + k), 1 / reduced.sketchNorms[j]));
    }
  }
}

export function joinCentres(centres: Centres, item: i32): void {
  const reduced = centres.reduced;
  const starts = scratchZeros<i32>(centres.count + 3);
  for (let c = 0; c < centres.count; c++) starts[c] = c * SKETCH;
  const zeros = scratchZeros<f32>(centres.count + 3);
  const distances = scratchSpan<f32>(centres.count + 3);
  for (let j = item * reduced.batch, end = min(j + reduced.batch, reduced.columnCount); j < end; j++) {
    let nearest = centres.count;
    if (reduced.sketchNorms[j] > 0) {
      subtractDots(
        distances,
        zeros,
        reduced.sketches.from(j * SKETCH),
        centres.directions,
        starts,
        centres.count,
        SKETCH,
      );
      for (let c = 0, least = HUGE; c < centres.count; c++) {
        if (!(distances[c] < least)) continue;
        least = distances[c];
        nearest = c;
      }
    }
    centres.nearest[j] = nearest;
  }
}

/** `starts` must hold `wanted` + 3 zeros. */
export function groupByCentre(centres: Centres, _item: i32): void {
  const starts = centres.starts;
  const count = centres.reduced.columnCount;
  for (let j = 0; j < count; j++) starts[centres.nearest[j] + 2] += 1;
  for (let c = 0; c <= centres.count; c++) starts[c + 2] += starts[c + 1];
  for (let j = 0; j < count; j++) {
    const cursor = starts.from(centres.nearest[j] + 1);
    centres.members[cursor[0]] = j;
    cursor[0] += 1;
  }
}
