// Keeps the workers supplied with jobs, and collects the parts.
import type { Queue } from 'bullmq';
import { InputError, OptionError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import type { Link } from './link.ts';
import type { QueueOptions } from './options.ts';
import { findWorkers, type Workers, workerChannel } from './presence.ts';
import type { RunStore } from './store.ts';
import { type LocalOptions, MOST_JOB_PARTS, type Task } from './task.ts';
import { decode } from './wire/decode.ts';

export interface Distribution extends Pick<LocalOptions, 'signal' | 'onProgress'> {
  scene: Scene;
  task: Task;
  /** Frames go out in runs of neighbours, and tiles singly. */
  unit: 'frame' | 'tile';
}

/** Parts that can be rendered side by side: all the frames, or the tiles of a pass. No number is used twice. */
export interface Batch {
  parts: number[];
  /** What each of those stands for, if the number does not say. */
  meanings?: object[];
  /** Its results stay in Redis to the end, for an interrupted caller to resume from. Others leave as they are taken. */
  stays?: boolean;
  /** Ends the batch, as the distribution's signal does. */
  cutoff?: AbortSignal;
  /** Gets each part once, in any order, as it came from another machine. */
  take(part: number, result: unknown): void | Promise<void>;
}

const POLL_MILLISECONDS = 500;
/** One under way and one waiting. This bounds what piles up in Redis while the caller is slow or away. */
const JOBS_EACH_WORKER = 2;
/** A second try goes to whichever worker is free, which gets past a passing fault. */
const ATTEMPTS = 2;

export class Caller {
  private pending = new Set<number>();
  private hasResults = false;
  private jobs: number[][] = [];
  private lastSawWorker = performance.now();
  private readonly told = new Set<string>();
  /** Whether Redis should keep the run for a later call, if this one ends now. */
  isWorthResuming = true;

  constructor(
    private readonly link: Link,
    private readonly store: RunStore,
    private readonly queue: Queue,
    private readonly work: Distribution,
    private readonly options: QueueOptions & { wait: number },
  ) {}

  async run(batch: Batch): Promise<void> {
    const { link, store, work } = this;
    const pending = new Set(batch.parts);
    this.pending = pending;
    await this.queue.drain();
    await store.define(batch.parts, batch.meanings ?? []);
    await store.want(batch.parts);
    const found = (await store.doneParts()).filter((part) => pending.has(part)).length;
    if (found > 0) this.tell(`Resuming with ${found} of ${pending.size} ${work.unit}s from Redis.`);
    for (;;) {
      work.signal?.throwIfAborted();
      batch.cutoff?.throwIfAborted();
      if (!(await store.renew())) throw link.error('Redis has lost this render; run the command again');
      // Read first: if no job is left now, all that they delivered is seen below.
      const isIdle = (await this.queue.getJobCountByTypes('waiting', 'active')) === 0;
      await this.collect(batch);
      if (pending.size === 0) return;
      await this.checkFailures();
      const workers = await findWorkers(link);
      this.checkWorkers(workers);
      this.jobs = isIdle ? [] : this.jobs.filter((parts) => parts.some((part) => pending.has(part)));
      await this.supply(Math.max(1, workers.count));
      const total = batch.parts.length;
      const done = total - pending.size;
      const stage = `${done} of ${total} ${work.unit}s, ${workers.count} worker${workers.count === 1 ? '' : 's'}`;
      work.onProgress?.({ stage, fraction: done / total });
      await link.nap(POLL_MILLISECONDS, batch.cutoff);
    }
  }

  private async collect({ take, stays }: Batch): Promise<void> {
    const { store, pending, work } = this;
    for (const part of (await store.doneParts()).filter((done) => pending.has(done))) {
      work.signal?.throwIfAborted();
      try {
        await take(part, decode(await store.result(part), `${work.unit} ${part} from a worker`));
      } catch (error) {
        // A result that can't be used must not come back on the next call.
        this.isWorthResuming = !(error instanceof InputError);
        throw error;
      }
      pending.delete(part);
      this.hasResults = true;
      if (!stays) await store.forget(part);
      this.lastSawWorker = performance.now();
    }
  }

  private async checkFailures(): Promise<void> {
    const [job] = await this.queue.getFailed(0, 0);
    if (!job) return;
    this.isWorthResuming = false;
    const [, wrongOption] = /^OptionError: (.*)/s.exec(job.failedReason) ?? [];
    if (wrongOption) throw new OptionError(wrongOption);
    throw this.link.error(`a worker failed on ${this.work.unit} ${job.data}: ${job.failedReason}`);
  }

  private checkWorkers({ count, otherBuilds }: Workers): void {
    const { link, options } = this;
    const mismatch = `version ${otherBuilds.join(' and ')}, and this is ${link.build}`;
    if (count > 0) {
      this.lastSawWorker = performance.now();
      if (otherBuilds.length > 0) this.tell(`Some workers are left out: they have ${mismatch}.`);
      return;
    }
    const problem =
      otherBuilds.length > 0
        ? `the workers have ${mismatch}; install the same version on every machine`
        : 'no worker is connected; start "lightweave worker --queue URL" on each machine';
    // After an outage, the workers need a moment to come back too.
    if (performance.now() - Math.max(this.lastSawWorker, link.lastOutage) < 1000 * options.wait) {
      this.tell(`Waiting up to ${options.wait} s: ${problem}.`);
      return;
    }
    this.isWorthResuming = this.hasResults;
    throw link.error(problem);
  }

  private async supply(workers: number): Promise<void> {
    const room = JOBS_EACH_WORKER * workers - this.jobs.length;
    const out = new Set(this.jobs.flat());
    const left = room > 0 ? [...this.pending].filter((part) => !out.has(part)) : [];
    const longest = this.work.unit === 'frame' ? MOST_JOB_PARTS : 1;
    const added: number[][] = [];
    while (added.length < room && left.length > 0) {
      // Runs shorten toward the end, so that the workers finish together.
      added.push(left.splice(0, Math.min(longest, Math.ceil(left.length / (JOBS_EACH_WORKER * workers)))));
    }
    if (added.length === 0) return;
    this.jobs.push(...added);
    // The id keeps a job that is still under way from an interrupted call from being added again.
    const opts = { attempts: ATTEMPTS, removeOnComplete: true };
    await this.queue.addBulk(
      added.map((data) => ({ name: 'parts', data, opts: { ...opts, jobId: `job-${data.join('-')}` } })),
    );
    await this.link.redis.publish(workerChannel(this.link, this.link.build), '');
  }

  private tell(text: string): void {
    if (!this.told.has(text)) this.options.onNotice?.(text);
    this.told.add(text);
  }
}
