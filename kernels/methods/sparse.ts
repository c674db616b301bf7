// Steps 3 to 5 of "Sparse Sampling and Completion for Light Transport in VPL-based Rendering", for one slice.
import { hashPair } from '../core/random';
import { scratchSpan } from '../core/thread';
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
  /** Coarsening stops at this many lights, or if that is 0, at `tolerance`. */
  sliceLights: i32;
  tolerance: f32;
  sampleRate: f32;
  rank: i32;
  iterations: i32;
  solverTolerance: f32;
}

/** A matrix with no more rows or columns than this has too few samples in each to be completed. */
const TINY_SIDE = 64;

export function solveSparseSlice(job: SparseJob, item: i32): void {
  const matrix = job.cut.matrix;
  const slice = matrix.slices[item];
  const entries = Entries.create(matrix, slice, job.cut.columnCount, hashPair(matrix.seed + 2, slice.first));
  const cut = scratchSpan<CutNode>(job.cut.columnCount);
  const count = Coarsening.create(job.cut, entries).run(job.tolerance, job.sliceLights, cut);
  slice.cutSize = f32(count);

  if (job.sampleRate < 1 && min(count, slice.count) > TINY_SIDE) {
    sampleEntries(entries, cut, count, job.sampleRate);
    sumColumns(factorize(entries, cut, count, job.rank, job.iterations, job.solverTolerance), entries, cut);
    return;
  }
  const columns = columnsOfSlice(matrix, slice);
  for (let j = 0; j < count; j++) {
    const cluster = cut[j].cluster;
    addColumn(columns, slice, matrix.tree.lights[cluster.representative], cluster.kind, cluster.intensity);
  }
  columns.flush();
}
