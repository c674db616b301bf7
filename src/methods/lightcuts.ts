import { sizeOf } from '../backends/cpu/heap.ts';
import type { Solver } from '../backends/matrix-task.ts';
import type { Quality } from '../core/options.ts';
import { sliceMatrix } from '../matrix/slicing.ts';

const TOLERANCES: Record<Quality, number> = { draft: 0.08, normal: 0.02, high: 0.005 };
/** The paper allows 1000 nodes at 2%. Other tolerances keep that product. */
const SIZE_TIMES_TOLERANCE = 20;
const MOST_NODES = 16_384;
/** Rows that refine in step. */
const GROUP_SIZE = 64;

/** Lightcuts (Walter et al. 2005): a cut for each row, refined until no cluster's error bound is too large. */
export const lightcuts: Solver = async (task) => {
  const { engine, matrix, settings, timeline } = task;
  const { tolerance = TOLERANCES[settings.quality] } = settings;
  const { cutSize = Math.min(MOST_NODES, Math.round(SIZE_TIMES_TOLERANCE / tolerance)) } = settings;
  const { sliceCount, largest } = await sliceMatrix(task, GROUP_SIZE);
  const job = engine.heap.create('LightcutsJob', { matrix, tolerance, cutSize });
  const scratchBytes = 2 * cutSize * largest * sizeOf('CutPiece');
  await timeline.stage('matrix', (onProgress) =>
    engine.run('refineLightcuts', job, sliceCount, { onProgress, scratchBytes }),
  );
};
