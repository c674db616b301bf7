import type { RayCounts } from '../../backends/cpu/engine.ts';
import { checkOptions } from '../../core/check-options.ts';
import type { RenderOptions } from '../../core/options.ts';
import type { RenderResult } from '../../core/result.ts';
import { resolveSettings } from '../../core/settings.ts';
import { Timeline } from '../../core/timeline.ts';
import { chooseSize } from '../../core/view.ts';
import type { Image } from '../../film/image.ts';
import type { Rectangle } from '../../gather/tile.ts';
import type { MethodStats, Shot } from '../../methods/shot.ts';
import { groupLights } from '../../relight/groups.ts';
import { checkGainNames } from '../../relight/mix.ts';
import { stageScene } from '../../render/defaults.ts';
import { pasteArea, statsOfTiles } from '../../render/many-lights.ts';
import { PreparedWorld } from '../../render/prepare.ts';
import { renderWorld } from '../../render/render-world.ts';
import type { Scene } from '../../scene/scene.ts';
import { validateScene } from '../../scene/validate.ts';
import { distribute } from '../distribute.ts';
import type { QueueOptions } from '../options.ts';
import { createTask } from '../task.ts';
import { type PicturePart, planAreas } from './picture-parts.ts';
import { checkResult, isFloats, isNumbers } from './results.ts';

/** Stands in for a method: fills the picture from finished tiles. */
function assemble({ world, settings }: Shot, image: Image, areas: Rectangle[], tiles: PicturePart[]): MethodStats {
  const [{ vpls, sharedRays }] = tiles;
  for (const [i, area] of areas.entries()) pasteArea(image, area, tiles[i].data);
  const counts: RayCounts[] = [sharedRays, ...tiles.map(({ rays }) => rays)];
  for (const { shadow, other } of counts) {
    world.engine.rays.shadow += shadow;
    world.engine.rays.other += other;
  }
  const totals = tiles.map((tile) => tile.totals);
  return settings.method === 'path' ? { vpls, gatherPoints: 0 } : statsOfTiles(totals, vpls, settings.method);
}

/**
 * As `render`, with the tiles spread over a queue's workers. The pixels are the same, bit for bit.
 *
 * @example
 * const { image } = await renderOnQueue(scene, { width: 3840, tileSize: 384 }, { url: 'redis://render-host' });
 */
export async function renderOnQueue(scene: Scene, options: RenderOptions, queue: QueueOptions): Promise<RenderResult> {
  checkOptions(options);
  validateScene(scene);
  const { signal, onProgress } = options;
  const settings = resolveSettings({ ...options, backend: 'cpu' });
  const timeline = new Timeline();
  const areas = planAreas(chooseSize(scene, settings), settings);
  const hasGroups = settings.lightGroups || settings.lightGains;
  const names = hasGroups ? groupLights(stageScene(scene, options).scene).map(({ layer }) => layer) : [];
  checkGainNames(settings.lightGains ?? {}, names);
  const parts = [...Array(areas.length * ((settings.lightGroups && names.length) || 1)).keys()];
  if (parts.length === 1) queue.onNotice?.('The picture is one tile, for one worker. A smaller tile size spreads it.');

  const tiles: PicturePart[] = [];
  const take = (part: number, result: unknown): void => {
    const { width, height } = areas[part % areas.length];
    tiles[part] = checkResult<PicturePart>(`tile ${part}`, result, ({ data, vpls, totals, rays, sharedRays }) => {
      const length = width * height * (settings.transparent ? 4 : 3);
      return isFloats(data, length) && [{ vpls }, totals, rays, sharedRays].every(isNumbers);
    });
  };
  // The layers and the notices need the scene here too. It is built while the workers render.
  const building = PreparedWorld.build(scene, options, () => timeline);
  const built = building.catch(() => undefined);
  try {
    await distribute(
      { scene, task: createTask('picture', options), parts, unit: 'tile', take, signal, onProgress },
      queue,
    );
    const prepared = await building;
    const fill = async (shot: Shot, image: Image) => assemble(shot, image, areas, tiles.splice(0, areas.length));
    const groups = hasGroups ? prepared.groups : undefined;
    const result = await prepared.use((world) => renderWorld(world, settings, timeline, groups, fill), signal);
    const warnings = options.backend === 'webgpu' ? ['workers render the tiles of a picture on the CPU'] : [];
    return { ...result, warnings, notices: [...prepared.notices, ...result.notices] };
  } finally {
    await (await built)?.dispose();
  }
}
