import type { BakeExecutor } from '../../bake/bake.ts';
import { Baker } from '../../bake/baker.ts';
import type { QueueOptions } from '../options.ts';
import type { OpenTask } from '../task.ts';
import { queuedExecutor, serveJobs } from './tiles.ts';

export const openBake: OpenTask = async (scene, { options, jobs = [] }, threads) => {
  const baker = await Baker.open(scene, { ...options, threads });
  return { render: serveJobs(jobs, baker.plan, baker.executor()), dispose: () => baker.dispose() };
};

/** Has a queue's workers light the tiles of a bake. */
export const queuedBakeExecutor =
  (queue: QueueOptions): BakeExecutor =>
  (scene, options, plan) =>
    queuedExecutor({ kind: 'bake', scene, options, plan, channels: 4 }, queue);
