// Kernels that let the tests look inside the methods. A job is a list of 32-bit arguments.
// biome-ignore-all lint/style/useImportType: AssemblyScript has no type imports.
import { Span } from '../../../kernels/core/arrays';
import { enterThread, scratchSpan, Thread } from '../../../kernels/core/thread';
import { splat, zero } from '../../../kernels/core/vector';
import { geometryBound } from '../../../kernels/lights/bounds';
import { LightNode } from '../../../kernels/lights/tree';
import { Matrix } from '../../../kernels/matrix/matrix';
import { loadQuads } from '../../../kernels/matrix/quad';
import { QuadBounds } from '../../../kernels/methods/quad-bounds';
import { Coarsening } from '../../../kernels/sparse/coarsening';
import { Entries } from '../../../kernels/sparse/entries';
import { CutNode, GlobalCut } from '../../../kernels/sparse/global-cut';

export { buildLightTree, finishLightTree } from '../../../kernels/lights/build-tree';
export { boundSlice, sliceRows } from '../../../kernels/matrix/slicing';
export { cutGlobally } from '../../../kernels/sparse/global-cut';

export function beginItem(thread: Thread): void {
  enterThread(thread);
}

/** For each row of a one-slice matrix: a node's bound in SIMD, for the row alone, and for the slice. */
export function probeBounds(job: Span<usize>, _item: i32): void {
  const matrix = changetype<Matrix>(job[0]);
  const node = changetype<LightNode>(job[1]);
  const result = changetype<Span<f32>>(job[2]);
  const slice = matrix.slices[0];
  const bounds = QuadBounds.create(loadQuads(matrix.rows, matrix.order, matrix.count), (matrix.count + 3) >> 2);
  const lanes = scratchSpan<f32>(4);
  bounds.select(node);
  for (let i = 0; i < matrix.count; i++) {
    const row = matrix.row(slice, i);
    lanes.setLanes(0, bounds.on(i >> 2));
    result[3 * i] = lanes[i & 3] / node.brightness;
    result[3 * i + 1] = geometryBound(node, row.position, zero(), row.normal, 1);
    result[3 * i + 2] = geometryBound(node, slice.centre, slice.radii, slice.cone, slice.cosSpread);
  }
}

/** Coarsens the first slice, whose entries are all given. Leaves the `Coarsening` and the cut's size in the job. */
export function probeCoarsening(job: Span<usize>, _item: i32): void {
  const cut = changetype<GlobalCut>(job[0]);
  const slice = cut.matrix.slices[0];
  const entries = Entries.create(cut.matrix, slice, cut.columnCount, 1);
  entries.values = changetype<Span<f32>>(job[1]);
  for (let j = 0; j < cut.columnCount; j++) {
    entries.addRandomRows(entries.knownRows(j), slice.count);
    for (let i = 0; i < slice.count; i++) entries.sums[j] = f32x4.add(entries.sums[j], splat(entries.valuesOf(j)[i]));
  }
  const coarsening = Coarsening.create(cut, entries, 6);
  job[1] = coarsening.run(reinterpret<f32>(u32(job[2])), i32(job[3]), i32(job[4]), changetype<Span<CutNode>>(job[5]));
  job[0] = changetype<usize>(coarsening);
}
