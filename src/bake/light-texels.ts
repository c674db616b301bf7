// The texels of atlases as receivers.

import { LightKind } from '../backends/cpu/generated/layouts.ts';
import { type Address, type Fields, tagOf } from '../backends/cpu/heap.ts';
import { type Effort, effortFor, refines, resolveSettings, type Settings } from '../core/settings.ts';
import { Timeline } from '../core/timeline.ts';
import { createImage, type Image } from '../film/image.ts';
import type { TileContext } from '../gather/light-tile.ts';
import type { Lighting } from '../gather/lighting.ts';
import { createTile, planTiles, type Rectangle } from '../gather/tile.ts';
import { SURVEY_BATCH, surveyReceivers } from '../lights/survey.ts';
import { weaveSettings } from '../methods/weave-settings.ts';
import { inOrder } from '../pace.ts';
import { readErrors } from '../pipeline/buffers.ts';
import type { Buffers, LitTile } from '../pipeline/job.ts';
import type { Integrator } from '../pipeline/local.ts';
import { lightGroups, type PlacedTile, type Receivers, type SheetTile, withLighting } from '../pipeline/many-lights.ts';
import type { LightSet } from '../relight/sets.ts';
import type { World } from '../world/world.ts';
import type { Layout } from './atlas/layout.ts';
import { lightDirections } from './direction.ts';
import { type Faces, scatteredSites, texelSites, uploadAtlas } from './sites.ts';
import { DARK, findZones, type Zone, type Zoning, zoneSites } from './zones.ts';

export interface BakeTask extends Faces {
  world: World;
  indirect: boolean;
  /** Whether tiles get the buffer `direction`. */
  directional: boolean;
  settings: Settings;
  timeline: Timeline;
}

/** Bounds the memory of a large atlas, and is the unit of work that machines share. */
const TILE_TEXELS = 1 << 18;
/** Covers the reach of the rows' denoiser. */
const HALO = 16;
/** The outer texels of a chart lie right in the corners, where half of the light is near field, and padding repeats them. */
const CORNER_BOOST = 4;

/** The least share of the VPLs and the survey that a zone gets, which is all that the dark one gets. */
const MIN_BUDGET = 1 / 8;
/** In a tile with fewer rows, the rays that the solver grants any matrix cost little. */
const SMALL_TILE_ROWS = 1 << 15;

function bakeEffort(settings: Settings, { atlasCount, size }: Layout, budget = 1): Effort {
  const { nearSamples, ...effort } = effortFor(settings, atlasCount * size ** 2);
  // The survey seeds the irradiance cache, which a small atlas needs as much as a large one.
  const surveyPoints = Math.ceil(budget * effortFor(settings, Infinity).surveyPoints);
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

/** A row for each site, cleared where that is unused. */
async function placeRows(
  world: World,
  faces: Faces,
  count: number,
  list: () => Promise<Address<'Site'>>,
): Promise<Address<'Row'>> {
  const { engine } = world;
  const { heap } = engine;
  const receivers = heap.records('Row', count);
  await heap.scoped(async () => {
    const job = { atlas: uploadAtlas(world, faces), sites: await list(), receivers, count, batch: SURVEY_BATCH };
    await engine.run('placeReceivers', heap.create('TexelJob', job), Math.ceil(count / SURVEY_BATCH));
  });
  return receivers;
}

/** What makes VPLs for the sites that `list` gives. */
function surveyed(task: BakeTask, budget: number, list: (count: number) => Promise<Address<'Site'>>): Receivers {
  const { layout, timeline } = task;
  const world = { ...task.world, bumpy: false };
  const settings = { ...task.settings, vpls: Math.ceil(budget * task.settings.vpls) };
  return {
    ...{ world, settings, timeline, tiles: atlasTiles(layout), channels: 4, glossCamera: 0 },
    effortOf: (own) => bakeEffort(own, layout, budget),
    place: () => Promise.reject(new Error('these receivers have no tiles')),
    survey: (seed, { surveyPoints: count }) =>
      timeline.stage('survey', async () =>
        surveyReceivers(world.engine, await placeRows(world, task, count, () => list(count)), count, seed),
      ),
  };
}

/** What the zones of a tile share in the kernels' memory. */
type TileTexels = Pick<Fields<'TexelJob'>, 'atlas' | 'sites' | 'flags' | 'zones'>;

/** The colour is irradiance, with coverage. Both are zero outside the zone. */
async function placeZone(
  task: BakeTask,
  texels: TileTexels,
  zone: Zone,
  { world: { engine, sources }, lighting }: TileContext,
  plan: SheetTile,
): Promise<PlacedTile> {
  const { heap } = engine;
  const { inner, outer } = plan;
  const count = outer.width * outer.height;
  const spareRows = Math.min(1, sources.points + sources.suns);
  const tile = createTile(engine, outer, spareRows, false);
  heap.integers(heap.get('Tile', tile, 'rowCount'), 1)[0] += spareRows * count;
  const job = heap.create('TexelJob', { ...texels, tile, clamp: lighting.clamp, zone: zone.id });
  await engine.run('placeTexels', job, outer.height);
  const shade = async (): Promise<void> => {
    const cells = heap.floats(heap.get('Tile', tile, 'cells'), 4 * count);
    for (let at = 0; at < cells.length; at += 4) cells[at] = cells[at + 1] = cells[at + 2] = 0;
    heap.set('Tile', tile, { notes: heap.zeros(16 * count) });
  };
  const read = async (context: TileContext): Promise<Partial<Buffers>> => {
    const { variance, squaredBias } = readErrors(context, tile, plan);
    const buffers: Partial<Buffers> = { variance, squaredBias };
    if (task.directional) {
      const settings = {
        ...context.settings,
        ...resolveSettings({ quality: 'draft', seed: context.settings.seed }),
        tolerance: undefined,
      };
      const quick = { ...context, settings, effort: bakeEffort(settings, task.layout), timeline: new Timeline() };
      buffers.direction = await lightDirections(quick, tile, plan);
    }
    if (refines(task.settings)) {
      buffers.samples = createImage(inner.width, inner.height, 1);
      buffers.samples.data.fill(context.effort.precision);
    }
    return buffers;
  };
  return { tile, shade, read };
}

/** The zones' texels are apart, so their buffers add up. */
function addZones([first, ...others]: LitTile[]): LitTile {
  for (const { buffers, vpls } of others) {
    first.vpls += vpls;
    for (const [name, image] of Object.entries(buffers)) {
      const sum = first.buffers[name]?.data;
      if (name === 'samples' || !image || !sum) continue;
      for (let i = 0; i < sum.length; i++) sum[i] += image.data[i];
    }
  }
  return first;
}

function flagImage(flags: Uint8Array, { inner, outer }: SheetTile): Image {
  const image = createImage(inner.width, inner.height, 1);
  for (let y = 0; y < inner.height; y++) {
    const start = (inner.top - outer.top + y) * outer.width + inner.left - outer.left;
    image.data.set(flags.subarray(start, start + inner.width), y * inner.width);
  }
  return image;
}

/** Lights each zone with VPLs of its own. Besides the light, a tile has the buffer `flags`, of `TexelFlag`s. */
export function texelIntegrator(task: BakeTask, sets: LightSet[]): Integrator {
  const { world, layout, timeline } = task;
  const { heap } = world.engine;
  const plans = atlasTiles(layout);
  let known: Zoning | undefined;
  return async (round) => {
    known ??= await timeline.stage('texels', () => findZones(world, task, plans));
    const { zones, tiles } = known;
    const atlas = uploadAtlas(world, task);
    const lit = await inOrder(zones, async (zone) => {
      const budget = zone.id === DARK ? MIN_BUDGET : Math.max(MIN_BUDGET, Math.sqrt(zone.share));
      const receivers = surveyed(task, budget, async (count) => zoneSites(world, zone, count));
      const all = await timeline.part(zone.share, () => lightGroups(receivers, sets, round));
      const groups = task.indirect
        ? all.map((group) => ({ ...group, lighting: bouncesOf(group.world, group.lighting) }))
        : all;
      return { zone, receivers, groups };
    });

    return async (first) => {
      const [plan, { flags, zones: zoneOf, counts }] = [plans[first.tile], tiles[first.tile]];
      const sites = await texelSites(world, layout, plan.sheet, plan.outer);
      const texels = { atlas, sites, flags: heap.copy(flags), zones: heap.copy(zoneOf) };
      const total = counts.reduce((sum, count) => sum + count);
      const present = total > 0 ? lit.filter(({ zone }) => counts[zone.id] > 0) : lit.slice(0, 1);
      const parts = await inOrder(present, async ({ zone, receivers, groups }) => {
        const share = counts[zone.id] / total || 0;
        // A tolerance that is given takes no rays for granted, of which each zone would otherwise get a tile's worth.
        const isMinor = zone.id === DARK || (share < 0.5 && total > SMALL_TILE_ROWS);
        const settings = isMinor
          ? { ...receivers.settings, tolerance: weaveSettings(task.settings).tolerance }
          : receivers.settings;
        const place: Receivers['place'] = (context) => placeZone(task, texels, zone, context, plan);
        return { share, light: await withLighting({ ...receivers, settings, place }, groups, round)(first) };
      });
      return async (job) => {
        const sum = addZones(
          await inOrder(parts, ({ share, light }) => timeline.part(share, () => heap.scoped(() => light(job)))),
        );
        return { ...sum, buffers: { ...sum.buffers, flags: flagImage(flags, plan) } };
      };
    };
  };
}

/** A row for each texel of an area, line by line, on the side that is baked. Those of unused texels are cleared. */
export function texelRows(task: BakeTask, atlas: number, area: Rectangle): Promise<Address<'Row'>> {
  const { world, layout } = task;
  return placeRows(world, task, area.width * area.height, () => texelSites(world, layout, atlas, area));
}

/** `baked` has only the light that the lightmaps hold. */
export type LightingUser<T> = (all: TileContext, baked: TileContext) => Promise<T>;

/** Lends `work` the VPLs that all of the atlases' texels call for, to light rows of its own. */
export async function withAtlasLighting<T>(task: BakeTask, set: LightSet, work: LightingUser<T>): Promise<T> {
  const { settings, layout, indirect } = task;
  const triangles = [...layout.chartOf.keys()].filter((triangle) => layout.chartOf[triangle] >= 0);
  const list = (count: number): Promise<Address<'Site'>> => scatteredSites(task.world, layout, [{ triangles, count }]);
  const [{ world, lighting, shine }] = await lightGroups(surveyed({ ...task, timeline: new Timeline() }, 1, list), [
    set,
  ]);
  const effort = bakeEffort(settings, layout);
  const all = { world: { ...world, bumpy: task.world.bumpy }, lighting, settings, effort, timeline: task.timeline };
  return shine(() => work(all, indirect ? { ...all, lighting: bouncesOf(world, lighting) } : all));
}
