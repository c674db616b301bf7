// One picture as parts: its tiles, once for each light group that gets a layer.
import type { RayCounts } from '../../backends/cpu/engine.ts';
import { checkOptions } from '../../core/check-options.ts';
import type { RenderOptions } from '../../core/options.ts';
import { resolveSettings, type Settings } from '../../core/settings.ts';
import { Timeline } from '../../core/timeline.ts';
import { chooseCamera, chooseSize, type Size } from '../../core/view.ts';
import { createImage } from '../../film/image.ts';
import { uploadCamera } from '../../gather/camera.ts';
import { emptyTotals, type Totals } from '../../gather/report.ts';
import type { Rectangle } from '../../gather/tile.ts';
import { tracePaths } from '../../methods/path.ts';
import type { Shot } from '../../methods/shot.ts';
import { withGains } from '../../relight/dim.ts';
import { type LitTile, lightView, planPicture, renderTile, strided } from '../../render/many-lights.ts';
import { PreparedWorld } from '../../render/prepare.ts';
import { gainsOf } from '../../render/render-groups.ts';
import { InputError } from '../../scene/errors.ts';
import type { OpenTask } from '../task.ts';
import { Holder } from './hold.ts';

/** Paths in a band of `path`: a few seconds of one core. Bands don't change the picture. */
const BAND_PATHS = 1 << 22;
const MOST_BAND_PIXELS = 1 << 20;

export interface PicturePart {
  data: Float32Array;
  totals: Totals;
  vpls: number;
  /** The tile's own, and those of the lighting that all tiles share. */
  rays: RayCounts;
  sharedRays: RayCounts;
}

type RenderArea = (index: number) => Promise<PicturePart>;

/** Where the tiles lie in the result. */
export function planAreas(size: Size, settings: Settings): Rectangle[] {
  const { method, stride, spp, tileSize } = settings;
  if (method !== 'path') return planPicture(size, settings).map(({ inner }) => strided(inner, stride));
  const { width, height } = strided({ left: 0, top: 0, ...size }, stride);
  const lines = Math.ceil((tileSize ? tileSize ** 2 : Math.min(MOST_BAND_PIXELS, BAND_PATHS / spp)) / width);
  return Array.from({ length: Math.ceil(height / lines) }, (_, i) => {
    return { left: 0, top: i * lines, width, height: Math.min(lines, height - i * lines) };
  });
}

async function traceBand(shot: Shot, { top, width, height }: Rectangle): Promise<LitTile> {
  const pixels = createImage(width, height, shot.settings.transparent ? 4 : 3);
  await shot.world.engine.heap.scoped(() => tracePaths(shot, pixels, top * width));
  return { pixels, totals: emptyTotals() };
}

async function prepareAreas(shot: Shot, areas: Rectangle[]): Promise<RenderArea> {
  const { world, camera, size, settings } = shot;
  const { engine } = world;
  engine.rays = { shadow: 0, other: 0 };
  const context = settings.method === 'path' ? undefined : await lightView(shot);
  const sharedRays = engine.rays;
  const plans = planPicture(size, settings);
  return async (index) => {
    engine.rays = { shadow: 0, other: 0 };
    const { pixels, totals } = await (context
      ? renderTile(context, camera, plans[index])
      : traceBand(shot, areas[index]));
    return { data: pixels.data, totals, vpls: context?.lighting.vpls ?? 0, rays: engine.rays, sharedRays };
  };
}

export const openPicture: OpenTask = async (scene, options: RenderOptions, threads) => {
  checkOptions(options);
  const settings = resolveSettings(options);
  const timeline = new Timeline();
  const size = chooseSize(scene, settings);
  const areas = planAreas(size, settings);
  const prepared = await PreparedWorld.build(scene, { ...options, threads }, () => timeline);
  const groups = settings.lightGroups || settings.lightGains ? prepared.groups : [];
  const passes = settings.lightGroups && groups.length > 0 ? groups.map((group) => [group]) : [groups];

  const lighting = new Holder<RenderArea>((pass, lend) =>
    prepared.use((world) => {
      const camera = uploadCamera(world, chooseCamera(world.scene, world.bounds, size, settings), size);
      const shot = { world, camera, size, settings, timeline };
      const serve = async (lit = world): Promise<void> => lend(await prepareAreas({ ...shot, world: lit }, areas));
      return groups.length > 0 ? withGains(world, gainsOf(shot, passes[pass]), timeline, serve) : serve();
    }),
  );
  return {
    async render(part) {
      const pass = Math.floor(part / areas.length);
      if (pass >= passes.length) throw new InputError('the job', `the picture has no tile ${part}`);
      return lighting.use(pass, (renderArea) => renderArea(part % areas.length));
    },
    async dispose() {
      await Promise.all([prepared.dispose(), lighting.release()]);
    },
  };
};
