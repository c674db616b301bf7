// The pipeline's jobs on a queue. All passes belong to one task, whose parts are their jobs, counted in order.
import type { Image } from '../../film/image.ts';
import { BLOCK_SIDE, blocksAcross } from '../../pipeline/blocks.ts';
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

/** The caller's side. The task is in Redis, and prepared on the workers, for as long as `work` takes. */
export function withQueuedExecutor<T>(
  { kind, scene, options, plan, channels }: TileTask,
  queue: QueueOptions,
  work: (executor: Executor) => Promise<T>,
): Promise<T> {
  const fits =
    ({ tile }: Job) =>
    ({ buffers, vpls, totals, rays, passRays }: JobResult): boolean => {
      const { width, height } = plan.tiles[tile].area;
      const isTile = (image?: Image): boolean =>
        isObject(image) && [1, 3, 4].includes(image.channels) && isFloats(image.data, width * height * image.channels);
      const hasBuffers = buffers?.colour?.channels === channels && Object.values(buffers).every(isTile);
      return hasBuffers && [{ vpls }, totals, rays, passRays].every(isNumbers);
    };
  const { signal, onProgress } = options;
  let sent = 0;
  return distribute({ scene, task: createTask(kind, options), unit: 'tile', signal, onProgress }, queue, (send) =>
    work({
      run(jobs, deliver, cutoff) {
        const first = sent;
        sent += jobs.length;
        const take = (part: number, result: unknown): void =>
          deliver(jobs[part - first], checkResult(`tile ${part}`, result, fits(jobs[part - first])));
        // Only the first pass stays, so that Redis needs no more memory as the passes add up.
        return send({ parts: jobs.map((_, i) => first + i), meanings: jobs, stays: first === 0, cutoff, take });
      },
    }),
  );
}

/** More would not fit the key by which an executor knows its tile. */
const MAX_PASSES = 2 ** 21;

const isBelow = (value: number, end: number): boolean => Number.isInteger(value) && value >= 0 && value < end;

function isJobOf({ size, tiles, groups }: Plan, value: unknown): value is Job {
  if (!isObject(value)) return false;
  const { tile, group, pass, round, blocks = [] } = value as Job;
  const count = blocksAcross(size) * Math.ceil(size.height / BLOCK_SIDE);
  const hasBlocks = Array.isArray(blocks) && blocks.length <= count && blocks.every((block) => isBelow(block, count));
  const hasPass = isBelow(pass, MAX_PASSES) && isBelow(round, pass + 1);
  return hasBlocks && hasPass && isBelow(tile, tiles.length) && isBelow(group, groups);
}

/** The worker's side. Its executor keeps a round's VPLs from one part to the next. */
export function serveJobs(plan: Plan, executor: Executor): PartRenderer['render'] {
  return async (part, job) => {
    if (!isJobOf(plan, job)) throw new InputError('the job', `the task has no tile ${part}`);
    let delivered: JobResult | undefined;
    await executor.run([job], (_, result) => {
      delivered = result;
    });
    return delivered;
  };
}
