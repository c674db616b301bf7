import type { Progress, RenderOptions } from './options.ts';
import { refines } from './settings.ts';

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
  probes: 'Baking probes',
  paths: 'Tracing paths',
} as const;

export type Stage = keyof typeof LABELS;

/** What each stage is expected to cost, in any one unit. */
export type Costs = Partial<Record<Stage, number>>;

/** With a target error, the first pass is taken for this share of the work. */
const FIRST_PASS_SHARE = 0.15;
/** The passes end at this share of the progress, and the denoiser follows. */
const PASSES_SHARE = 0.97;

/** Times the stages of a render, and turns their progress into that of the whole. */
export class Timeline {
  readonly seconds: Partial<Record<Stage, number>> = {};
  private readonly start = performance.now();
  private readonly total: number;
  private finished = 0;
  /** The share of the picture that the running stages work on. */
  private share = 1;
  private refined = 0;
  private shown = 0;

  /** @param limits What ends the passes, if there may be several. `costs` are those of the first. */
  constructor(
    private readonly costs: Costs = {},
    private readonly onProgress?: (progress: Progress) => void,
    private readonly limits: Pick<RenderOptions, 'targetError' | 'time' | 'passes'> = {},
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
      this.show(LABELS[stage], Math.min(1, (this.finished + cost * reached) / this.total));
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

  /** Takes the progress of a pass that runs elsewhere, and does the rest of the work. */
  readonly relay = ({ stage, fraction }: Progress): void => {
    const own = Math.min(1, this.finished / this.total);
    this.show(stage, own + (1 - own) * fraction);
  };

  finish(): void {
    this.onProgress?.({ stage: 'Done', fraction: 1 });
  }

  /** @param first How far the first pass has come. */
  private show(stage: string, first: number): void {
    const { targetError, time = Infinity, passes = Infinity } = this.limits;
    const firstShare = Math.max(1 / passes, targetError ? FIRST_PASS_SHARE : 0);
    const timed = Math.min(first, this.elapsed / time);
    const ofPasses = PASSES_SHARE * Math.max(this.refined, first * firstShare, timed);
    this.shown = Math.max(this.shown, refines(this.limits) ? ofPasses : first);
    this.onProgress?.({ stage, fraction: this.shown });
  }
}
