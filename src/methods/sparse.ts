import { onBackend } from '../backends/accelerator.ts';
import type { Backend, Slicing } from '../backends/backend.ts';
import type { Address } from '../backends/cpu/heap.ts';
import type { MatrixTask, Solver } from '../backends/matrix-task.ts';
import type { Quality } from '../core/options.ts';
import { sliceMatrix } from '../matrix/slicing.ts';

/** `normal` spends about the paper's 127 rays a pixel. A large global cut with few rows each makes the most of them. */
const PRESETS: Record<Quality, { cutSize: number; maxLights: number; tolerance: number }> = {
  draft: { cutSize: 1750, maxLights: 350, tolerance: 0.000_16 },
  normal: { cutSize: 7000, maxLights: 1000, tolerance: 0.000_01 },
  high: { cutSize: 16_000, maxLights: 2500, tolerance: 0.000_002_5 },
};
/** The paper's, but for the solver's tolerance, which it does not give. */
export const SPARSE_DEFAULTS = {
  sliceSize: 800,
  sampleRate: 0.1,
  rank: 16,
  stop: { iterations: 100, solverTolerance: 1e-3 },
};
type SolverStop = typeof SPARSE_DEFAULTS.stop;
/** Coarsening first samples about this many entries of a slice, and fewer at a lower sampling rate. */
const FIRST_ENTRIES = 6000;
const MAX_MEAN_ROWS = 6;

/** Slices the matrix and finds the global cut. Returns a `SparseJob` that is ready for any of its slices. */
export async function planSparse(
  backend: Backend,
  task: MatrixTask,
  stop: SolverStop = SPARSE_DEFAULTS.stop,
): Promise<{ job: Address<'SparseJob'>; slicing: Slicing }> {
  const { engine, matrix, settings, timeline } = task;
  const { heap } = engine;
  const preset = PRESETS[settings.quality];
  const { cutSize = preset.cutSize, tolerance = preset.tolerance } = settings;
  const { sliceLights = 0, sampleRate = SPARSE_DEFAULTS.sampleRate, rank = SPARSE_DEFAULTS.rank } = settings;
  const slicing = await sliceMatrix(task, SPARSE_DEFAULTS.sliceSize, backend);

  const roots = heap.get('LightTree', heap.get('Matrix', matrix, 'tree'), 'rootCount');
  const cut = heap.create('GlobalCut', {
    matrix,
    wanted: cutSize,
    nodes: heap.records('CutNode', 2 * cutSize + roots),
  });
  await timeline.stage('cut', () => backend.cutGlobally(cut));

  const columns = heap.get('GlobalCut', cut, 'columnCount');
  const firstEntries = FIRST_ENTRIES * Math.min(1, sampleRate / SPARSE_DEFAULTS.sampleRate);
  const meanRows = Math.min(MAX_MEAN_ROWS, firstEntries / Math.max(1, columns));
  // A tolerance that was asked for decides alone.
  const budget = Math.round(preset.maxLights * Math.max(1, cutSize / preset.cutSize));
  const maxLights = settings.tolerance === undefined ? budget : columns;
  const job = heap.create('SparseJob', { cut, meanRows, sliceLights, maxLights, tolerance, sampleRate, rank, ...stop });
  return { job, slicing };
}

export async function sparseOn(backend: Backend, task: MatrixTask, stop?: SolverStop): Promise<void> {
  const { job, slicing } = await planSparse(backend, task, stop);
  await task.timeline.stage('matrix', (onProgress) => backend.completeSlices(job, slicing, onProgress));
}

/** The paper's method: a global cut, coarsened for each slice, sampled sparsely and completed. */
export const sparse: Solver = (task) => onBackend(task, (backend) => sparseOn(backend, task));
