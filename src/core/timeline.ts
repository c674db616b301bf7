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
  gloss: 'Sampling gloss',
  nearField: 'Gathering near light',
  slicing: 'Slicing',
  cut: 'Cutting the light tree',
  matrix: 'Solving the lighting matrix',
  filter: 'Filtering',
  film: 'Developing',
  denoise: 'Denoising',
  backdrop: 'Drawing the backdrop',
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
  /** If more passes may follow the first, its stages make up only this share of the progress. */
  firstShare = 1;
  private refined = 0;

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
      const first = Math.min(1, (this.finished + cost * reached) / this.total);
      this.onProgress?.({ stage: LABELS[stage], fraction: Math.max(this.refined, this.firstShare * first) });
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

  /** Says how far the passes have come toward their end. */
  advance(fraction: number): void {
    this.refined = Math.max(this.refined, Math.min(1, fraction));
  }

  finish(): void {
    this.onProgress?.({ stage: 'Done', fraction: 1 });
  }
}
