// A picture's way through the pipeline, wherever its jobs run.
import { withBackend } from '../backends/choose.ts';
import { addRays } from '../backends/cpu/engine.ts';
import type { RenderResult } from '../core/result.ts';
import { refines, type Settings, usesNetwork } from '../core/settings.ts';
import type { Costs, Timeline } from '../core/timeline.ts';
import { chooseCamera, chooseSize, type Size } from '../core/view.ts';
import { denoise, type Noisy, noisyOf } from '../denoise/denoise.ts';
import { wrapped } from '../denoise/wrap.ts';
import type { Image } from '../film/image.ts';
import { uploadCamera } from '../gather/camera.ts';
import { strided } from '../gather/tile.ts';
import { inOrder } from '../pace.ts';
import { cameraReceivers, cameraTiles, type Shot } from '../pipeline/camera.ts';
import type { Film } from '../pipeline/film.ts';
import type { Buffers, Executor, Plan } from '../pipeline/job.ts';
import { LocalExecutor } from '../pipeline/local.ts';
import { manyLights } from '../pipeline/many-lights.ts';
import { pathBands, pathTracer } from '../pipeline/path.ts';
import { type Controller, runPipeline } from '../pipeline/pipeline.ts';
import { Goal, refineController } from '../pipeline/refine.ts';
import { mixSets } from '../relight/mix.ts';
import type { LightSet } from '../relight/sets.ts';
import type { Camera, Scene } from '../scene/scene.ts';
import type { World } from '../world/world.ts';
import { addBackdrop } from './backdrop.ts';
import { estimateCosts } from './costs.ts';
import { blackNotice, cameraNotice, toneMappingOf } from './defaults.ts';
import { renderLayers } from './layers.ts';
import { methodStats, pictureStats } from './resolve.ts';

/** The work of `renderWorld` for so many light groups, for its progress. */
export function viewCosts(scene: Scene, settings: Settings, groups = 1): Costs {
  const { upload, bvh, layers, survey, ...lighting } = estimateCosts(0, chooseSize(scene, settings), settings);
  const eachGroup = Object.entries(lighting).map(([stage, cost]) => [stage, groups * cost]);
  return { ...Object.fromEntries(eachGroup), survey: survey ?? 0, layers };
}

export function planPicture(size: Size, settings: Settings, groups: number): Plan {
  const { method, stride } = settings;
  const { width, height } = strided({ left: 0, top: 0, ...size }, stride);
  const areas =
    method === 'path'
      ? pathBands(size, settings)
      : cameraTiles(size, settings).map(({ inner }) => strided(inner, stride));
  return { size: { width, height }, tiles: areas.map((area) => ({ sheet: 0, area })), groups };
}

/** Uploads the camera that the settings choose. */
export function aimCamera(world: World, settings: Settings, timeline: Timeline): Shot & { view: Camera } {
  const size = chooseSize(world.scene, settings);
  const view = chooseCamera(world.scene, world.bounds, size, settings);
  return { world, view, camera: uploadCamera(world, view, size), size, settings, timeline };
}

/** Runs the jobs of `planPicture` in this process. */
export function pictureExecutor(shot: Shot, sets: LightSet[]): Executor {
  const integrator = shot.settings.method === 'path' ? pathTracer(shot, sets) : manyLights(cameraReceivers(shot), sets);
  return new LocalExecutor(shot.world.engine, integrator, shot.timeline);
}

export interface PictureTask {
  size: Size;
  settings: Settings;
  sets: LightSet[];
  executor: Executor;
  timeline: Timeline;
  /** Lends the view to the stages that follow the jobs. A queue's caller builds it while the workers render. */
  withShot<T>(work: (shot: Shot & { view: Camera }) => Promise<T>): Promise<T>;
}

/** Without guides, the colour stays as it is. */
export async function denoiseSheet(
  { world, view, timeline }: Shot & { view: Camera },
  buffers: Buffers,
  share: number,
): Promise<Image> {
  const noisy = noisyOf(buffers);
  if (!noisy) return buffers.colour;
  const run = (onProgress: (fraction: number) => void) => {
    const clean = (wide: Noisy) => denoise(world.engine, wide, onProgress);
    return view.panorama ? wrapped(noisy, clean) : clean(noisy);
  };
  return timeline.part(share, () => timeline.stage('denoise', run));
}

/** Leaves the film as it is, if more passes may follow. */
function resolvePicture(
  { settings, sets, withShot }: PictureTask,
  film: Film,
  denoised: boolean,
): Promise<RenderResult> {
  return withShot((shot) =>
    shot.world.engine.heap.scoped(async () => {
      const { world, view } = shot;
      const colours = await inOrder(film.groups, async ({ sheets: [sheet] }) => {
        if (denoised) return denoiseSheet(shot, sheet, 1 / sets.length);
        return refines(settings) ? structuredClone(sheet.colour) : sheet.colour;
      });
      world.engine.rays = { shadow: 0, other: 0 };
      const { image, layers: lights } = await addBackdrop(shot, mixSets(sets, colours), sets);
      const layers = { ...(await renderLayers(shot, image)), ...lights };
      return {
        image,
        layers,
        exposure: world.scene.exposure,
        toneMapping: toneMappingOf(world.scene),
        notices: [...cameraNotice(world.scene, settings), ...blackNotice(world, view, image)],
        warnings: [],
        stats: pictureStats(shot, methodStats(film, settings), addRays(film.rays, world.engine.rays)),
      };
    }),
  );
}

/** The most of a render's time that goes to the pictures so far. */
const MAX_PICTURE_SHARE = 0.1;

export async function renderPicture(task: PictureTask): Promise<RenderResult> {
  const { size, settings, sets, executor, timeline } = task;
  const { onPicture } = settings;
  let rehearsed: RenderResult | undefined;
  const resolve = async (film: Film): Promise<RenderResult> =>
    rehearsed?.stats.passes === film.passes
      ? rehearsed
      : resolvePicture(task, film, usesNetwork(settings, film.passes));

  // What follows the last pass is timed by doing it after the first.
  async function rehearse(film: Film): Promise<void> {
    const denoised = usesNetwork(settings, film.passes + 1);
    const picture = await resolvePicture(task, film, denoised);
    if (denoised === usesNetwork(settings, film.passes)) rehearsed = picture;
  }

  const goal = new Goal(settings, timeline);
  const planPass = refineController(settings, timeline, goal, rehearse);
  let pictureDue = 0;
  const controller: Controller = async (film) => {
    const pass = await planPass(film);
    const start = timeline.elapsed;
    if (!pass || !onPicture || start < pictureDue) return pass;
    onPicture(await resolve(film));
    rehearsed = undefined;
    pictureDue = start + (timeline.elapsed - start) / MAX_PICTURE_SHARE;
    return pass;
  };

  const plan = planPicture(size, settings, sets.length);
  const result = await runPipeline({ plan, executor, controller: refines(settings) ? controller : undefined, resolve });
  timeline.finish();
  const seconds = { ...timeline.seconds, total: timeline.elapsed };
  return { ...result, warnings: goal.warnings, stats: { ...result.stats, seconds } };
}

/** Renders one view of a world that is already built. What it allocates is freed again. */
export function renderWorld(
  world: World,
  settings: Settings,
  timeline: Timeline,
  sets: LightSet[] = [{}],
): Promise<RenderResult> {
  const { engine } = world;
  return engine.heap.scoped(async () => {
    const shot = aimCamera(world, settings, timeline);
    const executor = pictureExecutor(shot, sets);
    const task: PictureTask = { size: shot.size, settings, sets, executor, timeline, withShot: (work) => work(shot) };
    const { result, usage, warnings } = await withBackend(engine, settings, () => renderPicture(task));
    return { ...result, warnings: [...warnings, ...result.warnings], stats: { ...result.stats, ...usage } };
  });
}
