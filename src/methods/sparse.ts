import { onBackend } from '../backends/accelerator.ts';
import type { Backend } from '../backends/backend.ts';
import type { MatrixTask, Solver } from '../backends/matrix-task.ts';
import type { Quality } from '../core/options.ts';
import { sliceMatrix } from '../matrix/slicing.ts';

const PRESETS: Record<Quality, { cutSize: number; tolerance: number }> = {
  draft: { cutSize: 300, tolerance: 0.0004 },
  normal: { cutSize: 850, tolerance: 0.0001 },
  high: { cutSize: 3400, tolerance: 0.000025 },
};
const SLICE_SIZE = 800;
const SAMPLE_RATE = 0.1;
const RANK = 16;
const SOLVER_STOP = { iterations: 100, solverTolerance: 1e-3 };

export async function sparseOn(
  backend: Backend,
  task: MatrixTask,
  stop: typeof SOLVER_STOP = SOLVER_STOP,
): Promise<void> {
  const { engine, matrix, settings, timeline } = task;
  const { heap } = engine;
  const preset = PRESETS[settings.quality];
  const { cutSize = preset.cutSize, tolerance = preset.tolerance } = settings;
  const { sliceLights = 0, sampleRate = SAMPLE_RATE, rank = RANK } = settings;
  const slicing = await sliceMatrix(task, SLICE_SIZE, backend);

  const roots = heap.get('LightTree', heap.get('Matrix', matrix, 'tree'), 'rootCount');
  const cut = heap.create('GlobalCut', {
    matrix,
    wanted: cutSize,
    nodes: heap.records('CutNode', 2 * cutSize + roots),
  });
  await timeline.stage('cut', () => backend.cutGlobally(cut));

  const job = heap.create('SparseJob', { cut, sliceLights, tolerance, sampleRate, rank, ...stop });
  await timeline.stage('matrix', (onProgress) => backend.completeSlices(job, slicing, onProgress));
}

/** The paper's method: a global cut, coarsened for each slice, sampled sparsely and completed. */
export const sparse: Solver = (task) => onBackend(task, (backend) => sparseOn(backend, task));
