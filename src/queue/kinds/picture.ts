import { checkOptions } from '../../core/check-options.ts';
import type { RenderOptions } from '../../core/options.ts';
import type { RenderResult } from '../../core/result.ts';
import { resolveSettings } from '../../core/settings.ts';
import { Timeline } from '../../core/timeline.ts';
import { chooseSize } from '../../core/view.ts';
import { groupLights } from '../../relight/groups.ts';
import { lightSets } from '../../relight/sets.ts';
import { stageScene } from '../../render/defaults.ts';
import { PreparedWorld } from '../../render/prepare.ts';
import { aimCamera, type PictureTask, pictureExecutor, planPicture, renderPicture } from '../../render/render-world.ts';
import { leavesBackdrop } from '../../scene/background.ts';
import type { Scene } from '../../scene/scene.ts';
import { validateScene } from '../../scene/validate.ts';
import type { QueueOptions } from '../options.ts';
import type { OpenTask } from '../task.ts';
import { serveJobs, type TileTask, withQueuedExecutor } from './tiles.ts';

export const openPicture: OpenTask = async (scene, { options }, threads) => {
  checkOptions(options);
  const size = chooseSize(scene, options);
  const timeline = new Timeline();
  const prepared = await PreparedWorld.build(scene, { ...options, threads }, () => timeline);
  try {
    const settings = resolveSettings(options, prepared.scene);
    const sets = lightSets(settings, () => prepared.groups);
    const executor = prepared.executor((world) => pictureExecutor(aimCamera(world, settings, timeline), sets));
    const render = serveJobs(planPicture(size, settings, sets.length), executor);
    return { render, dispose: () => prepared.dispose() };
  } catch (error) {
    await prepared.dispose();
    throw error;
  }
};

/**
 * As `render`, with the tiles spread over a queue's workers. The pixels are the same, bit for bit.
 *
 * @example
 * const { image } = await renderOnQueue(scene, { width: 3840, tileSize: 384 }, { url: 'redis://render-host' });
 */
export async function renderOnQueue(scene: Scene, options: RenderOptions, queue: QueueOptions): Promise<RenderResult> {
  checkOptions(options);
  const timeline = new Timeline({}, options.onProgress, options);
  validateScene(scene);
  const staged = stageScene(scene, options).scene;
  const settings = resolveSettings({ ...options, backend: 'cpu' }, staged);
  const size = chooseSize(scene, settings);
  const sets = lightSets(settings, () => groupLights(staged));
  const plan = planPicture(size, settings, sets.length);
  if (plan.tiles.length * plan.groups === 1) {
    queue.onNotice?.('The picture is one tile, for one worker. A smaller tile size spreads it.');
  }
  // Workers need only know that passes may follow. The seconds differ from call to call, and would prevent resuming.
  const sent = { ...options, time: options.time && 1, onProgress: timeline.relay };
  const channels = leavesBackdrop(staged, options) ? 4 : 3;
  const task: TileTask = { kind: 'picture', scene, options: sent, plan, channels };

  // The layers and the notices need the scene here too. It is built while the workers render.
  const building = PreparedWorld.build(scene, options, () => timeline);
  const built = building.catch(() => undefined);
  const withShot: PictureTask['withShot'] = async (work) =>
    (await building).use((world) => work(aimCamera(world, settings, timeline)), options.signal);
  try {
    const result = await withQueuedExecutor(task, queue, (executor) =>
      renderPicture({ size, settings, sets, executor, timeline, withShot }),
    );
    const warnings = options.backend === 'webgpu' ? ['workers render the tiles of a picture on the CPU'] : [];
    return {
      ...result,
      warnings: [...warnings, ...result.warnings],
      notices: [...(await building).notices, ...result.notices],
    };
  } finally {
    await (await built)?.dispose();
  }
}
