// A camera's pixels as receivers.
import type { KernelName } from '../backends/cpu/generated/layouts.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { effortFor, type Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Size } from '../core/view.ts';
import type { TileContext } from '../gather/light-tile.ts';
import { createTile, planTiles, type Rectangle, trimTile } from '../gather/tile.ts';
import { surveyView } from '../lights/survey.ts';
import type { World } from '../world/world.ts';
import type { PlacedTile, Receivers, SheetTile } from './many-lights.ts';

/** One view of a world. */
export interface Shot {
  world: World;
  /** The kernels' `Camera`. */
  camera: Address<'Camera'>;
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

/** With `shared`, it leaves the light that needs no row to `relight`. */
async function traceCamera(
  context: TileContext,
  camera: Address<'Camera'>,
  area: Rectangle,
  shared: boolean,
): Promise<PlacedTile> {
  const { engine, glossy } = context.world;
  const { heap } = engine;
  const { effort, timeline } = context;
  const cells = area.width * area.height;
  const notes = shared ? { sights: heap.allocate(cells), hits: heap.records('Hit', cells) } : {};
  const job = heap.create('CameraJob', {
    ...{ camera, block: BLOCK, spareRows: SPARE_ROWS, ...notes },
    edgeSamples: effort.edgeSamples,
    skipCorners: effort.skipCorners,
  });
  const tile = createTile(engine, area, SPARE_ROWS, glossy, effort.spacing);
  const blocks = Math.ceil(area.width / BLOCK) * Math.ceil(area.height / BLOCK);
  const run = (kernel: KernelName, { lighting, settings }: TileContext): Promise<void> => {
    const { glossSamples, transparent, seed } = settings;
    heap.set('CameraJob', job, { tile, cache: lighting.cache, clamp: lighting.clamp, glossSamples, transparent, seed });
    return timeline.stage('camera', (onProgress) => engine.run(kernel, job, blocks, { onProgress }));
  };
  await run('traceCamera', context);
  trimTile(engine, tile);
  return { tile, relight: (group) => run('relightCamera', group) };
}

export function cameraReceivers({ world, camera, size, settings, timeline }: Shot): Receivers {
  const effort = effortFor(settings, size.width * size.height);
  return {
    ...{ world, settings, effort, timeline },
    tiles: cameraTiles(size, settings),
    channels: settings.transparent ? 4 : 3,
    glossCamera: world.glossy ? camera : 0,
    survey: (seed) => timeline.stage('survey', () => surveyView(world.engine, camera, effort.surveyPoints, seed)),
    place: (context, { outer }, shared) => traceCamera(context, camera, outer, shared),
  };
}
