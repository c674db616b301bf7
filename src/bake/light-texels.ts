// The texels of atlases as receivers.

import { LightKind } from '../backends/cpu/generated/layouts.ts';
import { type Address, tagOf } from '../backends/cpu/heap.ts';
import { type Effort, effortFor, refines, type Settings } from '../core/settings.ts';
import { Timeline } from '../core/timeline.ts';
import { createImage } from '../film/image.ts';
import type { TileContext } from '../gather/light-tile.ts';
import type { Lighting } from '../gather/lighting.ts';
import { createTile, planTiles, type Rectangle } from '../gather/tile.ts';
import { SURVEY_BATCH, surveyReceivers } from '../lights/survey.ts';
import { readErrors } from '../pipeline/buffers.ts';
import type { Buffers } from '../pipeline/job.ts';
import type { Integrator } from '../pipeline/local.ts';
import { lightGroups, type Receivers, type SheetTile, withLighting } from '../pipeline/many-lights.ts';
import type { LightSet } from '../relight/sets.ts';
import type { World } from '../world/world.ts';
import type { Layout } from './atlas/layout.ts';
import { scatteredSites, texelSites } from './sites.ts';

export interface BakeTask {
  world: World;
  layout: Layout;
  /** For each triangle, whether its back is baked. */
  backs: Uint8Array;
  indirect: boolean;
  settings: Settings;
  timeline: Timeline;
}

/** Bounds the memory of a large atlas, and is the unit of work that machines share. */
const TILE_TEXELS = 1 << 18;
/** Covers the reach of the rows' denoiser. */
const HALO = 16;
/** The outer texels of a chart lie right in the corners, where half of the light is near field, and padding repeats them. */
const CORNER_BOOST = 4;

function bakeEffort(settings: Settings, { atlasCount, size }: Layout): Effort {
  const { nearSamples, ...effort } = effortFor(settings, atlasCount * size ** 2);
  // The survey seeds the irradiance cache, which a small atlas needs as much as a large one.
  const { surveyPoints } = effortFor(settings, Infinity);
  return { ...effort, surveyPoints, spacing: 1, nearSamples: CORNER_BOOST * nearSamples };
}

/** The same lighting with only its bounce VPLs, whose trees are the last. */
function bouncesOf({ engine: { heap } }: World, lighting: Lighting): Lighting {
  const tree = heap.getAll('LightTree', lighting.tree);
  const rootCount = heap
    .integers(tree.roots, tree.rootCount)
    .filter(
      (root) => tagOf(heap.get('LightNode', (root >>> 0) as Address<'LightNode'>, 'axis')) === LightKind.Bounce,
    ).length;
  const roots = tree.roots + 4 * (tree.rootCount - rootCount);
  return { ...lighting, indirectOnly: true, tree: heap.create('LightTree', { ...tree, roots, rootCount }) };
}

export function atlasTiles({ size, atlasCount }: Layout): SheetTile[] {
  const plans = planTiles({ width: size, height: size }, TILE_TEXELS, HALO);
  return Array.from({ length: atlasCount }, (_, sheet) => plans.map((plan) => ({ ...plan, sheet }))).flat();
}

/** The colour is irradiance, with coverage. */
function atlasReceivers(task: BakeTask): Receivers {
  const { layout, settings, timeline } = task;
  const world = { ...task.world, bumpy: false };
  const { engine } = world;
  const { heap } = engine;
  const fields = { backs: heap.copy(task.backs), leastFootprint: layout.texelSize * world.frame.scale };
  return {
    ...{ world, settings, timeline, tiles: atlasTiles(layout), channels: 4, glossCamera: 0 },
    effortOf: (own) => bakeEffort(own, layout),
    survey: (seed, effort) =>
      timeline.stage('survey', async () => {
        const triangles = [...layout.chartOf.keys()].filter((triangle) => layout.chartOf[triangle] >= 0);
        const count = effort.surveyPoints;
        const receivers = heap.records('Row', count);
        const sites = await scatteredSites(world, layout, [{ triangles, count }]);
        const job = heap.create('TexelJob', { ...fields, receivers, count, batch: SURVEY_BATCH, sites });
        await engine.run('placeReceivers', job, Math.ceil(count / SURVEY_BATCH));
        return surveyReceivers(engine, receivers, count, seed);
      }),
    async place({ world: { sources }, lighting }, plan) {
      const { sheet, inner, outer } = plan;
      const spareRows = Math.min(1, sources.points + sources.suns);
      const tile = createTile(engine, outer, spareRows, false);
      heap.integers(heap.get('Tile', tile, 'rowCount'), 1)[0] += spareRows * outer.width * outer.height;
      await timeline.stage('texels', (onProgress) =>
        heap.scoped(async () => {
          const job = { ...fields, tile, clamp: lighting.clamp, sites: await texelSites(world, layout, sheet, outer) };
          return engine.run('placeTexels', heap.create('TexelJob', job), outer.height, { onProgress });
        }),
      );
      const shade = async (): Promise<void> => {
        const cells = heap.floats(heap.get('Tile', tile, 'cells'), 4 * outer.width * outer.height);
        for (let at = 0; at < cells.length; at += 4) cells[at] = cells[at + 1] = cells[at + 2] = 0;
        heap.set('Tile', tile, { notes: heap.zeros(16 * outer.width * outer.height) });
      };
      const read = async (context: TileContext): Promise<Partial<Buffers>> => {
        const { variance, bias } = readErrors(context, tile, plan);
        if (!refines(settings)) return { variance, bias };
        const samples = createImage(inner.width, inner.height, 1);
        samples.data.fill(context.effort.precision);
        return { variance, bias, samples };
      };
      return { tile, shade, read };
    },
  };
}

export function texelIntegrator(task: BakeTask, sets: LightSet[]): Integrator {
  const receivers = atlasReceivers(task);
  return async (pass) => {
    const groups = await lightGroups(receivers, sets, pass);
    if (!task.indirect) return withLighting(receivers, groups, pass);
    const bounces = groups.map((group) => ({ ...group, lighting: bouncesOf(group.world, group.lighting) }));
    return withLighting(receivers, bounces, pass);
  };
}

/** A row for each texel of an area, line by line, on the side that is baked. Those of unused texels are cleared. */
export async function texelRows(
  { world, layout, backs }: Pick<BakeTask, 'world' | 'layout' | 'backs'>,
  atlas: number,
  area: Rectangle,
): Promise<Address<'Row'>> {
  const { engine, frame } = world;
  const { heap } = engine;
  const count = area.width * area.height;
  const receivers = heap.records('Row', count);
  await heap.scoped(async () => {
    const job = heap.create('TexelJob', {
      ...{ receivers, count, batch: SURVEY_BATCH, backs: heap.copy(backs) },
      leastFootprint: layout.texelSize * frame.scale,
      sites: await texelSites(world, layout, atlas, area),
    });
    await engine.run('placeReceivers', job, Math.ceil(count / SURVEY_BATCH));
  });
  return receivers;
}

/** `baked` has only the light that the lightmaps hold. */
export type LightingUser<T> = (all: TileContext, baked: TileContext) => Promise<T>;

/** Lends `work` the VPLs that all of the atlases' texels call for, to light rows of its own. */
export async function withAtlasLighting<T>(task: BakeTask, set: LightSet, work: LightingUser<T>): Promise<T> {
  const { settings, layout, indirect } = task;
  const timeline = new Timeline();
  const [{ world, lighting, shine }] = await lightGroups(atlasReceivers({ ...task, timeline }), [set]);
  const effort = bakeEffort(settings, layout);
  const all = { world: { ...world, bumpy: task.world.bumpy }, lighting, settings, effort, timeline: task.timeline };
  return shine(() => work(all, indirect ? { ...all, lighting: bouncesOf(world, lighting) } : all));
}
