import type { Solver } from '../backends/matrix-task.ts';
import type { Quality } from '../core/options.ts';
import { clusterReducedMatrix, lightCountOf } from '../matrix/reduced.ts';
import { sliceMatrix } from '../matrix/slicing.ts';
import { brute } from './brute.ts';

const CLUSTERS: Record<Quality, number> = { draft: 150, normal: 600, high: 2400 };
/** The share of the clusters that all slices have in common. */
const GLOBAL_SHARE = 0.3;
const SLICE_SIZE = 800;
/** A small picture gets smaller slices, because a few sampled rows can't tell lights apart. */
const LEAST_SLICES = 256;
/** As in slicing: an eighth of the mean side of the points' box. */
const NORMAL_SCALE = 1 / (8 * Math.sqrt(3));
/** Of the progress. */
const ROWS_SHARE = 0.25;

/** LightSlice (Ou and Pellacini 2011): one full row for each slice, and a clustering refined on its neighbours' rows. */
export const lightslice: Solver = async (task) => {
  const { engine, matrix, settings, timeline } = task;
  const { heap } = engine;
  const { cutSize: clusterCount = CLUSTERS[settings.quality] } = settings;
  const rows = heap.get('Matrix', matrix, 'count');
  if (rows === 0 || lightCountOf(task) <= clusterCount) return brute(task);
  const { sliceCount } = await sliceMatrix(task, Math.min(SLICE_SIZE, Math.ceil(rows / LEAST_SLICES)));
  await timeline.stage('matrix', async (report) => {
    const { centres, columnCount } = await clusterReducedMatrix(task, {
      rowCount: sliceCount,
      bySlice: true,
      clusterCount,
      centreCount: clusterCount * GLOBAL_SHARE,
      onProgress: (fraction) => report(ROWS_SHARE * fraction),
    });
    const job = heap.create('LightsliceJob', { centres, clusterCount, normalScale: task.diagonal * NORMAL_SCALE });
    const onProgress = (fraction: number): void => report(ROWS_SHARE + (1 - ROWS_SHARE) * fraction);
    await engine.run('solveLightslice', job, sliceCount, { onProgress, scratchBytes: 48 * columnCount });
  });
};
