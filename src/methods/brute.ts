import type { Solver } from '../backends/matrix-task.ts';
import { sliceMatrix } from '../matrix/slicing.ts';

const SLICE_SIZE = 128;
/** Lights for each pass over the slices: few enough that cancelling is prompt. */
const PASS_LIGHTS = 16_384;

/** Traces every entry of the matrix. */
export const brute: Solver = async (task) => {
  const { engine, matrix, timeline } = task;
  const { heap } = engine;
  const { sliceCount } = await sliceMatrix(task, SLICE_SIZE);
  const lights = heap.get('LightTree', heap.get('Matrix', matrix, 'tree'), 'lightCount');
  await timeline.stage('matrix', async (report) => {
    for (let first = 0; first < lights; first += PASS_LIGHTS) {
      const end = Math.min(lights, first + PASS_LIGHTS);
      const onProgress = (fraction: number): void => report((first + fraction * (end - first)) / lights);
      await engine.run('traceAllLights', heap.create('BruteJob', { matrix, first, end }), sliceCount, { onProgress });
    }
  });
};
