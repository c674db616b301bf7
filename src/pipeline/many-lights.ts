// The integrator of every VPL method: survey the receivers, make the VPLs, then light the rows tile by tile.
import type { Address } from '../backends/cpu/heap.ts';
import { type Effort, groupSettings, type Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import { createImage, type Image } from '../film/image.ts';
import { lightTile, type TileContext } from '../gather/light-tile.ts';
import { createLighting, type Lighting } from '../gather/lighting.ts';
import { reportTile } from '../gather/report.ts';
import { strided, type TilePlan } from '../gather/tile.ts';
import type { Survey } from '../lights/survey.ts';
import { type DimmedWorld, dimWorld } from '../relight/dim.ts';
import type { LightSet } from '../relight/sets.ts';
import type { World } from '../world/world.ts';
import { type Job, type LitTile, seedOfPass } from './job.ts';
import type { Integrator, PassIntegrator } from './local.ts';

export interface SheetTile extends TilePlan {
  sheet: number;
}

export interface PlacedTile {
  /** A `Tile` with its rows. */
  tile: Address<'Tile'>;
  /** Sets its cells and its gloss to what one light group gives them without the rows. */
  relight(context: TileContext): Promise<void>;
}

/** Where light is wanted: a camera's pixels or an atlas's texels. */
export interface Receivers {
  world: World;
  settings: Settings;
  effort: Effort;
  timeline: Timeline;
  tiles: SheetTile[];
  /** Of the colour buffer. */
  channels: 3 | 4;
  /** The `Camera` that sees gloss, or 0. */
  glossCamera: Address<'Camera'>;
  /** Samples the receivers, to learn where VPLs are needed. */
  survey(seed: number): Promise<Survey>;
  /** Makes a tile's rows. Unless it is `shared` by light groups, it also gets the light that needs no row. */
  place(context: TileContext, tile: SheetTile, shared: boolean): Promise<PlacedTile>;
}

/** The VPLs of one light group, and the world in which it shines alone. */
export interface GroupLighting extends DimmedWorld {
  lighting: Lighting;
}

/** Lights the rows of a placed `Tile`, and reads out its buffers. */
export type RowLighter = (context: TileContext, tile: Address<'Tile'>, job: Job) => Promise<Omit<LitTile, 'vpls'>>;

/** Makes the VPLs of each group from one survey. They stay allocated. */
export async function lightGroups(receivers: Receivers, sets: LightSet[], pass = 0): Promise<GroupLighting[]> {
  const { world, glossCamera, timeline } = receivers;
  const settings = {
    ...groupSettings(receivers.settings, sets.length),
    seed: seedOfPass(receivers.settings.seed, pass),
  };
  const survey = await receivers.survey(settings.seed);
  const groups: GroupLighting[] = [];
  for (const { gainOf } of sets) {
    await timeline.part(1 / sets.length, async () => {
      const dimmed = await dimWorld(world, gainOf, timeline);
      const lighting = await dimmed.shine(() => createLighting(dimmed.world, survey, glossCamera, settings, timeline));
      groups.push({ ...dimmed, lighting });
    });
  }
  return groups;
}

/** The cells of a lit tile, without its halo. */
export function readCells({ world, settings, tiles, channels }: Receivers, tile: Address<'Tile'>, job: Job): Image {
  const { heap } = world.engine;
  const { stride } = settings;
  const { inner, outer } = tiles[job.tile];
  const cells = heap.floats(heap.get('Tile', tile, 'cells'), 4 * outer.width * outer.height);
  const { left, top, width, height } = strided(inner, stride);
  const image = createImage(width, height, channels);
  for (let y = top, to = 0; y < top + height; y++) {
    for (let x = left; x < left + width; x++) {
      const from = 4 * ((y * stride - outer.top) * outer.width + x * stride - outer.left);
      for (let channel = 0; channel < channels; channel++) image.data[to++] = cells[from + channel];
    }
  }
  return image;
}

/** Lights every row with the settings' method. */
export function solveRows(receivers: Receivers): RowLighter {
  return async (context, tile, job) => {
    const matrix = await lightTile(context, tile);
    const { engine } = context.world;
    const totals = await reportTile(engine, tile, matrix, receivers.tiles[job.tile], context.settings.debugView);
    return { buffers: { colour: readCells(receivers, tile, job) }, totals };
  };
}

/** One pass, with VPLs that are made already. */
export function withLighting(
  receivers: Receivers,
  groups: GroupLighting[],
  pass: number,
  light: RowLighter = solveRows(receivers),
): PassIntegrator {
  const { timeline, tiles } = receivers;
  const settings = groupSettings(receivers.settings, groups.length);
  const effort = { ...receivers.effort, nearSamples: receivers.effort.nearSamples * settings.share };
  const shared = groups.length > 1;
  return async (index) => {
    const seed = (seedOfPass(settings.seed, pass) + tiles[index].sheet) >>> 0;
    const common = { settings: { ...settings, seed }, effort, timeline };
    const contexts = groups.map(({ world, lighting }) => ({ ...common, world, lighting }));
    // Shared rows are made under all the lights, so that they hold the edges of every lamp and sharp shadow.
    const { tile, relight } = await (shared
      ? receivers.place({ ...contexts[0], world: receivers.world }, tiles[index], true)
      : groups[0].shine(() => receivers.place(contexts[0], tiles[index], false)));
    return (job) =>
      groups[job.group].shine(async () => {
        const context = contexts[job.group];
        if (shared) await relight(context);
        return { ...(await light(context, tile, job)), vpls: context.lighting.vpls };
      });
  };
}

/** Each pass makes VPLs of its own. */
export function manyLights(receivers: Receivers, sets: LightSet[], light?: RowLighter): Integrator {
  return async (pass) => withLighting(receivers, await lightGroups(receivers, sets, pass), pass, light);
}
