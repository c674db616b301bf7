// Steps 3 to 5 of "Sparse Sampling and Completion for Light Transport in VPL-based Rendering", for one slice.
import { Span } from '../core/arrays';
import { hashPair } from '../core/random';
import { scratchSpan } from '../core/thread';
import { Matrix, Slice } from '../matrix/matrix';
import { Coarsening } from '../sparse/coarsening';
import { factorize } from '../sparse/completion';
import { Entries } from '../sparse/entries';
import { CutNode, GlobalCut } from '../sparse/global-cut';
import { sumColumns } from '../sparse/image';
import { sampleEntries } from '../sparse/sampling';
import { addColumn, columnsOfSlice } from './whole-columns';

@unmanaged
export class SparseJob {
  cut: GlobalCut;
  /** Rows that coarsening samples for a light of its tree's mean intensity. */
  meanRows: f32;
  /** Coarsening stops at this many lights. If that is 0, it goes to `maxLights`, and on as far as `tolerance` allows. */
  sliceLights: i32;
  maxLights: i32;
  tolerance: f32;
  sampleRate: f32;
  rank: i32;
  iterations: i32;
  solverTolerance: f32;
}

/** A matrix with no more rows or columns than this has too few samples in each to be completed. */
const TINY_SIDE = 64;

/** Step 3. Writes the slice's cut to `cut` and returns its size. */
export function coarsen(job: SparseJob, entries: Entries, cut: Span<CutNode>): i32 {
  const coarsening = Coarsening.create(job.cut, entries, job.meanRows);
  if (job.sliceLights > 0) return coarsening.run(0, job.sliceLights, job.sliceLights, cut);
  const isSampled = job.sampleRate < 1 && entries.slice.count > TINY_SIDE;
  return coarsening.run(job.tolerance, isSampled ? coarsening.lightsForRate(job.sampleRate) : 0, job.maxLights, cut);
}

/** Steps 4 and 5. */
export function completeCut(job: SparseJob, entries: Entries, cut: Span<CutNode>, count: i32): void {
  const matrix = entries.matrix;
  const slice = entries.slice;
  slice.cutSize = f32(count);
  if (job.sampleRate < 1 && min(count, slice.count) > TINY_SIDE) {
    sampleEntries(entries, cut, count, job.sampleRate);
    slice.knownEntries = f32(entries.countKnown(cut, count)) / f32(slice.count);
    sumColumns(factorize(entries, cut, count, job.rank, job.iterations, job.solverTolerance), entries, cut);
    return;
  }
  slice.knownEntries = f32(count);
  const columns = columnsOfSlice(matrix, slice);
  for (let j = 0; j < count; j++) {
    const cluster = cut[j].cluster;
    addColumn(columns, slice, matrix.tree.lights[cluster.representative], cluster.kind, cluster.intensity);
  }
  columns.flush();
}

/** No entries yet, of a slice and so many columns. */
export function entriesOf(matrix: Matrix, slice: Slice, columns: i32): Entries {
  return Entries.create(matrix, slice, columns, hashPair(matrix.seed + 2, slice.first));
}

export function solveSparseSlice(job: SparseJob, item: i32): void {
  const matrix = job.cut.matrix;
  const entries = entriesOf(matrix, matrix.slices[item], job.cut.columnCount);
  const cut = scratchSpan<CutNode>(job.cut.columnCount);
  completeCut(job, entries, cut, coarsen(job, entries, cut));
}
