// Step 4, first half: more entries, with columns chosen in proportion to g(j) = max − min of what is known of them.
import { Span } from '../core/arrays';
import { greatest, least } from '../core/scalar';
import { scratchSpan } from '../core/thread';
import { HUGE } from '../core/vector';
import { Entries } from './entries';
import { CutNode } from './global-cut';

/** g is zero for a column that has been constant or dark so far, so each gets the mean g times this as well. */
const FLOOR: f32 = 1;
/** Entries are added for at least this many rounds of the deck. Two hold a whole one, so no row goes without. */
export const MIN_DEALS = 2;

/** Shares `budget` entries in proportion to `importance`, giving no column more than its `room`. */
function share(importance: Span<f32>, room: Span<i32>, count: i32, budget: i32, result: Span<i32>): void {
  // Raising the rate fills more columns, whose excess raises it further.
  let rate: f64 = 0;
  for (let filled = -1, before = -2; filled > before; ) {
    let left = budget;
    let sum: f64 = 0;
    before = filled;
    filled = 0;
    for (let j = 0; j < count; j++) {
      const isFull = f64(importance[j]) * rate >= f64(room[j]);
      filled += i32(isFull);
      if (isFull) left -= room[j];
      else sum += f64(importance[j]);
    }
    if (sum > 0) rate = max(rate, f64(left) / sum);
  }
  let due: f64 = 0.5;
  for (let j = 0; j < count; j++) {
    due += min(f64(room[j]), f64(importance[j]) * rate);
    result[j] = min(room[j], i32(due));
    due -= f64(result[j]);
  }
}

/** Traces entries of the slice's cut until `rate` of them are known, those from coarsening included. */
export function sampleEntries(entries: Entries, cut: Span<CutNode>, count: i32, rate: f32): void {
  const rowCount = entries.slice.count;
  const rows = scratchSpan<i32>(rowCount);
  const importance = scratchSpan<f32>(count);
  const room = scratchSpan<i32>(count);
  let budget = i32(nearest(f64(rate) * f64(rowCount) * f64(count)));
  let sum: f32 = 0;
  for (let j = 0; j < count; j++) {
    const values = entries.valuesOf(cut[j].column);
    const known = entries.list(entries.knownRows(cut[j].column), rows);
    let low = HUGE;
    let high: f32 = 0;
    for (let i = 0; i < known; i++) {
      low = least(low, values[rows[i]]);
      high = greatest(high, values[rows[i]]);
    }
    importance[j] = greatest(0, high - low) * cut[j].cluster.brightness;
    sum += importance[j];
    room[j] = rowCount - known;
    budget -= known;
  }
  for (let j = 0; j < count; j++) importance[j] = sum > 0 ? (importance[j] / sum) * f32(count) + FLOOR : 1;

  const added = scratchSpan<i32>(count);
  share(importance, room, count, max(budget, MIN_DEALS * rowCount), added);
  const wanted = scratchSpan<u32>(entries.words);
  for (let j = 0; j < count; j++) {
    const known = entries.knownRows(cut[j].column);
    for (let word = 0; word < entries.words; word++) wanted[word] = known[word];
    entries.addRandomRows(wanted, added[j]);
    entries.trace(cut[j], wanted);
  }
}
