// The integrator of every VPL method: survey the receivers, make the VPLs, then light the rows tile by tile.
import type { Address } from '../backends/cpu/heap.ts';
import { type Effort, groupSettings, roundSettings, type Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Image } from '../film/image.ts';
import { lightTile, type TileContext } from '../gather/light-tile.ts';
import { createLighting, type Lighting } from '../gather/lighting.ts';
import { reportTile } from '../gather/report.ts';
import { readArea, type TilePlan } from '../gather/tile.ts';
import type { Survey } from '../lights/survey.ts';
import { type DimmedWorld, dimWorld } from '../relight/dim.ts';
import type { LightSet } from '../relight/sets.ts';
import type { World } from '../world/world.ts';
import { type Buffers, type Job, type LitTile, seedOfPass } from './job.ts';
import type { Integrator, PassIntegrator } from './local.ts';

export interface SheetTile extends TilePlan {
  sheet: number;
}

export interface PlacedTile {
  /** A `Tile` with its rows. */
  tile: Address<'Tile'>;
  /** Gives its cells the light of one group that needs no row, and its rows their gloss. */
  shade(context: TileContext): Promise<void>;
  /** Once it is lit: the buffers other than its colour. */
  read?(context: TileContext): Promise<Partial<Buffers>>;
}

/** Where light is wanted: a camera's pixels or an atlas's texels. */
export interface Receivers {
  world: World;
  settings: Settings;
  /** For the settings of a round. */
  effortOf(settings: Settings): Effort;
  timeline: Timeline;
  tiles: SheetTile[];
  /** Of the colour buffer. */
  channels: 3 | 4;
  /** The `Camera` that sees gloss, or 0. */
  glossCamera: Address<'Camera'>;
  /** Samples the receivers, to learn where VPLs are needed. */
  survey(seed: number, effort: Effort): Promise<Survey>;
  /** Makes a tile's rows, for a job and for those of the other light groups if it is `shared`. */
  place(context: TileContext, tile: SheetTile, shared: boolean, job: Job): Promise<PlacedTile>;
}

/** The VPLs of one light group, and the world in which it shines alone. */
export interface GroupLighting extends DimmedWorld {
  lighting: Lighting;
}

/** Lights the rows of a placed `Tile`, and reads out its buffers. */
export type RowLighter = (context: TileContext, tile: Address<'Tile'>, job: Job) => Promise<Omit<LitTile, 'vpls'>>;

/** Makes the VPLs of each group from one survey. They stay allocated. */
export async function lightGroups(receivers: Receivers, sets: LightSet[], round = 0): Promise<GroupLighting[]> {
  const { world, glossCamera, timeline } = receivers;
  const settings = {
    ...groupSettings(roundSettings(receivers.settings, round), sets.length),
    seed: seedOfPass(receivers.settings.seed, round),
  };
  const survey = await receivers.survey(settings.seed, receivers.effortOf(settings));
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
  return readArea(heap, heap.get('Tile', tile, 'cells'), tiles[job.tile], channels, settings.stride);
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

/** One round, with VPLs that are made already. */
export function withLighting(
  receivers: Receivers,
  groups: GroupLighting[],
  round: number,
  light: RowLighter = solveRows(receivers),
): PassIntegrator {
  const { timeline, tiles } = receivers;
  const settings = groupSettings(roundSettings(receivers.settings, round), groups.length);
  const effort = receivers.effortOf(settings);
  const shared = groups.length > 1;
  return async (first) => {
    const area = tiles[first.tile];
    const seed = (seedOfPass(settings.seed, first.pass) + area.sheet) >>> 0;
    const common = { settings: { ...settings, seed }, effort, timeline };
    const contexts = groups.map(({ world, lighting }) => ({ ...common, world, lighting }));
    // Shared rows are made under all the lights, so that they hold the edges of every lamp and sharp shadow.
    const placed = await (shared
      ? receivers.place({ ...contexts[0], world: receivers.world }, area, true, first)
      : groups[0].shine(() => receivers.place(contexts[0], area, false, first)));
    return (job) =>
      groups[job.group].shine(async () => {
        const context = contexts[job.group];
        await placed.shade(context);
        const { buffers, totals } = await light(context, placed.tile, job);
        return { buffers: { ...buffers, ...(await placed.read?.(context)) }, totals, vpls: context.lighting.vpls };
      });
  };
}

/** Each round makes VPLs of its own. */
export function manyLights(receivers: Receivers, sets: LightSet[], light?: RowLighter): Integrator {
  return async (round) => withLighting(receivers, await lightGroups(receivers, sets, round), round, light);
}
