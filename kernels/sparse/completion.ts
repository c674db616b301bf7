// Step 4, second half: factorizes the slice's matrix from its known entries.
import { Factorization } from '../completion/adm';
import { strideFor } from '../completion/products';
import { Span } from '../core/arrays';
import { scratchRecord, scratchSpan, scratchZeros } from '../core/thread';
import { Entries } from './entries';
import { CutNode } from './global-cut';
import { partitionRows } from './start';

/** Known entries for each unknown of the factors. The paper has as many: 10% of 800 × 569 entries, at rank 16. */
const OVERSAMPLING = 2;

/** Puts the known entries in the order of their rows, each scaled by its light's brightness. */
function groupByRow(result: Factorization, entries: Entries, cut: Span<CutNode>): void {
  const rows = scratchSpan<i32>(result.rows);
  // Counted two places on, each row's cursor ends up as the start of the next.
  const starts = scratchZeros<i32>(result.rows + 2);
  for (let j = 0; j < result.columns; j++) {
    for (let i = entries.list(entries.knownRows(cut[j].column), rows) - 1; i >= 0; i--) starts[rows[i] + 2] += 1;
  }
  for (let i = 0; i < result.rows; i++) starts[i + 2] += starts[i + 1];
  const total = starts[result.rows + 1];
  result.rowStarts = starts;
  result.places = scratchSpan<i32>(total + 3);
  result.places.from(total).clear(3);
  result.values = scratchSpan<f32>(total);
  result.unknownShares = scratchSpan<f32>(total);
  for (let j = 0; j < result.columns; j++) {
    const values = entries.valuesOf(cut[j].column);
    const known = entries.list(entries.knownRows(cut[j].column), rows);
    for (let i = known - 1; i >= 0; i--) {
      const at = starts[rows[i] + 1];
      starts[rows[i] + 1] = at + 1;
      result.places[at] = j * result.stride;
      result.values[at] = values[rows[i]] * cut[j].cluster.brightness;
      result.unknownShares[at] = 1 - f32(known) / f32(result.rows);
    }
  }
}

/** The rank is `maxRank`, or less if the known entries are too few for it. */
export function factorize(
  entries: Entries,
  cut: Span<CutNode>,
  count: i32,
  maxRank: i32,
  iterations: i32,
  tolerance: f32,
): Factorization {
  const result = scratchRecord<Factorization>();
  result.rows = entries.slice.count;
  result.columns = count;
  result.rank = max(1, min(maxRank, entries.countKnown(cut, count) / (OVERSAMPLING * (result.rows + count))));
  result.stride = strideFor(result.rank);
  result.tolerance = tolerance;
  groupByRow(result, entries, cut);
  const size = (result.rows + count) * result.stride;
  result.factors = scratchZeros<f32>(size);
  result.clamped = scratchSpan<f32>(size);
  result.multipliers = scratchSpan<f32>(size);
  partitionRows(entries.matrix, entries.slice, result.rank, result.stride, result.factors);
  result.startFromX();
  while (!result.isDone && result.iterations < iterations) result.iterate();
  return result;
}
