import { Boundary } from '../backends/cpu/generated/layouts.ts';
import { type Address, type Fields, sizeOf } from '../backends/cpu/heap.ts';
import type { MatrixTask } from './matrix.ts';

export interface Slicing {
  sliceCount: number;
  /** No slice has more rows. */
  largest: number;
  /** `Slice` records for groups of neighbouring slices. */
  regions: Address;
  regionCount: number;
}

/** Uneven splits leave slices at about this share of the most rows allowed. */
const MEAN_FILL = 0.68;
const SLICES_EACH_REGION = 16;
/** Ou and Pellacini weigh normals by an eighth of the mean side of the points' box. */
const NORMAL_SCALE = 1 / (8 * Math.sqrt(3));

type Range = Pick<Fields<'Slice'>, 'first' | 'count' | 'region'>;

function readBoundaries(boundaries: Uint8Array): { slices: Range[]; regions: Range[] } {
  const [slices, regions]: Range[][] = [[], []];
  for (let first = 0; first < boundaries.length; first++) {
    if (boundaries[first] === Boundary.None) continue;
    if (boundaries[first] === Boundary.Region) regions.push({ first, count: 0, region: regions.length });
    slices.push({ first, count: 0, region: regions.length - 1 });
  }
  for (const ranges of [slices, regions]) {
    for (const [i, range] of ranges.entries()) range.count = (ranges[i + 1]?.first ?? boundaries.length) - range.first;
  }
  return { slices, regions };
}

/** Reorders the matrix's rows into slices of about `meanSize`, and gives the matrix their records. */
export function sliceMatrix({ engine, matrix, diagonal, timeline }: MatrixTask, meanSize: number): Promise<Slicing> {
  const { heap } = engine;
  return timeline.stage('slicing', async () => {
    const count = heap.get('Matrix', matrix, 'count');
    const largest = Math.ceil(meanSize / MEAN_FILL);
    const ranges = await heap.scoped(async () => {
      const regionSize = largest * SLICES_EACH_REGION;
      const queue = engine.createQueue('SliceTask', 2 * Math.ceil(count / regionSize) + 2);
      heap.set('SliceTask', heap.get('TaskQueue', queue, 'next'), { first: 0, count });
      heap.set('TaskQueue', queue, { nextCount: Number(count > 0) });
      const work = { queue, spare: heap.allocate(4 * count), boundaries: heap.zeros(count) };
      const job = heap.create('SliceJob', {
        matrix,
        sliceSize: largest,
        regionSize,
        normalScale: diagonal * NORMAL_SCALE,
        ...work,
      });
      await engine.runTasks('sliceRows', job, queue);
      return readBoundaries(heap.bytes(work.boundaries, count));
    });
    const all = [...ranges.regions, ...ranges.slices];
    const regions = heap.createAll('Slice', all);
    await engine.run('boundSlice', heap.create('BoundJob', { matrix, slices: regions }), all.length);
    const sliceCount = ranges.slices.length;
    heap.set('Matrix', matrix, { slices: regions + ranges.regions.length * sizeOf('Slice'), sliceCount });
    return { sliceCount, largest, regions, regionCount: ranges.regions.length };
  });
}
