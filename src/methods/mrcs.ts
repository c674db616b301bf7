import type { Solver } from '../backends/matrix-task.ts';
import type { Quality } from '../core/options.ts';
import { clusterReducedMatrix, lightCountOf } from '../matrix/reduced.ts';
import { sliceMatrix } from '../matrix/slicing.ts';
import { brute } from './brute.ts';

const CLUSTERS: Record<Quality, number> = { draft: 225, normal: 900, high: 3600 };
/** The paper has 300 rows for 900 clusters. */
const ROWS_EACH_CLUSTER = 1 / 3;
const [LEAST_ROWS, MOST_ROWS] = [100, 1200];
/** The share of the clusters that are made by sampling. The rest come from splitting. */
const SAMPLED_SHARE = 2 / 3;
/** Slices only group the rays into bundles. */
const SLICE_SIZE = 256;
/** Of the progress. */
const ROWS_SHARE = 0.1;

/** Matrix row-column sampling (Hašan et al. 2007): a few full rows choose the columns that all rows trace. */
export const mrcs: Solver = async (task) => {
  const { engine, matrix, settings, timeline } = task;
  const { heap } = engine;
  const { cutSize: clusterCount = CLUSTERS[settings.quality] } = settings;
  const rows = heap.get('Matrix', matrix, 'count');
  if (rows === 0 || lightCountOf(task) <= clusterCount) return brute(task);
  const { sliceCount } = await sliceMatrix(task, SLICE_SIZE);
  await timeline.stage('matrix', async (report) => {
    const { centres, columnCount } = await clusterReducedMatrix(task, {
      rowCount: Math.min(rows, MOST_ROWS, Math.max(LEAST_ROWS, Math.round(clusterCount * ROWS_EACH_CLUSTER))),
      bySlice: false,
      clusterCount,
      centreCount: clusterCount * SAMPLED_SHARE,
      onProgress: (fraction) => report(ROWS_SHARE * fraction),
    });
    const representatives = heap.records('Representative', clusterCount + 1);
    const job = heap.create('MrcsJob', { centres, clusterCount, representatives });
    await engine.run('clusterGlobally', job, 1, { scratchBytes: 12 * columnCount });
    const onProgress = (fraction: number): void => report(ROWS_SHARE + (1 - ROWS_SHARE) * fraction);
    await engine.run('traceRepresentatives', job, sliceCount, { onProgress });
  });
};
