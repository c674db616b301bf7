// A bake in steps, so that its tiles can be lit in any order, or on different machines.

import { resolveSettings } from '../core/settings.ts';
import { type Costs, Timeline } from '../core/timeline.ts';
import { createImage, type Image } from '../film/image.ts';
import { planTiles, type TilePlan } from '../gather/tile.ts';
import { inOrder, pause } from '../pace.ts';
import { withGains } from '../relight/dim.ts';
import { groupLights, type LightGroup } from '../relight/groups.ts';
import { checkGainNames, gainOfLayer, mixLights } from '../relight/mix.ts';
import { estimateCosts } from '../render/costs.ts';
import { PreparedWorld } from '../render/prepare.ts';
import { InputError, OptionError } from '../scene/errors.ts';
import { LIMITS } from '../scene/limits.ts';
import type { Rgb } from '../scene/math.ts';
import { countTriangles, type Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { emits } from '../world/materials.ts';
import type { World } from '../world/world.ts';
import type { Canvas } from './atlas/fill.ts';
import { countTexels, finishAtlases } from './atlas/finish.ts';
import { type Layout, layOut } from './atlas/layout.ts';
import { findStitches } from './atlas/seams.ts';
import { withTileLighter } from './light-texels.ts';
import { type BakeOptions, checkBakeOptions, DEFAULT_SIZE, MOST_TEXELS, paddingOf, sharedOptions } from './options.ts';
import type { BakeResult, Placement } from './result.ts';
import { chooseSides } from './sides.ts';

/** Bounds the memory of a large atlas, and is the unit of work that machines share. */
const TILE_TEXELS = 1 << 18;
/** Covers the reach of the filters. */
const HALO = 16;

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
  const { upload, bvh, camera, survey, ...lighting } = estimateCosts(
    triangles,
    { width: size, height: size },
    settings,
  );
  const passes = (options.lightGroups && groupLights(scene).length) || 1;
  const eachPass = Object.entries({ ...lighting, texels: camera }).map(([stage, cost = 0]) => [stage, passes * cost]);
  return { upload, bvh, unwrap: 60 * triangles, ...Object.fromEntries(eachPass) };
}

/** A scene with its BVH and its UVs, ready for its tiles to be lit. */
export class Baker {
  private readonly plans: TilePlan[];
  /** The light groups that shine in each pass over the atlases. Without any, all lights do. */
  private readonly passes: (LightGroup[] | undefined)[];

  private constructor(
    private readonly source: Scene,
    private readonly options: BakeOptions,
    readonly prepared: PreparedWorld,
    readonly layout: Layout,
    private readonly backs: Uint8Array,
    private readonly timeline: Timeline,
  ) {
    const { size, atlasCount } = layout;
    const groups = options.lightGroups || options.lightGains ? prepared.groups : [];
    checkGainNames(
      options.lightGains ?? {},
      groups.map(({ layer }) => layer),
    );
    this.plans = planTiles({ width: size, height: size }, TILE_TEXELS, HALO);
    this.passes = groups.length === 0 ? [undefined] : options.lightGroups ? groups.map((group) => [group]) : [groups];
    if (this.passes.length * atlasCount * size ** 2 > MOST_TEXELS) {
      throw new OptionError(
        `${this.passes.length * atlasCount} atlases of size ${size} are past the limit of ${MOST_TEXELS} texels`,
      );
    }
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
    const timeline = new Timeline(bakeCosts(lit, options), options.onProgress);
    const prepared = await PreparedWorld.build(lit, { threads, diffuseOnly, signal }, () => timeline);
    try {
      const layout = await timeline.stage('unwrap', (report) => layOut(prepared.scene.instances, options, report));
      if (layout.texelSize === 0) throw new InputError('the scene', 'it has no surface that takes light');
      const backs = options.frontOnly
        ? new Uint8Array(layout.chartOf.length)
        : await prepared.use((world) => chooseSides(world, layout), signal);
      return new Baker(scene, options, prepared, layout, backs, timeline);
    } catch (error) {
      await prepared.dispose();
      throw error;
    }
  }

  /** Over all atlases and light groups. */
  get tileCount(): number {
    return this.passes.length * this.tilesEachPass;
  }

  /** Irradiance and coverage for the texels of each tile. A tile's depend only on the scene, the options and its number. */
  async bakeTiles(numbers: number[] = [...Array(this.tileCount).keys()]): Promise<Float32Array[]> {
    const { layout, backs, timeline, options, plans, tilesEachPass } = this;
    const wrong = numbers.findIndex((n) => !(Number.isInteger(n) && n >= 0 && n < this.tileCount));
    if (wrong >= 0) throw new OptionError(`there is no tile ${numbers[wrong]}; there are ${this.tileCount}, from 0`);
    const task = {
      layout,
      backs,
      timeline,
      indirect: !!options.indirect,
      settings: resolveSettings(sharedOptions(options)),
    };
    const tiles = new Array<Float32Array>(numbers.length);
    for (const [pass, groups] of this.passes.entries()) {
      const wanted = [...numbers.entries()].filter(([, n]) => Math.floor(n / tilesEachPass) === pass);
      if (wanted.length === 0) continue;
      timeline.share = 1 / this.passes.length;
      await this.withGroups(groups, (world) =>
        withTileLighter({ ...task, world }, async (light) => {
          timeline.share /= wanted.length;
          for (const [i, n] of wanted)
            tiles[i] = await light(Math.floor((n % tilesEachPass) / plans.length), plans[n % plans.length]);
        }),
      );
    }
    return tiles;
  }

  /** Joins all the tiles, given in the order of their numbers, then mends seams and pads the charts. */
  async assemble(tiles: Float32Array[]): Promise<BakeResult> {
    const { layout, prepared, timeline, options } = this;
    const passes = await timeline.stage('seams', async () => {
      const stitches = await findStitches(prepared.scene.instances, layout, this.backs, options.signal);
      return inOrder(this.passes, async (_, pass) => {
        const canvases = await inOrder([...Array(layout.atlasCount).keys()], (atlas) => this.join(tiles, pass, atlas));
        await finishAtlases(canvases, stitches, paddingOf(options), options.signal);
        return canvases;
      });
    });
    const names = options.lightGroups ? prepared.lightLayers : [];
    const lightmaps = passes[0].map(({ image, coverage }, atlas) => {
      const layers: Record<string, Image> = Object.fromEntries(
        names.map((name, pass) => [name, passes[pass][atlas].image]),
      );
      return { image: names.length > 0 ? mixLights(layers) : image, layers, coverage };
    });
    const { used, isLit } = await countTexels(lightmaps, options.signal);
    const { threadCount: threads } = await prepared.use(async ({ engine }) => engine);
    timeline.finish();
    return {
      lightmaps,
      placements: this.placements(),
      notices: [...prepared.notices, ...(isLit ? [] : ['The lightmap is black: no light reaches the baked sides.'])],
      stats: {
        ...{ quality: options.quality ?? 'normal', threads, triangles: layout.chartOf.length },
        ...{ size: layout.size, atlases: layout.atlasCount, charts: layout.chartCount, ownUvs: layout.isOwn },
        density: 1 / layout.texelSize,
        usedTexels: used,
        seconds: { ...timeline.seconds, total: timeline.elapsed },
      },
    };
  }

  dispose(): Promise<void> {
    return this.prepared.dispose();
  }

  private get tilesEachPass(): number {
    return this.layout.atlasCount * this.plans.length;
  }

  private withGroups(groups: LightGroup[] | undefined, work: (world: World) => Promise<void>): Promise<void> {
    const { lightGains = {}, signal } = this.options;
    return this.prepared.use((world) => {
      if (!groups) return work(world);
      const gains = new Map(
        groups.flatMap(({ layer, sources }) =>
          [...sources].map((source) => [source, gainOfLayer(lightGains, layer)] as const),
        ),
      );
      return withGains(world, (source): Rgb => gains.get(source) ?? [0, 0, 0], this.timeline, work);
    }, signal);
  }

  private async join(tiles: Float32Array[], pass: number, atlas: number): Promise<Canvas> {
    const { size } = this.layout;
    const [image, coverage] = [createImage(size, size, 3), new Float32Array(size * size)];
    for (const [index, { inner }] of this.plans.entries()) {
      const number = pass * this.tilesEachPass + atlas * this.plans.length + index;
      await pause(this.options.signal);
      const tile = tiles[number];
      if (tile?.length !== 4 * inner.width * inner.height)
        throw new OptionError(`tile ${number} is missing, or of another bake`);
      for (let i = 0; i < tile.length / 4; i++) {
        const texel = (inner.top + Math.floor(i / inner.width)) * size + inner.left + (i % inner.width);
        for (let k = 0; k < 3; k++) image.data[3 * texel + k] = Math.max(0, tile[4 * i + k]);
        coverage[texel] = tile[4 * i + 3];
      }
    }
    return { image, coverage };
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
