// The scenes of docs/paper.md, and renders of them that are judged against all their VPLs.
import type { Solver } from '../../../src/backends/matrix-task.ts';
import {
  type Image,
  type PreparedScene,
  prepareScene,
  type RenderOptions,
  type RenderStats,
} from '../../../src/index.ts';
import { SOLVERS, type VplMethod } from '../../../src/methods/index.ts';
import { bruteReference, judge, type Reference } from '../../support/references.ts';
import { loadNamed, type SceneName } from '../../support/scenes.ts';

export interface View {
  scene: SceneName;
  width: number;
  height: number;
  vpls: number;
  /** Of its reference. Without one, nothing is judged. */
  stride?: number;
}

const FULL = { width: 1024, height: 768 };
const SMALL = { width: 400, height: 300 };

/** The paper's picture sizes and numbers of VPLs. The bedroom's reference is dense enough to show as a picture. */
export const FULL_VIEWS = {
  bedroom: { scene: 'demo:bedroom', ...FULL, vpls: 50_000, stride: 6 },
  classroom: { scene: 'overcast-classroom', ...FULL, vpls: 50_000, stride: 17 },
  tearoom: { scene: 'demo:tearoom', ...FULL, vpls: 231_000, stride: 23 },
  museum: { scene: 'demo:museum', width: 800, height: 600, vpls: 165_000 },
} satisfies Record<string, View>;

/** For whatever needs many renders. */
export const SMALL_VIEWS = {
  bedroom: { ...FULL_VIEWS.bedroom, ...SMALL, stride: 7 },
  classroom: { ...FULL_VIEWS.classroom, ...SMALL, stride: 7 },
  tearoom: { ...FULL_VIEWS.tearoom, ...SMALL, stride: 9 },
  staircase: { scene: 'staircase', ...SMALL, vpls: 50_000, stride: 7 },
} satisfies Record<string, View>;

export type Setting = RenderOptions & { method: VplMethod };

export interface Run {
  image: Image;
  stats: RenderStats;
  /** NaN for a view without a reference. */
  error: number;
  rays: number;
  seconds: number;
  /** Without the stages that all methods share. */
  ownSeconds: number;
}

const OWN_STAGES = ['slicing', 'cut', 'matrix', 'filter', 'denoise'];
/** `--quick` divides the sides and the VPLs by these. */
const QUICK = { side: 6, vpls: 10 };

export class Lab {
  private readonly scenes = new Map<SceneName, PreparedScene>();
  private readonly runs = new Map<string, Run>();

  constructor(private readonly quick: boolean) {}

  /** A render of a setting is made once. With `solver`, that takes the method's place. */
  async run(view: View, setting: Setting, solver?: Solver): Promise<Run> {
    const key = JSON.stringify([view, Object.entries(setting).sort()]);
    const known = solver ? undefined : this.runs.get(key);
    if (known) return known;
    const reference = view.stride ? await this.reference(view) : undefined;
    const scene = await this.prepared(view.scene);
    const original = SOLVERS[setting.method];
    SOLVERS[setting.method] = solver ?? original;
    const { image, stats } = await scene.render({ ...this.sizeOf(view), backend: 'cpu', ...setting }).finally(() => {
      SOLVERS[setting.method] = original;
    });
    const run = {
      ...{ image, stats, rays: stats.shadowRaysPerPixel, seconds: stats.seconds.total },
      error: reference ? judge(image, reference).error : Number.NaN,
      ownSeconds: OWN_STAGES.reduce((sum, stage) => sum + (stats.seconds[stage] ?? 0), 0),
    };
    console.error(`  ${view.scene} at ${stats.width}, ${JSON.stringify(setting)}: ${run.seconds.toFixed(1)} s`);
    if (!solver) this.runs.set(key, run);
    return run;
  }

  reference(view: View): Promise<Reference> {
    return bruteReference(view.scene, { ...this.sizeOf(view), diffuseOnly: true }, view.stride ?? 1);
  }

  async dispose(): Promise<void> {
    for (const scene of this.scenes.values()) await scene.dispose();
  }

  private sizeOf({ width, height, vpls }: View): RenderOptions {
    if (!this.quick) return { width, height, vpls };
    return { width: Math.round(width / QUICK.side), height: Math.round(height / QUICK.side), vpls: vpls / QUICK.vpls };
  }

  private async prepared(name: SceneName): Promise<PreparedScene> {
    const known = this.scenes.get(name);
    if (known) return known;
    const scene = await prepareScene(await loadNamed(name), { diffuseOnly: true });
    this.scenes.set(name, scene);
    return scene;
  }
}
