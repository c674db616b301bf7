// A bake's way through the pipeline: unwrap, light the atlases' tiles wherever, then mend seams and pad the charts.

import type { Address } from '../backends/cpu/heap.ts';
import { refines, resolveSettings } from '../core/settings.ts';
import { type Costs, Timeline } from '../core/timeline.ts';
import { createImage } from '../film/image.ts';
import type { Rectangle } from '../gather/tile.ts';
import { inOrder, pause } from '../pace.ts';
import type { Film } from '../pipeline/film.ts';
import type { Buffers, Executor, Plan } from '../pipeline/job.ts';
import { LocalExecutor } from '../pipeline/local.ts';
import { runPipeline } from '../pipeline/pipeline.ts';
import { Goal } from '../pipeline/refine.ts';
import { groupLights } from '../relight/groups.ts';
import { mixSets } from '../relight/mix.ts';
import { type LightSet, lightSets } from '../relight/sets.ts';
import { estimateCosts } from '../render/costs.ts';
import { PreparedWorld } from '../render/prepare.ts';
import { InputError, OptionError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';
import { withParts } from '../scene/material.ts';
import { countTriangles, type Instance, type Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { emits } from '../world/materials.ts';
import type { World } from '../world/world.ts';
import { countTexels, finishAtlases, type RawAtlas } from './atlas/finish.ts';
import { type ChartInspector, type Layout, layOut } from './atlas/layout.ts';
import { findStitches } from './atlas/seams.ts';
import { explainDarkness } from './darkness.ts';
import { mixDirections } from './direction.ts';
import {
  atlasTiles,
  type BakeTask,
  type LightingUser,
  texelIntegrator,
  texelRows,
  withAtlasLighting,
} from './light-texels.ts';
import { type BakeOptions, checkBakeOptions, DEFAULT_SIZE, MOST_TEXELS, paddingOf, sharedOptions } from './options.ts';
import { bakeProbes } from './probes/index.ts';
import { BAKE_PATIENCE, bakeController, estimateAtlases } from './refine.ts';
import type { BakeResult, Placement } from './result.ts';
import { strayScales } from './scales.ts';
import { chooseSides } from './sides.ts';

/** Lends `work` an executor that lights the tiles of a bake somewhere else. */
export type BakeExecutor = (
  task: { scene: Scene; options: BakeOptions; plan: Plan },
  work: (executor: Executor) => Promise<BakeResult>,
) => Promise<BakeResult>;

/** Without the sky that a render adds to show a model off: a scene that has lights is baked with those alone. */
function withLights(scene: Scene, { sun, environment = scene.environment }: BakeOptions): Scene {
  const lights = sun ? [...scene.lights.filter(({ type }) => type !== 'directional'), sun] : scene.lights;
  const isLit = lights.length > 0 || scene.instances.some(({ material }) => emits(material) && !material.emissionMap);
  return { ...scene, lights, environment: environment ?? (isLit ? { radiance: [0, 0, 0] } : undefined) };
}

function bakeCosts(scene: Scene, options: BakeOptions): Costs {
  const { size = DEFAULT_SIZE } = options;
  const triangles = countTriangles(scene);
  const settings = resolveSettings(sharedOptions(options));
  const { upload, bvh, camera, survey, gloss, denoise, ...lighting } = estimateCosts(
    triangles,
    { width: size, height: size },
    settings,
  );
  const groups = (options.lightGroups && groupLights(scene).length) || 1;
  // Probes take about as many rows as an atlas of 512.
  const probes = options.probes ? estimateCosts(triangles, { width: 512, height: 512 }, settings).matrix : 0;
  const eachGroup = Object.entries({ ...lighting, texels: camera }).map(([stage, cost = 0]) => [stage, groups * cost]);
  return { upload, bvh, unwrap: 60 * triangles, probes, ...Object.fromEntries(eachGroup) };
}

/** Splits irradiance from coverage. The mean of the passes may have rounded that, and the flags. */
async function toRawAtlas({ colour, flags }: Buffers, signal?: AbortSignal): Promise<RawAtlas> {
  const { width, height, data } = colour;
  const count = width * height;
  const atlas = {
    image: createImage(width, height, 3),
    coverage: new Float32Array(count),
    flags: new Uint8Array(count),
  };
  for (let texel = 0; texel < count; texel++) {
    if (texel % (64 * width) === 0) await pause(signal);
    for (let k = 0; k < 3; k++) atlas.image.data[3 * texel + k] = Math.max(0, data[4 * texel + k]);
    atlas.coverage[texel] = Math.round(data[4 * texel + 3]);
    atlas.flags[texel] = Math.round(flags?.data[texel] ?? 0);
  }
  return atlas;
}

/** A scene with its BVH and its UVs, ready for its tiles to be lit. */
export class Baker {
  readonly plan: Plan;
  private readonly sets: LightSet[];

  private constructor(
    private readonly source: Scene,
    private readonly options: BakeOptions,
    readonly prepared: PreparedWorld,
    readonly layout: Layout,
    readonly backs: Uint8Array,
    private readonly timeline: Timeline,
  ) {
    const { size, atlasCount } = layout;
    this.sets = lightSets(options, () => prepared.groups);
    const groups = this.sets.length;
    if (groups * atlasCount * size ** 2 > MOST_TEXELS) {
      throw new OptionError(
        `${groups * atlasCount} atlases of size ${size} are past the limit of ${MOST_TEXELS} texels`,
      );
    }
    const tiles = atlasTiles(layout).map(({ sheet, inner }) => ({ sheet, area: inner }));
    this.plan = { size: { width: size, height: size }, tiles, groups };
  }

  static async open(scene: Scene, options: BakeOptions = {}): Promise<Baker> {
    checkBakeOptions(options);
    validateScene(scene);
    // Each copy of a mesh gets texels of its own.
    if (countTriangles(scene) > LIMITS.triangles) {
      throw new InputError('the scene', `a bake is limited to ${LIMITS.triangles} triangles, counting instances`);
    }
    const { threads, diffuseOnly, signal } = options;
    const lit = withLights(scene, options);
    const timeline = new Timeline(bakeCosts(lit, options), options.onProgress, options);
    const prepared = await PreparedWorld.build(lit, { threads, diffuseOnly, signal, studio: false }, () => timeline);
    try {
      let backs: Uint8Array = new Uint8Array();
      const inspect: ChartInspector = async (charts) => {
        const sides = await prepared.use((world) => chooseSides(world, charts, options.frontOnly), signal);
        backs = sides.backs;
        return sides.hidden;
      };
      const { instances } = prepared.scene;
      const layout = await timeline.stage('unwrap', (report) => layOut(instances, options, report, inspect));
      if (layout.texelSize === 0) throw new InputError('the scene', 'it has no surface that takes light');
      return new Baker(scene, options, prepared, layout, backs, timeline);
    } catch (error) {
      await prepared.dispose();
      throw error;
    }
  }

  /** Runs jobs of `plan` in this process, and keeps the VPLs from one run to the next. */
  executor(): Executor {
    const { timeline, options, sets } = this;
    return this.prepared.executor(
      (world) => new LocalExecutor(world.engine, texelIntegrator(this.taskIn(world), sets), timeline),
      options.signal,
    );
  }

  bake(executor: Executor = this.executor()): Promise<BakeResult> {
    const { plan, options, timeline } = this;
    const goal = new Goal(resolveSettings(sharedOptions(options)), timeline, BAKE_PATIENCE);
    const controller = refines(options) ? bakeController(goal, options.signal) : undefined;
    return runPipeline({ plan, executor, controller, resolve: (film) => this.resolve(film, goal) });
  }

  bakeWith(remote: BakeExecutor): Promise<BakeResult> {
    const options = { ...this.options, onProgress: this.timeline.relay };
    return remote({ scene: this.source, options, plan: this.plan }, (executor) => this.bake(executor));
  }

  /** Lends `work` VPLs of all the lights together, for rows of its own. Not before the last tile is lit. */
  withLighting<T>(work: LightingUser<T>): Promise<T> {
    const { lightGains, signal } = this.options;
    const [all] = lightSets({ lightGains }, () => this.prepared.groups);
    return this.prepared.use((world) => withAtlasLighting(this.taskIn(world), all, work), signal);
  }

  /** A row for each texel of an area, line by line, on the side that is baked. Those of unused texels are cleared. */
  texelRows(world: World, atlas: number, area: Rectangle): Promise<Address<'Row'>> {
    return texelRows(this.taskIn(world), atlas, area);
  }

  dispose(): Promise<void> {
    return this.prepared.dispose();
  }

  private taskIn(world: World): BakeTask {
    const { layout, backs, timeline, options } = this;
    const settings = resolveSettings(sharedOptions(options));
    const isBumpy = ({ material }: Instance, index: number): boolean =>
      layout.atlasOf[layout.starts[index]] >= 0 && withParts(material).some((part) => part.normalMap ?? part.bumpMap);
    const directional = options.direction ?? world.scene.instances.some(isBumpy);
    return { world, layout, backs, timeline, settings, directional, indirect: !!options.indirect };
  }

  private async resolve(film: Film, goal: Goal): Promise<BakeResult> {
    const { layout, prepared, timeline, options } = this;
    const { error: estimatedError } = await estimateAtlases(film, options.signal);
    const groups = await timeline.stage('seams', async () => {
      const stitches = await findStitches(prepared.scene.instances, layout, this.backs, options.signal);
      return inOrder(film.groups, async ({ sheets }, group) => {
        const atlases = await inOrder(sheets, async (sheet, atlas) => {
          // One direction serves all the groups, and is finished with the first.
          const parts = film.groups.flatMap((other) => other.sheets[atlas].direction ?? []);
          const direction = group === 0 && parts.length > 0 ? await mixDirections(parts, options.signal) : undefined;
          return { ...(await toRawAtlas(sheet, options.signal)), direction };
        });
        await finishAtlases(atlases, stitches, paddingOf(options), options.signal);
        return atlases;
      });
    });
    const lightmaps = groups[0].map(({ coverage, direction }, atlas) => {
      const images = groups.map((atlases) => atlases[atlas].image);
      return { ...mixSets(this.sets, images), coverage, ...(direction && { direction }) };
    });
    const texels = await countTexels(lightmaps, options.signal);
    const { threadCount: threads } = await prepared.use(async ({ engine }) => engine);
    const found = options.probes ? await this.withLighting((all, baked) => bakeProbes(all, baked, options)) : undefined;
    timeline.finish();
    return {
      lightmaps,
      placements: this.placements(),
      ...(found && { probes: found.probes }),
      notices: [
        ...prepared.notices,
        ...strayScales(this.source, options),
        ...layout.notices,
        ...goal.warnings,
        ...explainDarkness(prepared.scene, options, texels),
        ...(found?.notices ?? []),
      ],
      stats: {
        ...{ quality: options.quality ?? 'normal', threads, triangles: layout.chartOf.length },
        ...{ size: layout.size, atlases: layout.atlasCount, charts: layout.chartCount, ownUvs: layout.isOwn },
        density: 1 / layout.texelSize,
        ...{ usedTexels: texels.used, coverage: layout.coverage, estimatedError, passes: film.passes },
        seconds: { ...timeline.seconds, total: timeline.elapsed },
      },
    };
  }

  /** The staged scene has the source's instances in order, less some. */
  private placements(): (Placement | undefined)[] {
    const { starts, atlasOf, uvs } = this.layout;
    let next = 0;
    return this.source.instances.map(({ mesh, transform, material }) => {
      const staged = this.prepared.scene.instances[next];
      if (staged?.mesh !== mesh || staged.transform !== transform || staged.material.name !== material.name)
        return undefined;
      const [start, end] = [starts[next], starts[++next]];
      return atlasOf[start] < 0
        ? undefined
        : { atlases: atlasOf.slice(start, end), uvs: uvs.slice(6 * start, 6 * end) };
    });
  }
}
