import { type Address, type Fields, sizeOf } from '../backends/cpu/heap.ts';
import { filterBands } from '../gather/filter.ts';
import type { MatrixTask, Solver } from '../matrix/matrix.ts';
import { type Slicing, sliceMatrix } from '../matrix/slicing.ts';
import { type WeaveSettings, weaveSettings } from './weave-settings.ts';

const FILTER_PASSES = 4;
const FILTER_TOLERANCE = 10;
/** Bounds a slice's memory, whatever the tolerance. */
const MOST_RAYS = 1024;
const MERGE_BATCH = 16_384;

/** Surveys each region, and returns the mean brightness of the rows' light. */
async function surveyRegions(
  { engine }: MatrixTask,
  job: Address,
  slicing: Slicing,
  onProgress: (fraction: number) => void,
): Promise<number> {
  const { heap } = engine;
  const { cutCapacity, regionCuts } = heap.getAll('WeaveJob', job);
  await engine.run('surveyRegion', job, slicing.regionCount, {
    onProgress,
    scratchBytes: 2 * cutCapacity * sizeOf('Column'),
  });
  let [sum, rows] = [0, 0];
  for (let i = 0; i < slicing.regionCount; i++) {
    const { count, weight } = heap.getAll('Slice', slicing.regions, i);
    sum += count * weight * heap.getAll('RegionCut', regionCuts, i).level;
    rows += count;
  }
  return sum / rows;
}

/** Samples each slice sparsely, completes it from the unshadowed model, and filters what the samples add. */
export async function weaveWith(task: MatrixTask, settings: WeaveSettings): Promise<void> {
  const { engine, matrix, tile, timeline } = task;
  const { heap } = engine;
  const { cutSize, pilotRays, ampleRays, smoothing = 1 } = settings;
  const leastRays = Math.min(MOST_RAYS, settings.leastRays);
  const mostRays = Math.min(MOST_RAYS, Math.max(leastRays, 6 * ampleRays));
  const slicing = await sliceMatrix(task, settings.sliceSize);
  const rowCount = heap.get('Matrix', matrix, 'rowCount');
  const cutCapacity = 2 * cutSize + 16;
  const cuts = Array.from({ length: slicing.regionCount }, () => ({ columns: heap.records('Column', cutCapacity) }));
  const bands = [0, 1].map(() => heap.allocate(16 * rowCount));
  const job = heap.create('WeaveJob', {
    ...{ matrix, cutSize, cutCapacity, pilotRays, leastRays, ampleRays, mostRays },
    regions: slicing.regions,
    regionCuts: heap.createAll('RegionCut', cuts),
    tolerance: settings.tolerance,
    tile,
    mostResidual: smoothing > 1 ? 2 / smoothing : 1e6,
    direct: bands[0],
    indirect: bands[1],
    relief: task.bumpy ? heap.allocate(8 * rowCount) : 0,
  } satisfies Partial<Fields<'WeaveJob'>>);

  const pictureLevel = await timeline.stage('cut', (onProgress) => surveyRegions(task, job, slicing, onProgress));
  heap.set('WeaveJob', job, { pictureLevel });
  await timeline.stage('matrix', async (onProgress) => {
    await engine.run(
      'clearBand',
      heap.createAll(
        'ClearJob',
        bands.map((band) => ({ band, count: rowCount })),
      ),
      bands.length,
    );
    const scratchBytes =
      2 * cutCapacity * sizeOf('Column') + ((mostRays + 8) * (slicing.largest + 16) * sizeOf('Sample')) / 2;
    await engine.run('weaveSlice', job, slicing.sliceCount, { onProgress, scratchBytes });
  });
  await timeline.stage('filter', async () => {
    const [direct, indirect] = tile
      ? await filterBands(engine, tile, bands, FILTER_PASSES, FILTER_TOLERANCE * smoothing)
      : bands;
    const merge = heap.create('MergeJob', { weave: job, direct, indirect, batch: MERGE_BATCH });
    await engine.run('mergeBands', merge, Math.ceil(rowCount / MERGE_BATCH));
  });
}

export const weave: Solver = (task) =>
  weaveWith(task, weaveSettings(task.settings, task.engine.heap.get('Matrix', task.matrix, 'count')));
