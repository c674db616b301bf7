// The picture of every VPL method: survey the view, make the VPLs, then light the pixels tile by tile.
import type { Address } from '../backends/cpu/heap.ts';
import type { Method } from '../core/options.ts';
import { effortFor } from '../core/settings.ts';
import type { Size } from '../core/view.ts';
import { createImage, type Image } from '../film/image.ts';
import { lightTile, type TileContext } from '../gather/light-tile.ts';
import { createLighting } from '../gather/lighting.ts';
import { emptyTotals, reportTile, type Totals } from '../gather/report.ts';
import { createTile, planTiles, type Rectangle, type TilePlan, trimTile } from '../gather/tile.ts';
import { surveyView } from '../lights/survey.ts';
import type { MethodStats, Shot } from '../methods/shot.ts';

/** Bounds the memory of a large picture. */
const TILE_SIZE = 1024;
/** Covers the reach of the filters. */
const HALO = 16;
const BORDER = 4;
const BLOCK = 32;
const SPARE_ROWS = 3;
/** The mean absolute value of a normal variable, over its standard deviation. */
const MEAN_OVER_DEVIATION = Math.sqrt(2 / Math.PI);

export async function traceCamera(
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

/** A finished tile. */
export interface LitTile {
  /** Of the tile's `strided` area. */
  pixels: Image;
  totals: Totals;
}

/** The tiles of a picture. They are the same wherever it is rendered. */
export function planPicture(size: Size, { tileSize = TILE_SIZE }: { method: Method; tileSize?: number }): TilePlan[] {
  // The picture's own border gets a margin too, or its pixels would be filtered from one side only.
  const margin = Math.min(BORDER, Math.floor(Math.min(size.width, size.height) / 32));
  return planTiles(size, tileSize ** 2, HALO).map(({ inner, outer }) => {
    const [left, top] = [outer.left || -margin, outer.top || -margin];
    const end = (at: number, side: number): number => (at === side ? side + margin : at);
    const [right, bottom] = [end(outer.left + outer.width, size.width), end(outer.top + outer.height, size.height)];
    return { inner, outer: { left, top, width: right - left, height: bottom - top } };
  });
}

/** Where an area of the full picture lies in a result that holds every `stride`th pixel. */
export function strided(area: Rectangle, stride: number): Rectangle {
  const [left, top, right, bottom] = [area.left, area.top, area.left + area.width, area.top + area.height].map((edge) =>
    Math.ceil(edge / stride),
  );
  return { left, top, width: right - left, height: bottom - top };
}

export function cropCells(
  cells: Float32Array,
  { inner, outer }: TilePlan,
  stride: number,
  channels: Image['channels'],
): Image {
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

/** Copies `data`, the pixels of `area`, to their place in the image. */
export function pasteArea(image: Image, area: Rectangle, data: Float32Array): void {
  const line = image.channels * area.width;
  for (let y = 0; y < area.height; y++) {
    image.data.set(
      data.subarray(y * line, (y + 1) * line),
      image.channels * ((area.top + y) * image.width + area.left),
    );
  }
}

/** Makes what all tiles of a view share. It stays allocated. */
export async function lightView({ world, camera, size, settings, timeline }: Shot): Promise<TileContext> {
  const { engine } = world;
  const effort = effortFor(settings, size.width * size.height);
  const survey = await timeline.stage('survey', () => surveyView(engine, camera, effort.surveyPoints, settings.seed));
  const lighting = await createLighting(world, survey, world.glossy ? camera : 0, settings, timeline);
  return { world, lighting, settings, effort, timeline };
}

/** The result does not depend on which tiles came before. */
export function renderTile(context: TileContext, camera: Address, plan: TilePlan): Promise<LitTile> {
  const { world, settings } = context;
  const { heap } = world.engine;
  return heap.scoped(async () => {
    const totals = emptyTotals();
    const tile = await traceCamera(context, camera, plan.outer);
    await reportTile(world.engine, tile, await lightTile(context, tile), plan, totals, settings.debugView);
    const cells = heap.floats(heap.get('Tile', tile, 'cells'), 4 * plan.outer.width * plan.outer.height);
    return { pixels: cropCells(cells, plan, settings.stride, settings.transparent ? 4 : 3), totals };
  });
}

/** A picture's figures, from those of its tiles. */
export function statsOfTiles(tiles: Totals[], vpls: number, method: Method): MethodStats {
  const sum = (key: keyof Totals): number => tiles.reduce((total, tile) => total + tile[key], 0);
  const estimatedError = (MEAN_OVER_DEVIATION * sum('deviations')) / sum('brightness') || 0;
  return {
    vpls,
    gatherPoints: sum('rows'),
    cutSize: sum('cutSizes') / sum('solvedRows') || 0,
    ...(method === 'weave' ? { estimatedError } : {}),
  };
}

export async function renderManyLights(shot: Shot, image: Image): Promise<MethodStats> {
  const { camera, size, settings, timeline } = shot;
  const context = await lightView(shot);
  const plans = planPicture(size, settings);
  const tiles: Totals[] = [];
  timeline.share = 1 / plans.length;
  for (const plan of plans) {
    const { pixels, totals } = await renderTile(context, camera, plan);
    pasteArea(image, strided(plan.inner, settings.stride), pixels.data);
    tiles.push(totals);
  }
  timeline.share = 1;
  return statsOfTiles(tiles, context.lighting.vpls, settings.method);
}
