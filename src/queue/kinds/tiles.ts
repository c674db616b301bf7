// The pipeline's jobs on a queue. A task lists the jobs of one pass, and a part is a place in that list.
import type { Image } from '../../film/image.ts';
import type { Executor, Job, JobResult, Plan } from '../../pipeline/job.ts';
import { InputError } from '../../scene/errors.ts';
import type { Scene } from '../../scene/scene.ts';
import { isObject } from '../../scene/validate-fields.ts';
import { distribute } from '../distribute.ts';
import type { QueueOptions } from '../options.ts';
import { createTask, type Kind, type LocalOptions, type PartRenderer } from '../task.ts';
import { checkResult, isFloats, isNumbers } from './results.ts';

export interface TileTask {
  kind: Kind;
  scene: Scene;
  options: LocalOptions;
  plan: Plan;
  /** Of the colour buffer. */
  channels: number;
}

/** The caller's side. Each run is one task, which leaves Redis when its jobs are done. */
export function queuedExecutor({ kind, scene, options, plan, channels }: TileTask, queue: QueueOptions): Executor {
  const fits =
    ({ tile }: Job) =>
    ({ buffers, vpls, totals, rays, passRays }: JobResult): boolean => {
      const { width, height } = plan.tiles[tile].area;
      const isTile = (image?: Image): boolean =>
        isObject(image) && [1, 3, 4].includes(image.channels) && isFloats(image.data, width * height * image.channels);
      const hasBuffers = buffers?.colour?.channels === channels && Object.values(buffers).every(isTile);
      return hasBuffers && [{ vpls }, totals, rays, passRays].every(isNumbers);
    };
  return {
    run(jobs, deliver) {
      const take = (part: number, result: unknown): void =>
        deliver(jobs[part], checkResult(`tile ${part}`, result, fits(jobs[part])));
      const { signal, onProgress } = options;
      const task = createTask(kind, options, jobs);
      return distribute({ scene, task, parts: [...jobs.keys()], unit: 'tile', take, signal, onProgress }, queue);
    },
  };
}

const isBelow = (value: number, end: number): boolean => Number.isInteger(value) && value >= 0 && value < end;

/** The worker's side. Its executor keeps the VPLs from one part to the next. */
export function serveJobs(jobs: Job[], plan: Plan, executor: Executor): PartRenderer['render'] {
  return async (part) => {
    const job = jobs[part];
    if (
      !(
        job &&
        isBelow(job.tile, plan.tiles.length) &&
        isBelow(job.group, plan.groups) &&
        isBelow(job.pass, 2 ** 31) &&
        isBelow(job.round, 2 ** 31) &&
        (job.blocks === undefined || Array.isArray(job.blocks))
      )
    ) {
      throw new InputError('the job', `the task has no tile ${part}`);
    }
    let delivered: JobResult | undefined;
    await executor.run([job], (_, result) => {
      delivered = result;
    });
    return delivered;
  };
}
