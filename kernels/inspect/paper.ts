// For the experiments of docs/paper.md: a whole slice of `sparse`, and the two methods between it and `weave`.
import { Span } from '../core/arrays';
import { scratchRecords, scratchSpan, scratchZeros } from '../core/thread';
import { add, splat } from '../core/vector';
import { scratchColours } from '../matrix/quad';
import { coarsen, completeCut, entriesOf, SparseJob } from '../methods/sparse';
import { columnsOfSlice } from '../methods/whole-columns';
import { CutNode } from '../sparse/global-cut';
import { WeaveJob } from '../weave/job';
import { cutSlice, weaveSlice } from '../weave/slice';

@unmanaged
export class WholeSliceJob {
  sparse: SparseJob;
  slice: i32;
  /** Results: the size of the slice's cut, and its entries column by column. */
  columnCount: i32;
  values: Span<f32>;
}

/** Traces every entry of the matrix that `sparse` would complete. */
export function traceWholeSlice(job: WholeSliceJob, _item: i32): void {
  const global = job.sparse.cut;
  const slice = global.matrix.slices[job.slice];
  const entries = entriesOf(global.matrix, slice, global.columnCount);
  const cut = scratchSpan<CutNode>(global.columnCount);
  job.columnCount = coarsen(job.sparse, entries, cut);
  const all = scratchZeros<u32>(entries.words);
  entries.addRandomRows(all, slice.count);
  for (let j = 0; j < job.columnCount; j++) {
    entries.trace(cut[j], all);
    const values = entries.valuesOf(cut[j].column);
    for (let i = 0; i < slice.count; i++) job.values[j * slice.count + i] = values[i] * cut[j].cluster.brightness;
  }
}

@unmanaged
export class OwnCutJob {
  weave: WeaveJob;
  sparse: SparseJob;
}

/** About what coarsening leaves known of a column, from which its importance is judged. */
const FIRST_ROWS = 12;

/** The paper's sampling and factorization, on the cut that `weave` finds for the slice. */
export function factorizeOwnCut(job: OwnCutJob, item: i32): void {
  const matrix = job.weave.matrix;
  const slice = matrix.slices[item];
  const own = cutSlice(job.weave, slice, columnsOfSlice(matrix, slice));
  const entries = entriesOf(matrix, slice, own.count);
  const nodes = scratchRecords<CutNode>(own.count);
  const cut = scratchSpan<CutNode>(own.count);
  const rows = scratchSpan<u32>(entries.words);
  for (let j = 0; j < own.count; j++) {
    cut[j] = nodes[j];
    cut[j].cluster = own.columns[j].node;
    cut[j].column = j;
    rows.clear(entries.words);
    entries.addRandomRows(rows, min(FIRST_ROWS, slice.count));
    entries.trace(cut[j], rows);
  }
  completeCut(job.sparse, entries, cut, own.count);
}

/** `weave`'s own samples, summed with their weights and no control variate. */
export function sumPlainSamples(job: WeaveJob, item: i32): void {
  const samples = weaveSlice(job, item);
  const sums = scratchColours(samples.cut.quadCount);
  for (let k = 0; k < samples.count; k++) {
    const sample = samples.list[k];
    // Completion has taken the fit off.
    sample.addScaled(sample.column.sums, sample.model);
    sums[sample.quad].addWeighted(sample, splat(sample.weight / samples.shareSum));
  }
  const irradiance = job.matrix.irradiance;
  for (let i = 0; i < samples.cut.slice.count; i++) {
    const row = samples.classes.order[i];
    irradiance[row] = add(irradiance[row], sums[i >> 2].lane(i & 3));
  }
}
