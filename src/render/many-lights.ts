// The picture of every VPL method: survey the view, make the VPLs, then light the pixels tile by tile.
import type { Address } from '../backends/cpu/heap.ts';
import type { Image } from '../film/image.ts';
import { lightTile, type TileContext } from '../gather/light-tile.ts';
import { createLighting } from '../gather/lighting.ts';
import { emptyTotals, reportTile } from '../gather/report.ts';
import { surveyView } from '../gather/survey.ts';
import { createTile, planTiles, type Rectangle, type TilePlan, trimTile } from '../gather/tile.ts';
import { effortFor } from './settings.ts';
import type { MethodStats, Shot } from './shot.ts';

/** Bounds the memory of a large picture. */
const TILE_PIXELS = 1 << 20;
/** Covers the reach of the filters. */
const HALO = 16;
const BLOCK = 32;
const SPARE_ROWS = 3;
/** The mean absolute value of a normal variable, over its standard deviation. */
const MEAN_OVER_DEVIATION = Math.sqrt(2 / Math.PI);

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
  const tile = createTile(engine, area, SPARE_ROWS, world.glossy);
  engine.heap.set('CameraJob', job, { tile });
  const blocks = Math.ceil(area.width / BLOCK) * Math.ceil(area.height / BLOCK);
  await timeline.stage('camera', (onProgress) => engine.run('traceCamera', job, blocks, { onProgress }));
  trimTile(engine, tile);
  return tile;
}

function copyCells(cells: Float32Array, { inner, outer }: TilePlan, stride: number, image: Image): void {
  const { data, channels } = image;
  for (let y = Math.ceil(inner.top / stride); y * stride < inner.top + inner.height; y++) {
    for (let x = Math.ceil(inner.left / stride); x * stride < inner.left + inner.width; x++) {
      const from = 4 * ((y * stride - outer.top) * outer.width + x * stride - outer.left);
      const to = channels * (y * image.width + x);
      for (let channel = 0; channel < channels; channel++) data[to + channel] = cells[from + channel];
    }
  }
}

export async function renderManyLights(
  { world, camera, size, settings, timeline }: Shot,
  image: Image,
): Promise<MethodStats> {
  const { engine } = world;
  const { heap } = engine;
  const effort = effortFor(settings.vpls, size.width * size.height);
  const survey = await timeline.stage('survey', () => surveyView(engine, camera, effort.surveyPoints, settings.seed));
  const lighting = await createLighting(world, survey, world.glossy ? camera : 0, settings, timeline);
  const context = { world, lighting, settings, effort, timeline };

  const plans = planTiles(size, TILE_PIXELS, HALO);
  const totals = emptyTotals();
  timeline.share = 1 / plans.length;
  for (const plan of plans) {
    await heap.scoped(async () => {
      const tile = await traceCamera(context, camera, plan.outer);
      await reportTile(engine, tile, await lightTile(context, tile), plan, totals, settings.debugView);
      const cells = heap.floats(heap.get('Tile', tile, 'cells'), 4 * plan.outer.width * plan.outer.height);
      copyCells(cells, plan, settings.stride, image);
    });
  }
  timeline.share = 1;
  const estimatedError = (MEAN_OVER_DEVIATION * totals.deviations) / totals.brightness || 0;
  return {
    vpls: lighting.vpls,
    gatherPoints: totals.rows,
    cutSize: totals.cutSizes / totals.solvedRows || 0,
    ...(settings.method === 'weave' ? { estimatedError } : {}),
  };
}
