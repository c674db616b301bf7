// A camera's pixels as receivers.
import type { Address } from '../backends/cpu/heap.ts';
import { effortFor, type Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Size } from '../core/view.ts';
import type { TileContext } from '../gather/light-tile.ts';
import { createTile, planTiles, type Rectangle, trimTile } from '../gather/tile.ts';
import { surveyView } from '../lights/survey.ts';
import type { World } from '../world/world.ts';
import type { Receivers, SheetTile } from './many-lights.ts';

/** One view of a world. */
export interface Shot {
  world: World;
  /** The kernels' `Camera`. */
  camera: Address;
  /** Of the full picture, whatever the stride. */
  size: Size;
  settings: Settings;
  timeline: Timeline;
}

/** Bounds the memory of a large picture. */
const TILE_SIZE = 1024;
/** Covers the reach of the rows' denoiser. */
const HALO = 16;
const BORDER = 4;
const BLOCK = 32;
const SPARE_ROWS = 3;

/** The tiles of a picture. They are the same wherever it is rendered. */
export function cameraTiles(size: Size, { tileSize = TILE_SIZE }: Settings): SheetTile[] {
  // The picture's own border gets a margin too, or its pixels would be denoised from one side only.
  const margin = Math.min(BORDER, Math.floor(Math.min(size.width, size.height) / 32));
  return planTiles(size, tileSize ** 2, HALO).map(({ inner, outer }) => {
    const [left, top] = [outer.left || -margin, outer.top || -margin];
    const end = (at: number, side: number): number => (at === side ? side + margin : at);
    const [right, bottom] = [end(outer.left + outer.width, size.width), end(outer.top + outer.height, size.height)];
    return { sheet: 0, inner, outer: { left, top, width: right - left, height: bottom - top } };
  });
}

async function traceCamera(
  { world, lighting, settings, effort, timeline }: TileContext,
  camera: Address,
  area: Rectangle,
): Promise<Address> {
  const { engine } = world;
  const { cache, clamp } = lighting;
  const { glossSamples, transparent, seed } = settings;
  const job = engine.heap.create('CameraJob', {
    ...{ camera, cache, clamp, glossSamples, transparent, seed, block: BLOCK, spareRows: SPARE_ROWS },
    edgeSamples: effort.edgeSamples,
    skipCorners: effort.skipCorners,
  });
  const tile = createTile(engine, area, SPARE_ROWS, world.glossy, effort.spacing);
  engine.heap.set('CameraJob', job, { tile });
  const blocks = Math.ceil(area.width / BLOCK) * Math.ceil(area.height / BLOCK);
  await timeline.stage('camera', (onProgress) => engine.run('traceCamera', job, blocks, { onProgress }));
  trimTile(engine, tile);
  return tile;
}

export function cameraReceivers({ world, camera, size, settings, timeline }: Shot): Receivers {
  const effort = effortFor(settings, size.width * size.height);
  return {
    ...{ world, settings, effort, timeline },
    tiles: cameraTiles(size, settings),
    channels: settings.transparent ? 4 : 3,
    glossCamera: world.glossy ? camera : 0,
    survey: (seed) => timeline.stage('survey', () => surveyView(world.engine, camera, effort.surveyPoints, seed)),
    place: (context, { outer }) => traceCamera(context, camera, outer),
  };
}
