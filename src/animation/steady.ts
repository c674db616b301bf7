// Renders frames without flicker: key frames are solved, and those between blend their light by time.

import type { RenderResult } from '../core/result.ts';
import { effortFor } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import { createImage, type Image } from '../film/image.ts';
import type { Lighting } from '../gather/lighting.ts';
import { rowCountOf } from '../gather/tile.ts';
import type { Shot } from '../methods/shot.ts';
import { blackNotice } from '../render/defaults.ts';
import { renderLayers } from '../render/layers.ts';
import { cropCells, pasteArea, planPicture, traceCamera } from '../render/many-lights.ts';
import { borrowLight, type KeyTile, type Lender, saveTile } from './key-frame.ts';
import { createKeyPlan } from './key-plan.ts';
import type { Stage } from './stage.ts';
import { developTile, settleTile, tracesRealLights } from './steady-tile.ts';

interface Picture {
  image: Image;
  /** Of a key frame. */
  tiles: KeyTile[];
  vpls: number;
  gatherPoints: number;
}

/** With no lenders, it makes a key frame. */
async function paint(shot: Shot & { lighting: Lighting }, lenders: Lender[], solvedAll: boolean): Promise<Picture> {
  const { world, size, settings, timeline } = shot;
  const { engine } = world;
  const { heap } = engine;
  // Every row of a key frame may be asked for its light.
  const context = { ...shot, effort: { ...effortFor(settings, size.width * size.height), spacing: 1 } };
  const image = createImage(size.width, size.height, settings.transparent ? 4 : 3);
  const picture: Picture = { image, tiles: [], vpls: shot.lighting.vpls, gatherPoints: 0 };
  const plans = planPicture(size, settings);
  timeline.share /= plans.length;
  for (const plan of plans) {
    await heap.scoped(async () => {
      const tile = await traceCamera(context, shot.camera, plan.outer);
      const loans = await timeline.stage('film', () => borrowLight(shot, tile, lenders));
      const bands = await settleTile(context, tile, loans, solvedAll);
      if (lenders.length === 0) picture.tiles.push(saveTile(engine, tile, plan, bands));
      await timeline.stage('film', () => developTile(context, tile, bands));
      const cells = heap.floats(heap.get('Tile', tile, 'cells'), 4 * plan.outer.width * plan.outer.height);
      pasteArea(image, plan.inner, cropCells(cells, plan, 1, image.channels).data);
      picture.gatherPoints += rowCountOf(engine, tile);
    });
  }
  timeline.share *= plans.length;
  return picture;
}

/** The key frames that it keeps only save time: any of them can be made again, to the same bytes. */
export function createSteadyRenderer(stage: Stage): (frame: number, timeline: Timeline) => Promise<RenderResult> {
  const { cameraAt, size, settings } = stage.staging;
  const { engine, triangles } = stage.staging.world;
  const keysAround = createKeyPlan(stage);
  const keys = new Map<number, Picture>();

  async function pictureOf(frame: number, timeline: Timeline): Promise<Picture> {
    const [before, after] = await keysAround(frame);
    const wanted = [...new Set([before, after])];
    const missing = wanted.filter((key) => !keys.has(key));
    if (missing.length > 0) for (const key of keys.keys()) if (!wanted.includes(key)) keys.delete(key);
    timeline.share = 1 / Math.max(1, missing.length + wanted.length - 1);
    for (const key of missing) keys.set(key, await paint(await stage.shotOf(key, key, timeline), [], true));
    const known = keys.get(frame);
    if (before === after && known) return { ...known, image: { ...known.image, data: known.image.data.slice() } };

    const lenders = wanted.map((key) => ({
      camera: cameraAt(key),
      tiles: (keys.get(key) as Picture).tiles,
      share: 1 - Math.abs(frame - key) / (after - before),
    }));
    const shot = await stage.shotOf(frame, stage.moves ? frame : after, timeline);
    return paint(shot, lenders, stage.moves || !tracesRealLights(shot.world));
  }

  return async (frame, timeline) => {
    engine.rays = { shadow: 0, other: 0 };
    const { image, vpls, gatherPoints } = await pictureOf(frame, timeline);
    const pixels = size.width * size.height;
    const layers = settings.layers?.length ? await renderLayers(await stage.viewOf(frame, timeline), size) : {};
    timeline.finish();
    return {
      image,
      layers,
      notices: blackNotice(stage.staging.world, cameraAt(frame), image),
      warnings: settings.backend === 'webgpu' ? ['frames that share their light are rendered on the CPU'] : [],
      stats: {
        ...{ method: settings.method, quality: settings.quality, backend: 'cpu', threads: engine.threadCount },
        ...{ ...size, triangles, vpls, gatherPoints },
        shadowRaysPerPixel: engine.rays.shadow / pixels,
        otherRaysPerPixel: engine.rays.other / pixels,
        kernelMemoryBytes: engine.heap.peak,
        seconds: { ...timeline.seconds, total: timeline.elapsed },
      },
    };
  };
}
