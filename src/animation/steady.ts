// Renders frames without flicker: key frames are solved, and those between blend their light by time.
import type { RenderResult } from '../core/result.ts';
import type { Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import { emptyTotals } from '../gather/report.ts';
import { rowCountOf } from '../gather/tile.ts';
import { cameraReceivers } from '../pipeline/camera.ts';
import type { Film } from '../pipeline/film.ts';
import { LocalExecutor } from '../pipeline/local.ts';
import { type RowLighter, readCells, withLighting } from '../pipeline/many-lights.ts';
import { runPipeline } from '../pipeline/pipeline.ts';
import { addBackdrop } from '../render/backdrop.ts';
import { blackNotice } from '../render/defaults.ts';
import { renderLayers } from '../render/layers.ts';
import { denoiseSheet, planPicture } from '../render/render-world.ts';
import { methodStats, pictureStats, resolveColour } from '../render/resolve.ts';
import { leavesBackdrop } from '../scene/background.ts';
import { borrowLight, type KeyTile, type Lender, saveTile } from './key-frame.ts';
import { createKeyPlan } from './key-plan.ts';
import type { LitShot, Stage } from './stage.ts';
import { developTile, settleTile, tracesRealLights } from './steady-tile.ts';

interface Picture {
  film: Film;
  /** Of a key frame. */
  tiles: KeyTile[];
}

/** With no lenders, it makes a key frame. */
function paint(shot: LitShot, lenders: Lender[], solvedAll: boolean): Promise<Picture> {
  const { world, size, settings, timeline, groups } = shot;
  const { engine } = world;
  // The network runs only on request, so its guides are not drawn otherwise.
  const pixels = cameraReceivers({ ...shot, settings: { ...settings, denoise: settings.denoise ?? false } });
  // Every row of a key frame may be asked for its light.
  const receivers = {
    ...pixels,
    settings,
    effortOf: (own: Settings) => ({ ...pixels.effortOf(own), spacing: 1, rawGloss: false }),
  };
  const tiles: KeyTile[] = [];
  const light: RowLighter = async (context, tile, job) => {
    const loans = await timeline.stage('film', () => borrowLight(shot, tile, lenders, job.group));
    const bands = await settleTile(context, tile, loans, solvedAll || !tracesRealLights(context.world));
    if (lenders.length === 0)
      tiles[job.tile] = saveTile(engine, tile, receivers.tiles[job.tile], bands, tiles[job.tile]);
    await timeline.stage('film', () => developTile(context, tile, bands));
    const totals = { ...emptyTotals(), rows: rowCountOf(engine, tile) };
    return { buffers: { colour: readCells(receivers, tile, job) }, totals };
  };
  return runPipeline({
    plan: planPicture(size, settings, groups.length),
    executor: new LocalExecutor(engine, async () => withLighting(receivers, groups, 0, light), timeline),
    // Borrowed light has no known variance. A key frame's film is kept, so only its colour stays.
    denoiser: async ({ colour, albedo, normal }) => ({
      colour: await denoiseSheet(shot, { colour, albedo, normal }, 1 / groups.length),
    }),
    resolve: (film) => ({ film, tiles }),
  });
}

/** The key frames that it keeps only save time: any of them can be made again, to the same bytes. */
export function createSteadyRenderer(stage: Stage): (frame: number, timeline: Timeline) => Promise<RenderResult> {
  const { cameraAt, size, settings, world, setsOf } = stage.staging;
  const keysAround = createKeyPlan(stage);
  const keys = new Map<number, Picture>();

  async function filmOf(frame: number, timeline: Timeline): Promise<Film> {
    const [before, after] = await keysAround(frame);
    const wanted = [...new Set([before, after])];
    const missing = wanted.filter((key) => !keys.has(key));
    if (missing.length > 0) for (const key of keys.keys()) if (!wanted.includes(key)) keys.delete(key);
    return timeline.part(1 / Math.max(1, missing.length + wanted.length - 1), async () => {
      for (const key of missing) keys.set(key, await paint(await stage.shotOf(key, key, timeline), [], true));
      if (before === after) return (keys.get(frame) as Picture).film;

      const lenders = wanted.map((key) => ({
        camera: cameraAt(key),
        tiles: (keys.get(key) as Picture).tiles,
        share: 1 - Math.abs(frame - key) / (after - before),
      }));
      const shot = await stage.shotOf(frame, stage.moves ? frame : after, timeline);
      return (await paint(shot, lenders, stage.moves)).film;
    });
  }

  return async (frame, timeline) => {
    world.engine.rays = { shadow: 0, other: 0 };
    const film = await filmOf(frame, timeline);
    // A key frame's film is kept, so the caller gets a copy.
    let picture = structuredClone(resolveColour(film, setsOf(world.scene, settings)));
    if (leavesBackdrop(world.scene, settings)) {
      const shot = await stage.viewOf(frame, timeline);
      picture = await addBackdrop(shot, picture, setsOf(shot.world.scene, settings));
    }
    const { image, layers: lights } = picture;
    const layers = settings.layers?.length ? await renderLayers(await stage.viewOf(frame, timeline), size) : {};
    timeline.finish();
    const { vpls, gatherPoints } = methodStats(film, settings);
    return {
      image,
      layers: { ...layers, ...lights },
      notices: blackNotice(world, cameraAt(frame), image),
      warnings: settings.backend === 'webgpu' ? ['frames that share their light are rendered on the CPU'] : [],
      stats: pictureStats({ world, size, settings, timeline }, { vpls, gatherPoints }, world.engine.rays),
    };
  };
}
