import type { Backend, Slicing } from '../backends/backend.ts';
import { Boundary } from '../backends/cpu/generated/layouts.ts';
import { elementOf, type Fields } from '../backends/cpu/heap.ts';
import { cpuBackend } from '../backends/cpu-backend.ts';
import type { MatrixTask } from '../backends/matrix-task.ts';

/** Uneven splits leave slices at about this share of the most rows allowed. */
const MEAN_FILL = 0.68;
const SLICES_EACH_REGION = 16;
/** Ou and Pellacini weigh normals by an eighth of the mean side of the points' box. */
const NORMAL_SCALE = 1 / (8 * Math.sqrt(3));

type Range = Pick<Fields<'Slice'>, 'first' | 'count' | 'region'>;

function readBoundaries(boundaries: ArrayLike<number>): { slices: Range[]; regions: Range[] } {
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
export function sliceMatrix(task: MatrixTask, meanSize: number, backend: Backend = cpuBackend(task)): Promise<Slicing> {
  const { engine, matrix, diagonal, timeline } = task;
  const { heap } = engine;
  return timeline.stage('slicing', async () => {
    const largest = Math.ceil(meanSize / MEAN_FILL);
    const plan = { sliceSize: largest, regionSize: largest * SLICES_EACH_REGION, normalScale: diagonal * NORMAL_SCALE };
    const ranges = await heap.scoped(async () => readBoundaries(await backend.splitRows(plan)));
    const all = [...ranges.regions, ...ranges.slices];
    const regions = heap.createAll('Slice', all);
    await backend.boundSlices(regions, all.length);
    const sliceCount = ranges.slices.length;
    heap.set('Matrix', matrix, { slices: elementOf('Slice', regions, ranges.regions.length), sliceCount });
    return { sliceCount, largest, regions, regionCount: ranges.regions.length };
  });
}
