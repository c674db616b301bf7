// The tile loop. A queue's worker runs the same one, a job at a time.
import { addRays, type Engine, type RayCounts } from '../backends/cpu/engine.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Executor, Job, JobResult, LitTile } from './job.ts';

/**
 * A way to light tiles, in three nested steps: what a round's tiles share, such as VPLs; what a tile's light groups
 * share, such as its rows; and one job. What a step allocates stays for as long as the steps inside it are used.
 */
export type Integrator = (round: number) => Promise<PassIntegrator>;
export type PassIntegrator = (job: Job) => Promise<TileIntegrator>;
export type TileIntegrator = (job: Job) => Promise<LitTile>;

const MAX_TILES = 2 ** 32;

/** A step's result on the heap's stack: what it is for, where it ends, and the rays that it took. */
interface Kept<T> {
  key: number;
  value: T;
  top: number;
  rays: RayCounts;
}

/**
 * Runs jobs on this process's engine. It keeps the last pass and tile above where the heap stood when it was made,
 * so whatever else uses the engine between two runs must free what it allocates, and not write below the heap's top.
 */
export class LocalExecutor implements Executor {
  private readonly bottom: number;
  private pass?: Kept<PassIntegrator>;
  private tile?: Kept<TileIntegrator>;

  constructor(
    private readonly engine: Engine,
    private readonly integrator: Integrator,
    private readonly timeline: Timeline,
  ) {
    this.bottom = engine.heap.top;
  }

  async run(jobs: Job[], take: (job: Job, result: JobResult) => void, cutoff?: AbortSignal): Promise<void> {
    const { engine } = this;
    const { signal } = engine;
    if (cutoff) engine.signal = signal ? AbortSignal.any([signal, cutoff]) : cutoff;
    try {
      await this.runEach(jobs, take);
    } finally {
      engine.signal = signal;
    }
  }

  private async runEach(jobs: Job[], take: (job: Job, result: JobResult) => void): Promise<void> {
    for (const job of jobs) {
      const { value: openTile, top, rays: passRays } = await this.passOf(job);
      await this.timeline.part(1 / jobs.length, async () => {
        const key = job.pass * MAX_TILES + job.tile;
        if (this.tile?.key !== key) {
          this.tile = undefined;
          this.tile = await this.step(key, top, () => openTile(job));
        }
        const { tile } = this;
        const { value, rays } = await this.step(job.group, tile.top, () => tile.value(job));
        this.engine.heap.top = tile.top;
        take(job, { ...value, rays: job.group === 0 ? addRays(rays, tile.rays) : rays, passRays });
      });
    }
  }

  private async passOf({ round }: Job): Promise<Kept<PassIntegrator>> {
    if (this.pass?.key !== round) {
      this.pass = this.tile = undefined;
      this.pass = await this.step(round, this.bottom, () => this.integrator(round));
    }
    return this.pass;
  }

  /** Frees what lies above `from`, and builds there. */
  private async step<T>(key: number, from: number, make: () => Promise<T>): Promise<Kept<T>> {
    const { engine } = this;
    const before = { ...engine.rays };
    engine.heap.top = from;
    const value = await make();
    return { key, value, top: engine.heap.top, rays: addRays(engine.rays, before, -1) };
  }
}
