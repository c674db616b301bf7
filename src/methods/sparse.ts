import { strideFor } from '../matrix/complete.ts';
import type { Solver } from '../matrix/matrix.ts';
import { sliceMatrix } from '../matrix/slicing.ts';
import type { Quality } from '../render/options.ts';

const PRESETS: Record<Quality, { cutSize: number; tolerance: number }> = {
  draft: { cutSize: 300, tolerance: 0.0004 },
  normal: { cutSize: 850, tolerance: 0.0001 },
  high: { cutSize: 3400, tolerance: 0.000025 },
};
const SLICE_SIZE = 800;
const SAMPLE_RATE = 0.1;
const RANK = 16;
const ITERATIONS = 100;
const SOLVER_TOLERANCE = 1e-3;

/** The paper's method: a global cut, coarsened for each slice, sampled sparsely and completed. */
export const sparse: Solver = async (task) => {
  const { engine, matrix, settings, timeline } = task;
  const { heap } = engine;
  const preset = PRESETS[settings.quality];
  const { cutSize = preset.cutSize, tolerance = preset.tolerance } = settings;
  const { sliceLights = 0, sampleRate = SAMPLE_RATE, rank = RANK } = settings;
  const { sliceCount, largest } = await sliceMatrix(task, SLICE_SIZE);

  const roots = heap.get('LightTree', heap.get('Matrix', matrix, 'tree'), 'rootCount');
  const cut = heap.create('GlobalCut', {
    matrix,
    wanted: cutSize,
    nodes: heap.records('CutNode', 2 * cutSize + roots),
  });
  await timeline.stage('cut', () => engine.run('cutGlobally', cut, 1));

  const job = heap.create('SparseJob', {
    ...{ cut, sliceLights, tolerance, sampleRate, rank },
    iterations: ITERATIONS,
    solverTolerance: SOLVER_TOLERANCE,
  });
  // At most 13 bytes for each entry, and four arrays of the size of the factors.
  const columns = heap.get('GlobalCut', cut, 'columnCount');
  const scratchBytes = 13 * largest * columns + 16 * strideFor(rank) * (largest + columns);
  await timeline.stage('matrix', (onProgress) =>
    engine.run('solveSparseSlice', job, sliceCount, { onProgress, scratchBytes }),
  );
};
