// The reference for all VPL methods: every entry of the matrix is traced.

import { Matrix } from '../matrix/matrix';
import { addColumn, columnsOfSlice } from './whole-columns';

@unmanaged
export class BruteJob {
  matrix: Matrix;
  /** This run adds the lights in [first, end). */
  first: i32;
  end: i32;
}

/** Summing in blocks keeps single precision good for millions of lights. */
const BLOCK = 1024;

export function traceAllLights(job: BruteJob, item: i32): void {
  const matrix = job.matrix;
  const tree = matrix.tree;
  const slice = matrix.slices[item];
  const columns = columnsOfSlice(matrix, slice);
  for (let r = 0; r < tree.rootCount; r++) {
    const root = tree.roots[r];
    for (let i = max(job.first, root.first); i < min(job.end, root.first + root.count); i++) {
      addColumn(columns, slice, tree.lights[i], root.kind, tree.lights[i].intensity);
      if (i % BLOCK === 0) columns.flush();
    }
  }
  columns.flush();
  slice.cutSize = f32(tree.lightCount);
}
