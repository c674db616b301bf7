// LightSlice (Ou and Pellacini 2011): each slice refines a global clustering on the sampled rows of its neighbours.
import { none, Span } from '../core/arrays';
import { MaxHeap } from '../core/heap';
import { hashPair } from '../core/random';
import { scratchRecord, scratchZeros } from '../core/thread';
import { add, lengthSquared, mul, sub } from '../core/vector';
import { Centres } from '../rivals/centres';
import { Clusters } from '../rivals/clusters';
import { ReducedMatrix } from '../rivals/reduced';
import { Representative } from '../rivals/representative';
import { columnsOfSlice } from './whole-columns';

@unmanaged
export class LightsliceJob {
  centres: Centres;
  clusterCount: i32;
  /** The length that a unit of normal counts as. */
  normalScale: f32;
}

/** Among them is the slice itself. */
const NEIGHBOURS = 8;

/** Fills `vectors` and `norms` with the columns of the sampled rows that are nearest to a slice in six dimensions. */
function readNeighbours(job: LightsliceJob, item: i32, vectors: Span<f32>, norms: Span<f32>): void {
  const reduced: ReducedMatrix = job.centres.reduced;
  const slice = reduced.matrix.slices[item];
  const nearest = MaxHeap.create(reduced.rowCount);
  for (let i = 0; i < reduced.rowCount; i++) {
    const row = reduced.matrix.rows[reduced.rows[i]];
    const turned = lengthSquared(sub(row.normal, slice.cone)) * job.normalScale * job.normalScale;
    nearest.push(i === item ? 1 : -(lengthSquared(sub(row.position, slice.centre)) + turned), i);
  }
  for (let k = 0; k < NEIGHBOURS && nearest.size > 0; k++) {
    const entries = reduced.entries.from(nearest.pop() * reduced.columnCount);
    for (let j = 0; j < reduced.columnCount; j++) vectors[j * NEIGHBOURS + k] = entries[j];
    for (let j = 0; j < reduced.columnCount; j += 4) {
      norms.setLanes(j, add(norms.lanes(j), mul(entries.lanes(j), entries.lanes(j))));
    }
  }
  for (let j = 0; j < reduced.columnCount; j += 4) norms.setLanes(j, f32x4.sqrt(norms.lanes(j)));
}

export function solveLightslice(job: LightsliceJob, item: i32): void {
  const centres = job.centres;
  const reduced = centres.reduced;
  const matrix = reduced.matrix;
  const slice = matrix.slices[item];
  const vectors = scratchZeros<f32>(NEIGHBOURS * reduced.columnCount);
  const norms = scratchZeros<f32>(reduced.columnCount + 3);
  readNeighbours(job, item, vectors, norms);
  const seed = hashPair(matrix.seed + 7, slice.first);
  const clusters = Clusters.create(vectors, norms, NEIGHBOURS, reduced.columnCount, job.clusterCount + 1, seed);
  const columns = columnsOfSlice(matrix, slice);
  const representative = scratchRecord<Representative>();

  let placed = 0;
  for (let c = 0; c <= centres.count; c++) {
    const members = centres.members.from(centres.starts[c]);
    const size = centres.starts[c + 1] - centres.starts[c];
    const first = placed;
    for (let i = 0; i < size; i++) {
      clusters.members[placed] = members[i];
      placed += i32(norms[members[i]] > 0);
    }
    if (placed > first) clusters.add(first, placed - first);
    else if (size > 0) {
      // No neighbour sees this cluster, but other rows of the slice may.
      representative.draw(reduced.columns, members, size, none<Span<f32>>(), clusters.random());
      representative.trace(columns, slice);
    }
  }
  clusters.refine(job.clusterCount - i32(slice.cutSize));
  for (let c = 0; c < clusters.count; c++) {
    const members = clusters.members.from(clusters.firsts[c]);
    representative.draw(reduced.columns, members, clusters.sizes[c], norms, clusters.random());
    representative.trace(columns, slice);
  }
  columns.flush();
}
