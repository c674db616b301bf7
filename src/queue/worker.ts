// The worker's side. Each render has a BullMQ queue of its own, which is what lets it vanish whole when it ends.
import type { Job, Worker } from 'bullmq';
import { checkOptions } from '../core/check-options.ts';
import { InputError, OptionError } from '../scene/errors.ts';
import { type LeaseKeeper, startLeaseKeeper } from './lease.ts';
import { Link } from './link.ts';
import type { QueueWorker, WorkerOptions } from './options.ts';
import { workerChannel } from './presence.ts';
import { PREFIX, RunStore } from './store.ts';
import { checkParts } from './task.ts';
import { encode } from './wire/encode.ts';
import { Workbench } from './workbench.ts';

const DEFAULT_LEASE_SECONDS = 15;
const LEASE_RANGE = [0.5, 3600];
const POLL_MILLISECONDS = 500;
/** A job that has outlived more workers than this is taken to be what kills them. */
const MOST_STALLS = 3;
/** The longest that stopping waits for Redis. */
const STOP_MILLISECONDS = 3000;

interface Source {
  store: RunStore;
  queue: Worker;
}

class JobLoop implements QueueWorker {
  private readonly sources = new Map<string, Source>();
  private readonly token = crypto.randomUUID();
  private readonly finished: Promise<void>;
  private lastServed?: string;
  private stopping = false;

  constructor(
    private readonly link: Link,
    private readonly keeper: LeaseKeeper,
    private readonly bench: Workbench,
    private readonly leaseMilliseconds: number,
    private readonly log: (text: string) => void,
  ) {
    this.finished = this.loop();
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.link.ring();
    await this.bench.clear();
    await Promise.race([this.finished, new Promise((resolve) => setTimeout(resolve, STOP_MILLISECONDS).unref())]);
    for (const { queue } of this.sources.values()) void queue.close(true);
    this.keeper.stop();
    this.link.close();
  }

  private async loop(): Promise<void> {
    let lastFault: string | undefined;
    while (!this.stopping) {
      try {
        await this.followRuns();
        if (await this.serveOne()) continue;
        lastFault = undefined;
      } catch (error) {
        const fault = this.link.describe(error);
        if (fault !== lastFault && !this.stopping) this.log(`Carrying on after a fault: ${fault}`);
        lastFault = fault;
      }
      await this.link.nap(POLL_MILLISECONDS);
    }
    await this.bench.clear();
  }

  private async followRuns(): Promise<void> {
    const { link, sources, leaseMilliseconds } = this;
    const stores = await RunStore.list(link);
    for (const [id, { store, queue }] of sources) {
      if (stores.some((living) => living.id === id)) continue;
      sources.delete(id);
      await queue.close(true);
      await this.bench.clear(id);
      // BullMQ's look for stalled jobs may have written a key after the caller's own sweep.
      await store.sweep();
    }
    for (const store of stores.filter(({ id }) => !sources.has(id))) {
      const queue = new link.bullmq.Worker(store.id, null, {
        connection: link.redis,
        prefix: PREFIX,
        lockDuration: leaseMilliseconds,
        stalledInterval: Math.round(leaseMilliseconds / 3),
        maxStalledCount: MOST_STALLS,
      });
      // The command that met the error rejects with it too.
      queue.on('error', () => {});
      sources.set(store.id, { store, queue });
      await queue.startStalledCheckTimer();
    }
  }

  /** Stays with the prepared render while it has jobs, and otherwise turns to the oldest. */
  private async serveOne(): Promise<boolean> {
    const rank = ({ store }: Source): number => (store.id === this.lastServed ? 0 : 1);
    for (const { store, queue } of [...this.sources.values()].sort((a, b) => rank(a) - rank(b))) {
      const job = await queue.getNextJob(this.token, { block: false });
      if (!job) continue;
      this.lastServed = store.id;
      this.keeper.keep({
        key: `${queue.toKey(job.id as string)}:lock`,
        token: this.token,
        milliseconds: this.leaseMilliseconds,
      });
      await this.serve(job, store).finally(() => this.keeper.keep());
      return true;
    }
    return false;
  }

  private async serve(job: Job, store: RunStore): Promise<void> {
    const { link, token, leaseMilliseconds } = this;
    const renew = async (): Promise<void> => {
      await job.extendLock(token, leaseMilliseconds);
      if (!(await store.record())) await this.bench.clear(store.id);
    };
    const timer = setInterval(() => renew().catch(() => {}), leaseMilliseconds / 5);
    try {
      await this.renderParts(job, store);
    } catch (error) {
      await this.bench.clear();
      if (this.stopping) await job.moveToWait(token);
      else if (await store.record()) await job.moveToFailed(this.failure(error), token, false);
      await link.redis.publish(store.channel, '');
      return;
    } finally {
      clearInterval(timer);
    }
    // This fails if the render has ended or the job has gone to another worker. Either way nothing is left to do.
    await job.moveToCompleted(null, token, false).catch(() => {});
  }

  private async renderParts(job: Job, store: RunStore): Promise<void> {
    for (const part of checkParts(job.data)) {
      // Read first: a part that is still wanted afterwards had its meaning then.
      const meaning = await store.meaningOf(part);
      if (!(await store.isWanted(part))) continue;
      if (job.deferredFailure) throw new InputError('the job', `${MOST_STALLS + 1} workers have died on it`);
      const name = `part ${part} of render ${store.id.slice(0, 8)}`;
      this.log(`Starting ${name}.`);
      const renderer = await this.bench.rendererFor(store);
      if (this.stopping) throw new Error('the worker is stopping');
      await store.deliver(part, encode(await renderer.render(part, meaning), name));
      this.log(`Finished ${name}.`);
    }
  }

  /** Bad input would fail again anywhere, so it gets no second try. */
  private failure(error: unknown): Error {
    const text = this.link.describe(error);
    this.log(`Failed: ${text}`);
    const { UnrecoverableError } = this.link.bullmq;
    if (error instanceof OptionError) return new UnrecoverableError(`OptionError: ${text}`);
    return error instanceof InputError ? new UnrecoverableError(text) : new Error(text);
  }
}

/** Renders the jobs of a queue, one at a time, until it is stopped. It outlasts a restart of Redis. */
export async function startWorker(options: WorkerOptions): Promise<QueueWorker> {
  const { url, threads, lease = DEFAULT_LEASE_SECONDS, log = () => {} } = options;
  checkOptions({ threads });
  if (typeof lease !== 'number' || !(lease >= LEASE_RANGE[0] && lease <= LEASE_RANGE[1])) {
    throw new OptionError(`the lease must be from ${LEASE_RANGE.join(' to ')} seconds, not ${lease}`);
  }
  const link = await Link.open(url, Number.POSITIVE_INFINITY);
  await link.listener.subscribe(workerChannel(link, link.build)).catch((error) => {
    link.close();
    throw link.error(`Redis refused a command: ${link.describe(error)}`);
  });
  link.onReach = (isReached) =>
    log(isReached ? 'The connection to Redis is back.' : 'The connection to Redis is lost or silent; trying again.');
  const keeper = await startLeaseKeeper(link.server);
  log(`Version ${link.build}, waiting for jobs from ${link.address.label}.`);
  return new JobLoop(link, keeper, new Workbench(threads, log), Math.round(1000 * lease), log);
}
