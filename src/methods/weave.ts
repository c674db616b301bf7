import { type Address, type Fields, sizeOf } from '../backends/cpu/heap.ts';
import { filterBands } from '../gather/filter.ts';
import type { MatrixTask, Solver } from '../matrix/matrix.ts';
import { type Slicing, sliceMatrix } from '../matrix/slicing.ts';
import type { Quality } from '../render/options.ts';

export interface WeaveSettings {
  /** The relative error aimed at. */
  tolerance: number;
  cutSize: number;
  sliceSize: number;
  /** For each row. */
  pilotRays: number;
  leastRays: number;
  mostRays: number;
}

const PRESETS: Record<Quality, WeaveSettings> = {
  draft: { tolerance: 0.04, cutSize: 96, sliceSize: 1600, pilotRays: 0.25, leastRays: 1, mostRays: 6 },
  normal: { tolerance: 0.012, cutSize: 320, sliceSize: 800, pilotRays: 1, leastRays: 4, mostRays: 48 },
  high: { tolerance: 0.005, cutSize: 640, sliceSize: 800, pilotRays: 2, leastRays: 16, mostRays: 256 },
};

const E = globalThis.process?.env ?? {};
export const FILTER_PASSES = Number(E.PASSES ?? 4);
const FILTER_TOLERANCE = Number(E.FT ?? 12);
/** A row's deviation before filtering, over the mean error that is left after it. */
const FILTER_GAIN = Number(E.GAIN ?? 8);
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
  const { cutSize, pilotRays, leastRays, mostRays } = settings;
  const slicing = await sliceMatrix(task, settings.sliceSize);
  const rowCount = heap.get('Matrix', matrix, 'rowCount');
  const cutCapacity = 2 * cutSize + 16;
  const cuts = Array.from({ length: slicing.regionCount }, () => ({ columns: heap.records('Column', cutCapacity) }));
  const bands = [0, 1].map(() => heap.allocate(16 * rowCount));
  const job = heap.create('WeaveJob', {
    ...{ matrix, cutSize, cutCapacity, pilotRays, leastRays, mostRays },
    regions: slicing.regions,
    regionCuts: heap.createAll('RegionCut', cuts),
    noise: settings.tolerance * FILTER_GAIN,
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
      2 * cutCapacity * sizeOf('Column') + ((mostRays + 8) * (slicing.largest + 4) * sizeOf('Sample')) / 2;
    await engine.run('weaveSlice', job, slicing.sliceCount, { onProgress, scratchBytes });
  });
  await timeline.stage('filter', async () => {
    const [direct, indirect] = tile ? await filterBands(engine, tile, bands, FILTER_PASSES, FILTER_TOLERANCE) : bands;
    const merge = heap.create('MergeJob', { weave: job, direct, indirect, batch: MERGE_BATCH });
    await engine.run('mergeBands', merge, Math.ceil(rowCount / MERGE_BATCH));
  });
}

export const weave: Solver = (task) => {
  const preset = PRESETS[task.settings.quality];
  const { tolerance = preset.tolerance, cutSize = preset.cutSize } = task.settings;
  // A tighter tolerance raises the preset's bounds on rays with it.
  const effort = Math.min(1024 / preset.mostRays, Math.max(1, (preset.tolerance / tolerance) ** 2));
  return weaveWith(task, {
    ...preset,
    tolerance,
    cutSize,
    mostRays: preset.mostRays * effort,
    ...JSON.parse(E.W ?? '{}'),
  });
};
