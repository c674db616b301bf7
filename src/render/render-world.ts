// A picture's way through the pipeline, wherever its jobs run.
import { withBackend } from '../backends/choose.ts';
import { addRays } from '../backends/cpu/engine.ts';
import type { RenderResult } from '../core/result.ts';
import { refines, type Settings, usesNetwork } from '../core/settings.ts';
import type { Costs, Timeline } from '../core/timeline.ts';
import { chooseCamera, chooseSize, type Size } from '../core/view.ts';
import { denoise, type Noisy } from '../denoise/denoise.ts';
import { wrapped } from '../denoise/wrap.ts';
import { uploadCamera } from '../gather/camera.ts';
import { strided } from '../gather/tile.ts';
import { cameraReceivers, cameraTiles, type Shot } from '../pipeline/camera.ts';
import type { Film } from '../pipeline/film.ts';
import type { Buffers, Executor, Plan } from '../pipeline/job.ts';
import { LocalExecutor } from '../pipeline/local.ts';
import { manyLights } from '../pipeline/many-lights.ts';
import { pathBands, pathTracer } from '../pipeline/path.ts';
import { runPipeline } from '../pipeline/pipeline.ts';
import { refineController } from '../pipeline/refine.ts';
import type { LightSet } from '../relight/sets.ts';
import type { Camera, Scene } from '../scene/scene.ts';
import type { World } from '../world/world.ts';
import { addBackdrop } from './backdrop.ts';
import { estimateCosts } from './costs.ts';
import { blackNotice, cameraNotice, toneMappingOf } from './defaults.ts';
import { renderLayers } from './layers.ts';
import { methodStats, pictureStats, resolveColour } from './resolve.ts';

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

async function resolvePicture(shot: Shot & { view: Camera }, film: Film, sets: LightSet[]): Promise<RenderResult> {
  const { world, view, settings, timeline } = shot;
  world.engine.rays = { shadow: 0, other: 0 };
  const { image, layers: lights } = await addBackdrop(shot, resolveColour(film, sets), sets);
  const layers = { ...(await renderLayers(shot, image)), ...lights };
  timeline.finish();
  return {
    image,
    layers,
    exposure: world.scene.exposure,
    toneMapping: toneMappingOf(world.scene),
    notices: [...cameraNotice(world.scene, settings), ...blackNotice(world, view, image)],
    warnings: [],
    stats: pictureStats(shot, methodStats(film, settings), addRays(film.rays, world.engine.rays)),
  };
}

/** Of the progress, when more passes may follow. */
const FIRST_PASS_SHARE = 0.15;

async function denoiseSheet(
  { world, view, timeline }: Shot & { view: Camera },
  buffers: Buffers,
  share: number,
): Promise<Buffers> {
  const { colour, albedo, normal, variance } = buffers;
  if (!albedo || !normal) return buffers;
  const run = (onProgress: (fraction: number) => void) => {
    const clean = (noisy: Noisy) => denoise(world.engine, noisy, onProgress);
    const noisy = { colour, albedo, normal, variance };
    return view.panorama ? wrapped(noisy, clean) : clean(noisy);
  };
  return { ...buffers, colour: await timeline.part(share, () => timeline.stage('denoise', run)) };
}

export function renderPicture({
  size,
  settings,
  sets,
  executor,
  timeline,
  withShot,
}: PictureTask): Promise<RenderResult> {
  const warnings: string[] = [];
  const onStall = (error: number): number =>
    warnings.push(
      `the estimated error stays at ${(100 * error).toFixed(2)}%, above the target, so the render stopped there`,
    );
  if (refines(settings)) timeline.firstShare = FIRST_PASS_SHARE;
  return runPipeline({
    plan: planPicture(size, settings, sets.length),
    executor,
    controller: refines(settings) ? refineController(settings, timeline, onStall) : undefined,
    denoiser: async (buffers, film) =>
      usesNetwork(settings, film.passes) ? withShot((shot) => denoiseSheet(shot, buffers, 1 / sets.length)) : buffers,
    resolve: async (film) => ({ ...(await withShot((shot) => resolvePicture(shot, film, sets))), warnings }),
  });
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
