// Writes out the matrix of one slice, entry by entry. Rendering only ever keeps the sums of its rows.
import { Span } from '../core/arrays';
import { addScaled, laneOf, positive, scale, withW } from '../core/vector';
import { modelLanes } from '../weave/cut';
import { WeaveJob } from '../weave/job';
import { weaveSlice } from '../weave/slice';

@unmanaged
export class InspectJob {
  weave: WeaveJob;
  slice: i32;
  /** Results: the number of each row, and the number of columns. */
  rows: Span<i32>;
  columnCount: i32;
  /** Results, column by column. `sampled` starts at zero, and gets a 1 in the spare lane where it was traced. */
  sampled: Span<v128>;
  completed: Span<v128>;
}

export function inspectSlice(job: InspectJob, _item: i32): void {
  const slice = job.weave.matrix.slices[job.slice];
  const samples = weaveSlice(job.weave, job.slice);
  const cut = samples.cut;
  const order = samples.classes.order;
  job.columnCount = cut.count;
  for (let i = 0; i < slice.count; i++) job.rows[i] = order[i];
  for (let j = 0; j < cut.count; j++) {
    // Completion has replaced the column's sums by its colour times its visibility.
    const column = cut.columns[j];
    for (let i = 0; i < slice.count; i++) {
      const model = modelLanes(cut.quads[i >> 2], column.node, column.node.kind);
      job.completed[j * slice.count + i] = withW(scale(column.sums, laneOf(model, i & 3)), 1);
    }
  }
  for (let k = 0; k < samples.count; k++) {
    const sample = samples.list[k];
    let j = 0;
    while (cut.columns[j] !== sample.column) j++;
    for (let i = 4 * sample.quad; i < min(slice.count, 4 * sample.quad + 4); i++) {
      // It has also taken that fit off each sample.
      const traced = addScaled(sample.lane(i & 3), sample.column.sums, laneOf(sample.model, i & 3));
      job.sampled[j * slice.count + i] = withW(positive(traced), 1);
    }
  }
}
