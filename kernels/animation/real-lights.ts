import { FullColumns } from '../matrix/full-columns';
import { Matrix } from '../matrix/matrix';

@unmanaged
export class RealLightJob {
  matrix: Matrix;
  batch: i32;
}

/** Adds the point lights and suns to a batch of the matrix's rows, with every entry traced. */
export function traceRealLights(job: RealLightJob, item: i32): void {
  const matrix = job.matrix;
  const tree = matrix.tree;
  const first = item * job.batch;
  const columns = FullColumns.create(matrix, matrix.order.from(first), min(job.batch, matrix.count - first));
  for (let r = 0; r < tree.rootCount; r++) {
    const root = tree.roots[r];
    if (!tree.isReal(root)) continue;
    for (let i = root.first; i < root.first + root.count; i++)
      columns.add(tree.lights[i], root.kind, tree.lights[i].intensity);
  }
  columns.flush();
}
