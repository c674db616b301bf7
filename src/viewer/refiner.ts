// Decides what to render next: previews while the view changes, then ever better pictures while it rests.
import type { Progress } from '../core/options.ts';
import type { RenderResult } from '../core/result.ts';
import type { ViewOptions } from '../render/prepare.ts';
import type { Renderer } from './renderer.ts';

export type Step = 'preview' | 'draft' | 'final' | 'rival' | 'lights' | 'passes';

export interface Plan {
  view: ViewOptions & { width: number; height: number };
  /** The method to compare with. */
  rival?: ViewOptions['method'];
  separateLights: boolean;
  /** Whether passes follow the other steps. */
  refine?: boolean;
}

export interface RefinerEvents {
  plan(): Plan | undefined;
  progress(step: Step, progress: Progress): void;
  picture(step: Step, result: RenderResult, options: ViewOptions): void;
  rest(): void;
  failure(error: unknown): void;
}

const PREVIEW_SECONDS = 0.08;
const PREVIEW_VPLS = 1500;
const [FEWEST_PREVIEW_PIXELS, MOST_PREVIEW_PIXELS] = [8000, 160_000];
/** How long the view must stay as it is before better pictures start. */
const REST_MILLISECONDS = 120;

/** Where refining ends: about one step of an 8-bit screen, or when that is out of reach. */
const REFINED = { targetError: 0.004, passes: 200 };

function laterSteps({ view, rival, separateLights, refine }: Plan): [Step, ViewOptions][] {
  const steps: [Step, ViewOptions | false][] = [
    [
      'draft',
      !view.debugView &&
        (view.quality !== 'draft' || view.method !== 'weave') && { ...view, method: 'weave', quality: 'draft' },
    ],
    ['final', view],
    ['rival', !!rival && { ...view, method: rival }],
    ['lights', separateLights && { ...view, lightGains: undefined, lightGroups: true }],
    ['passes', !!refine && !rival && { ...view, ...REFINED }],
  ];
  return steps.filter((step): step is [Step, ViewOptions] => !!step[1]);
}

export class Refiner {
  private previewPixels = 2 * FEWEST_PREVIEW_PIXELS;
  private refinement = new AbortController();
  private isStale = false;
  private isPreviewing = false;
  private restTimer?: ReturnType<typeof setTimeout>;
  /** The steps whose pictures are of the present view. */
  private readonly done = new Set<Step>();
  /** Of the best picture of the present view. */
  private passes = 1;

  constructor(
    private readonly renderer: Renderer,
    private readonly events: RefinerEvents,
  ) {}

  /** The view has changed. A preview under way may finish, or steady motion would never show one. */
  restart(): void {
    this.pause();
    this.done.clear();
    this.passes = 1;
    this.isStale = true;
    if (!this.isPreviewing) this.preview().catch(this.events.failure);
  }

  /** Cancels the better pictures, until `resume`. */
  pause(): void {
    this.refinement.abort();
    clearTimeout(this.restTimer);
  }

  /** Goes on with the steps that are not done. `again` counts as not done. */
  resume(...again: Step[]): void {
    this.pause();
    for (const step of again) this.done.delete(step);
    if (this.isPreviewing) return;
    this.refinement = new AbortController();
    const { signal } = this.refinement;
    this.refine(signal).catch((error) => signal.aborted || this.events.failure(error));
  }

  private async preview(): Promise<void> {
    this.isPreviewing = true;
    try {
      for (let plan = this.events.plan(); plan && this.isStale; plan = this.events.plan()) {
        this.isStale = false;
        const { view } = plan;
        const shrink = Math.min(1, Math.sqrt(this.previewPixels / (view.width * view.height)));
        const [width, height] = [view.width, view.height].map((side) => Math.ceil(side * shrink));
        const quick = { method: 'weave', quality: 'draft', vpls: PREVIEW_VPLS, aperture: 0 } as const;
        const options = { ...view, width, height, ...quick };
        const result = await this.renderer.call('render', options);
        const wanted = this.previewPixels * Math.sqrt(PREVIEW_SECONDS / result.stats.seconds.total);
        this.previewPixels = Math.max(FEWEST_PREVIEW_PIXELS, Math.min(MOST_PREVIEW_PIXELS, wanted));
        this.events.picture('preview', result, options);
      }
    } finally {
      this.isPreviewing = false;
    }
    this.restTimer = setTimeout(() => this.resume(), REST_MILLISECONDS);
  }

  private async refine(signal: AbortSignal): Promise<void> {
    const plan = this.events.plan();
    if (!plan) return;
    for (const [step, options] of laterSteps(plan)) {
      if (this.done.has(step)) continue;
      const onProgress = (progress: Progress): void => this.events.progress(step, progress);
      onProgress({ stage: 'Starting', fraction: 0 });
      const show = (picture: RenderResult): void => this.show(step, picture, options);
      const result = await this.renderer.call('render', options, { signal, onProgress, onPicture: show });
      this.done.add(step);
      show(result);
    }
    this.events.rest();
  }

  /** Passes start from the first after each pause, and are shown once they are past those on the screen. */
  private show(step: Step, result: RenderResult, options: ViewOptions): void {
    if (step === 'passes') {
      const { passes = 1 } = result.stats;
      if (passes <= this.passes) return;
      this.passes = passes;
    }
    this.events.picture(step, result, options);
  }
}
