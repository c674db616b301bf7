import { usableThreads } from '#threads';
import { acquireEngine, releaseEngine } from '../backends/cpu/engines.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { checkOptions } from '../core/check-options.ts';
import type { LightLayer, RenderOptions } from '../core/options.ts';
import type { RenderResult } from '../core/result.ts';
import { resolveSettings } from '../core/settings.ts';
import { Timeline } from '../core/timeline.ts';
import { unlessAborted } from '../pace.ts';
import type { Executor } from '../pipeline/job.ts';
import { groupLights, type LightGroup } from '../relight/groups.ts';
import { lightSets } from '../relight/sets.ts';
import { OptionError } from '../scene/errors.ts';
import type { Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { checkVariant } from '../scene/variants.ts';
import type { GeometryOptions } from '../world/geometry.ts';
import { type Bounds, buildWorld, type World } from '../world/world.ts';
import { LIGHT_OPTIONS, stageScenePaced } from './defaults.ts';
import { renderWorld, viewCosts } from './render-world.ts';
import { restage, withLightsOf } from './restage.ts';

/** The options that are built into a prepared scene. */
const FIXED = ['threads', 'environment', 'diffuseOnly'] as const;
const PREPARING = [...FIXED, ...LIGHT_OPTIONS, 'variant', 'signal', 'onProgress'] as const;

export type PrepareOptions = Pick<RenderOptions, (typeof PREPARING)[number]>;
export type ViewOptions = Omit<RenderOptions, (typeof FIXED)[number]>;

/** A scene with its BVH, textures and threads, kept for many renders. */
export interface PreparedScene {
  /** Of the geometry, in world space. */
  readonly bounds: Bounds;
  /** The names that `lightGroups` gives its layers and `lightGains` takes. */
  readonly lightLayers: LightLayer[];
  /**
   * Gives the same picture as `render`. Calls that overlap take turns. The variant is by default that given to
   * `prepareScene`. Changing it takes about as long as preparing did. The studio, sun, ground, background and the
   * sky's turn and strength have their defaults from there too, and cost next to nothing to change.
   */
  render(options?: ViewOptions): Promise<RenderResult>;
  /** Rejects the renders that are under way, and frees the memory and the threads. */
  dispose(): Promise<void>;
}

/** What a world was built from, and where it starts on the heap. */
interface Origin {
  source: Scene;
  options: PrepareOptions;
  geometry?: GeometryOptions;
  bottom: Address;
}

/** Owns a world and its engine, and lends them to one piece of work at a time. */
export class PreparedWorld implements PreparedScene {
  private readonly pending = new Set<AbortController>();
  private idle: Promise<void> = Promise.resolve();
  private disposal?: Promise<void>;
  private knownGroups?: LightGroup[];
  /** What the engine's memory holds. Nothing, after a change of variant that was cut short. */
  private built?: Pick<RenderOptions, 'variant'>;

  private constructor(
    private world: World | undefined,
    public scene: Scene,
    /** Before it was given any light. */
    private plain: Scene,
    readonly bounds: Bounds,
    public notices: string[],
    private readonly origin: Origin,
  ) {
    this.built = { variant: origin.options.variant };
  }

  /** @param timelineFor Gets the scene as it will be rendered, once that is known to be well formed. */
  static async build(
    source: Scene,
    options: PrepareOptions,
    timelineFor: (scene: Scene) => Timeline,
    geometry?: GeometryOptions,
  ) {
    options.signal?.throwIfAborted();
    // The threads start while the scene is checked.
    const engine = acquireEngine(usableThreads(options.threads));
    try {
      validateScene(source);
      const { scene, plain, notices } = await stageScenePaced(source, options);
      engine.signal = options.signal;
      const origin = { source, options, geometry, bottom: engine.heap.top };
      const world = await buildWorld(engine, scene, timelineFor(scene), geometry);
      engine.signal = undefined;
      engine.hold(false);
      return new PreparedWorld(world, scene, plain, world.bounds, notices, origin);
    } catch (error) {
      releaseEngine(engine);
      throw error;
    }
  }

  get variants(): string[] {
    return this.origin.source.variants ?? [];
  }

  get groups(): LightGroup[] {
    this.knownGroups ??= groupLights(this.scene);
    return this.knownGroups;
  }

  get lightLayers(): LightLayer[] {
    return this.groups.map(({ layer }) => layer);
  }

  /** Runs `work` when the earlier work has ended. What it allocates is freed again. */
  use<T>(work: (world: World) => Promise<T>, signal?: AbortSignal, variant = this.origin.options.variant): Promise<T> {
    const controller = new AbortController();
    const abort = (): void => controller.abort(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    this.pending.add(controller);
    const earlier = this.idle;
    const result = unlessAborted(earlier, controller.signal)
      .then(() => this.lend(work, controller.signal, variant))
      .finally(() => {
        signal?.removeEventListener('abort', abort);
        this.pending.delete(controller);
      });
    this.idle = Promise.allSettled([earlier, result]).then(() => {});
    return result;
  }

  /** An executor whose runs take their turns here. Nothing else may allocate in the world until its last run. */
  executor(create: (world: World) => Executor, signal?: AbortSignal): Executor {
    let own: Executor | undefined;
    const run: Executor['run'] = (jobs, take, cutoff) =>
      this.use((world) => {
        own ??= create(world);
        return own.run(jobs, take, cutoff);
      }, signal);
    return { run };
  }

  /** @param timeline Carries on from the preparation, for a render that made this world for itself. */
  async render(options: ViewOptions = {}, timeline?: Timeline): Promise<RenderResult> {
    checkOptions(options);
    const fixed = FIXED.find((key) => (options as RenderOptions)[key] !== undefined);
    if (fixed) throw new OptionError(`${fixed} is built into a prepared scene; give it to prepareScene`);
    checkVariant(this.origin.source, options.variant);
    const work = async (world: World): Promise<RenderResult> => {
      const staged = restage(this.plain, this.scene, this.origin.options, options);
      const settings = resolveSettings(options, (staged ?? this).scene);
      const sets = lightSets(settings, () => (staged ? groupLights(staged.scene) : this.groups));
      const own = timeline ?? new Timeline(viewCosts(this.scene, settings, sets.length), options.onProgress, settings);
      const draw = (lit: World): Promise<RenderResult> => renderWorld(lit, settings, own, sets);
      const result = await (staged ? withLightsOf(world, staged.scene, draw) : draw(world));
      return { ...result, notices: [...(staged ?? this).notices, ...result.notices] };
    };
    return this.use(work, options.signal, options.variant);
  }

  dispose(): Promise<void> {
    const { world } = this;
    this.world = undefined;
    for (const controller of this.pending) controller.abort(new DOMException('the scene was disposed', 'AbortError'));
    this.disposal ??= this.idle.then(() => world && releaseEngine(world.engine));
    return this.disposal;
  }

  /** Materials decide what emits, what rays pass and which default light is added, so all is built again. */
  private async changeVariant({ engine }: World, variant: string | undefined, signal: AbortSignal): Promise<World> {
    const { source, options, geometry, bottom } = this.origin;
    const { scene, plain, notices } = await stageScenePaced(source, { ...options, variant, signal });
    this.built = undefined;
    engine.heap.top = bottom;
    const world = await buildWorld(engine, scene, new Timeline(), geometry);
    signal.throwIfAborted();
    Object.assign(this, { world, scene, plain, notices, knownGroups: undefined, built: { variant } });
    return world;
  }

  private async lend<T>(work: (world: World) => Promise<T>, signal: AbortSignal, variant?: string): Promise<T> {
    const { world } = this;
    signal.throwIfAborted();
    if (!world) throw new OptionError('this scene has been disposed; prepare it again');
    const { engine } = world;
    if (engine.broken) throw new Error("an earlier failure stopped this scene's threads; prepare it again");
    engine.signal = signal;
    engine.hold(true);
    try {
      const isBuilt = this.built && this.built.variant === variant;
      const current = isBuilt ? world : await this.changeVariant(world, variant, signal);
      return await engine.heap.scoped(() => work(current));
    } finally {
      engine.signal = undefined;
      engine.hold(false);
    }
  }
}

/** As `prepareScene`, with the inside open to the rest of the package. */
export async function prepareWorld(scene: Scene, options: PrepareOptions = {}): Promise<PreparedWorld> {
  checkOptions(options);
  const misplaced = Object.keys(options).find((key) => !(PREPARING as readonly string[]).includes(key));
  if (misplaced) throw new OptionError(`${misplaced} belongs to each render, not to prepareScene`);
  return PreparedWorld.build(scene, options, () => new Timeline({ upload: 1, bvh: 8 }, options.onProgress));
}

/**
 * Builds a scene's BVH and textures once, for many renders. Don't change the scene while it is prepared.
 *
 * @example
 * const prepared = await prepareScene(scene);
 * for (const eye of eyes) pictures.push(await prepared.render({ eye }));
 * await prepared.dispose();
 */
export async function prepareScene(scene: Scene, options: PrepareOptions = {}): Promise<PreparedScene> {
  const prepared = await prepareWorld(scene, options);
  return {
    bounds: structuredClone(prepared.bounds),
    get lightLayers() {
      return prepared.lightLayers;
    },
    render: (view) => prepared.render(view),
    dispose: () => prepared.dispose(),
  };
}
