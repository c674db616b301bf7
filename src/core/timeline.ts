import type { Progress } from './options.ts';

const LABELS = {
  upload: 'Placing the scene',
  bvh: 'Building the BVH',
  sources: 'Measuring the lights',
  survey: 'Surveying the view',
  vpls: 'Tracing VPLs',
  lightTree: 'Building the light tree',
  cache: 'Filling the irradiance cache',
  camera: 'Tracing camera rays',
  nearField: 'Gathering near light',
  slicing: 'Slicing',
  cut: 'Cutting the light tree',
  matrix: 'Solving the lighting matrix',
  filter: 'Filtering',
  film: 'Developing',
  layers: 'Tracing layers',
  unwrap: 'Unwrapping',
  texels: 'Placing texels',
  seams: 'Mending seams',
  paths: 'Tracing paths',
} as const;

export type Stage = keyof typeof LABELS;

/** What each stage is expected to cost, in any one unit. */
export type Costs = Partial<Record<Stage, number>>;

/** Times the stages of a render, and turns their progress into that of the whole. */
export class Timeline {
  readonly seconds: Partial<Record<Stage, number>> = {};
  private readonly start = performance.now();
  private readonly total: number;
  private finished = 0;
  /** The share of the picture that the running stages work on. */
  private share = 1;

  constructor(
    private readonly costs: Costs = {},
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    this.total = Object.values(costs).reduce((sum, cost) => sum + cost, 0) || 1;
  }

  get elapsed(): number {
    return (performance.now() - this.start) / 1000;
  }

  async stage<T>(stage: Stage, work: (onProgress: (fraction: number) => void) => Promise<T>): Promise<T> {
    const before = this.elapsed;
    const cost = (this.costs[stage] ?? 0) * this.share;
    let reached = 0;
    const report = (fraction: number): void => {
      reached = Math.max(reached, Math.min(1, fraction) || 0);
      this.onProgress?.({ stage: LABELS[stage], fraction: Math.min(1, (this.finished + cost * reached) / this.total) });
    };
    report(0);
    const result = await work(report);
    this.finished += cost;
    this.seconds[stage] = (this.seconds[stage] ?? 0) + this.elapsed - before;
    return result;
  }

  /** The stages of `work` do this share of what those around it do. */
  async part<T>(share: number, work: () => Promise<T>): Promise<T> {
    const whole = this.share;
    this.share *= share;
    try {
      return await work();
    } finally {
      this.share = whole;
    }
  }

  finish(): void {
    this.onProgress?.({ stage: 'Done', fraction: 1 });
  }
}
