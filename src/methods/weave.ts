import { onBackend } from '../backends/accelerator.ts';
import type { Backend, Slicing } from '../backends/backend.ts';
import type { Address, Fields, Heap } from '../backends/cpu/heap.ts';
import { cpuBackend } from '../backends/cpu-backend.ts';
import type { MatrixTask, Solver } from '../backends/matrix-task.ts';
import { sliceMatrix } from '../matrix/slicing.ts';
import { type WeaveSettings, weaveSettings } from './weave-settings.ts';

const FILTER_PASSES = 4;
const FILTER_TOLERANCE = 10;
/** The filter would spread a sample that adds more than this many times its slice's light into a blotch. */
const MOST_RESIDUAL = 2;
/** Bounds a slice's memory, whatever the tolerance. */
const MOST_RAYS = 1024;

/** The mean brightness of the rows' light, as the regions' surveys have it. */
function meanLevel(heap: Heap, regionCuts: Address<'RegionCut'>, slicing: Slicing): number {
  let [sum, rows] = [0, 0];
  for (let i = 0; i < slicing.regionCount; i++) {
    const { count, weight } = heap.getAll('Slice', slicing.regions, i);
    sum += count * weight * heap.getAll('RegionCut', regionCuts, i).level;
    rows += count;
  }
  return sum / rows;
}

/** Slices the matrix and cuts its regions. Returns a `WeaveJob` that is ready for any of its slices. */
export async function planWeave(
  backend: Backend,
  task: MatrixTask,
  settings: WeaveSettings,
): Promise<{ job: Address<'WeaveJob'>; slicing: Slicing }> {
  const { engine, matrix, tile, timeline } = task;
  const { heap } = engine;
  const { cutSize, pilotRays, ampleRays, smoothing = 1 } = settings;
  const leastRays = Math.min(MOST_RAYS, settings.leastRays);
  const mostRays = Math.min(MOST_RAYS, Math.max(leastRays, 6 * ampleRays));
  const slicing = await sliceMatrix(task, settings.sliceSize, backend);
  const rowCount = heap.get('Matrix', matrix, 'rowCount');
  const cutCapacity = 2 * cutSize + 16;
  const regionCuts = heap.zeroedRecords('RegionCut', slicing.regionCount);
  const job = heap.create('WeaveJob', {
    ...{ matrix, cutSize, cutCapacity, pilotRays, leastRays, ampleRays, mostRays },
    regions: slicing.regions,
    regionCuts,
    tolerance: settings.tolerance,
    tile,
    // Unfiltered rows are averaged later, so a rare large sample does them no harm.
    mostResidual: tile ? (MOST_RESIDUAL / smoothing) * Math.max(1, task.settings.precision) ** 0.5 : 1e6,
    direct: heap.allocate(16 * rowCount),
    indirect: heap.allocate(16 * rowCount),
    relief: task.bumpy ? heap.allocate(8 * rowCount) : 0,
  } satisfies Partial<Fields<'WeaveJob'>>);

  await timeline.stage('cut', (onProgress) => backend.surveyRegions(job, slicing, onProgress));
  heap.set('WeaveJob', job, { pictureLevel: meanLevel(heap, regionCuts, slicing) });
  return { job, slicing };
}

export async function weaveOn(backend: Backend, task: MatrixTask, settings: WeaveSettings): Promise<void> {
  const { timeline } = task;
  const { smoothing = 1 } = settings;
  const passes = task.settings.denoise === false ? 0 : FILTER_PASSES;
  const { job, slicing } = await planWeave(backend, task, settings);
  await timeline.stage('matrix', (onProgress) => backend.weaveSlices(job, slicing, onProgress));
  await timeline.stage('filter', () => backend.mergeBands(job, passes, FILTER_TOLERANCE * smoothing));
}

/** Always on the CPU: it fills the irradiance cache, which must be the same under every method and back end. */
export const weaveWith = (task: MatrixTask, settings: WeaveSettings): Promise<void> =>
  weaveOn(cpuBackend(task), task, settings);

/** Samples each slice sparsely, completes it from the unshadowed model, and filters what the samples add. */
export const weave: Solver = (task) => {
  // A later pass lights only some rows of a picture that may be large.
  const rows = task.engine.heap.get('Matrix', task.matrix, task.settings.round > 0 ? 'rowCount' : 'count');
  const settings = weaveSettings(task.settings, rows);
  return onBackend(task, (backend) => weaveOn(backend, task, settings));
};
