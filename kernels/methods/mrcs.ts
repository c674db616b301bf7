// Matrix row-column sampling (Hašan et al. 2007): one clustering of the columns serves all rows.
import { none, Records, Span } from '../core/arrays';
import { Centres } from '../rivals/centres';
import { Clusters } from '../rivals/clusters';
import { SKETCH } from '../rivals/reduced';
import { Representative } from '../rivals/representative';
import { columnsOfSlice } from './whole-columns';

@unmanaged
export class MrcsJob {
  centres: Centres;
  clusterCount: i32;
  /** Room for `clusterCount` + 1. */
  representatives: Records<Representative>;
  count: i32;
}

export function clusterGlobally(job: MrcsJob, _item: i32): void {
  const centres = job.centres;
  const reduced = centres.reduced;
  const starts = centres.starts;
  const seed = reduced.matrix.seed + 6;
  const clusters = Clusters.create(
    reduced.sketches,
    reduced.sketchNorms,
    SKETCH,
    reduced.columnCount,
    job.clusterCount,
    seed,
  );
  clusters.members = centres.members;
  for (let c = 0; c < centres.count; c++)
    if (starts[c + 1] > starts[c]) clusters.add(starts[c], starts[c + 1] - starts[c]);
  clusters.refine(job.clusterCount);
  for (let c = 0; c < clusters.count; c++) {
    const members = clusters.members.from(clusters.firsts[c]);
    job.representatives[job.count++].draw(
      reduced.columns,
      members,
      clusters.sizes[c],
      reduced.norms,
      clusters.random(),
    );
  }
  const unseen = reduced.columnCount - starts[centres.count];
  if (unseen === 0) return;
  const members = centres.members.from(starts[centres.count]);
  job.representatives[job.count++].draw(reduced.columns, members, unseen, none<Span<f32>>(), clusters.random());
}

export function traceRepresentatives(job: MrcsJob, item: i32): void {
  const matrix = job.centres.reduced.matrix;
  const slice = matrix.slices[item];
  const columns = columnsOfSlice(matrix, slice);
  for (let c = 0; c < job.count; c++) job.representatives[c].trace(columns, slice);
  columns.flush();
}
