import { explainCap, hasRoomForThreads, startThread } from '#threads';
import type { KernelJobs, KernelName } from './generated/layouts.ts';
import { type Address, Heap, OutOfMemoryError, type RecordName, sizeOf } from './heap.ts';
import type { KernelThread } from './worker.ts';

export type JobOf<K extends KernelName> = Address<KernelJobs[NoInfer<K>]>;

export interface RunOptions {
  /** Memory that each item may use for itself. */
  scratchBytes?: number;
  /** Called now and then with the share of the items that have been started. */
  onProgress?: (fraction: number) => void;
}

export interface RayCounts {
  shadow: number;
  other: number;
}

export const addRays = (a: RayCounts, b: RayCounts, factor = 1): RayCounts => ({
  shadow: a.shadow + factor * b.shadow,
  other: a.other + factor * b.other,
});

const DEFAULT_SCRATCH_BYTES = 4 << 20;
const PROGRESS_MILLISECONDS = 50;

/** The kernels, their memory and the threads that run them. It runs one job at a time. */
export class Engine {
  readonly heap = new Heap();
  /** All rays traced since it was last reset. */
  rays: RayCounts = { shadow: 0, other: 0 };
  /** The `Scene` record that kernels see. */
  scene: Address<'Scene'> = 0;
  /** Aborting makes the running job, and every later one, reject. */
  signal?: AbortSignal;
  /** Set when a thread has failed, after which the engine is of no more use. */
  broken = false;
  private readonly threads: KernelThread[];
  private readonly started: Promise<unknown>;

  constructor(
    module: Promise<WebAssembly.Module>,
    readonly threadCount: number,
  ) {
    if (!hasRoomForThreads(threadCount)) throw new OutOfMemoryError(explainCap());
    this.threads = Array.from({ length: threadCount }, startThread);
    this.started = module.then((compiled) =>
      Promise.all(this.threads.map((thread) => thread.send({ module: compiled, memory: this.heap.memory }))).then(
        (replies) => this.check(replies),
      ),
    );
    // A failure is reported by the first job.
    this.started.catch(() => {});
  }

  /** Calls `kernel(job, item)` for each item below `count`, spread over the threads. */
  async run<K extends KernelName>(kernel: K, job: JobOf<K>, count: number, options: RunOptions = {}): Promise<void> {
    await this.started;
    const { heap, signal } = this;
    signal?.throwIfAborted();
    const scratchBytes = DEFAULT_SCRATCH_BYTES + Math.ceil(options.scratchBytes ?? 0);
    const affordable = Math.max(1, Math.floor((heap.available - 4096) / (scratchBytes + 4096)));
    const threads = this.threads.slice(0, Math.min(count, affordable));
    await heap.scoped(async () => {
      const counter = heap.zeros(4);
      const states = threads.map(() => {
        const scratchStart = heap.allocate(scratchBytes);
        return heap.create('Thread', { scene: this.scene, scratchStart, scratchEnd: scratchStart + scratchBytes });
      });
      const next = heap.integers(counter, 1);
      const skipRest = (): void => void Atomics.store(next, 0, count);
      let progressFailure: { error: unknown } | undefined;
      const report = (): void => {
        try {
          options.onProgress?.(Math.max(0, Math.min(count, Atomics.load(next, 0)) - threads.length) / count);
        } catch (error) {
          progressFailure = { error };
          skipRest();
        }
      };
      const timer = options.onProgress && setInterval(report, PROGRESS_MILLISECONDS);
      signal?.addEventListener('abort', skipRest);
      const replies = await Promise.all(
        threads.map((thread, i) => thread.send({ kernel, job, count, counter, thread: states[i] })),
      );
      clearInterval(timer);
      signal?.removeEventListener('abort', skipRest);
      this.check(replies);
      if (progressFailure) throw progressFailure.error;
      for (const state of states) {
        this.rays.shadow += heap.get('Thread', state, 'shadowRays');
        this.rays.other += heap.get('Thread', state, 'otherRays');
      }
    });
    signal?.throwIfAborted();
  }

  /** Room for the tasks of `runTasks`; at most `capacity` are pending at a time. */
  createQueue(task: RecordName, capacity: number): Address<'TaskQueue'> {
    const [current, next] = [0, 1].map(() => this.heap.allocate(sizeOf(task) * capacity));
    return this.heap.create('TaskQueue', { current, next });
  }

  /** Runs the queue's pending tasks, then those that they leave, until there are none. */
  async runTasks<K extends KernelName>(
    kernel: K,
    job: JobOf<K>,
    queue: Address<'TaskQueue'>,
    options?: RunOptions,
  ): Promise<void> {
    for (;;) {
      const { current, next, nextCount } = this.heap.getAll('TaskQueue', queue);
      if (nextCount === 0) return;
      this.heap.set('TaskQueue', queue, { current: next, next: current, nextCount: 0 });
      await this.run(kernel, job, nextCount, options);
    }
  }

  /** Whether the threads keep the process alive. */
  hold(held: boolean): void {
    for (const thread of this.threads) thread.hold(held);
  }

  stop(): void {
    this.broken = true;
    for (const thread of this.threads) thread.stop();
  }

  private check(replies: (string | null)[]): void {
    const failure = replies.find((reply) => reply !== null);
    if (!failure) return;
    this.broken = true;
    // The kernels trap on purpose only when their memory runs out.
    if (failure.includes('unreachable')) throw Object.assign(new OutOfMemoryError(), { cause: failure });
    throw new Error(`a render thread failed: ${failure}`);
  }
}
