import { acquireEngine, releaseEngine } from '../backends/cpu/engines.ts';
import { createImage } from '../film/image.ts';
import { uploadCamera } from '../gather/camera.ts';
import { tracePaths } from '../methods/path.ts';
import { countTriangles, type Scene } from '../scene/scene.ts';
import { validateScene } from '../scene/validate.ts';
import { buildWorld, type World } from '../world/world.ts';
import { checkOptions } from './check-options.ts';
import { estimateCosts } from './costs.ts';
import { blackNotice, cameraNotice, stageScene } from './defaults.ts';
import { renderLayers } from './layers.ts';
import { renderManyLights } from './many-lights.ts';
import type { RenderOptions } from './options.ts';
import type { RenderResult } from './result.ts';
import { resolveSettings, type Settings } from './settings.ts';
import { Timeline } from './timeline.ts';
import { chooseCamera, chooseSize } from './view.ts';

/** Renders one view of a world that is already built. What it allocates is freed again. */
export function renderWorld(world: World, settings: Settings, timeline: Timeline): Promise<RenderResult> {
  const { engine, scene } = world;
  return engine.heap.scoped(async () => {
    const size = chooseSize(scene, settings);
    const camera = chooseCamera(scene, world.bounds, size, settings);
    const shot = { world, camera: uploadCamera(world, camera, size), size, settings, timeline };
    const [width, height] = [size.width, size.height].map((side) => Math.ceil(side / settings.stride));
    const image = createImage(width, height, settings.transparent ? 4 : 3);
    engine.rays = { shadow: 0, other: 0 };
    const methodStats = await (settings.method === 'path' ? tracePaths : renderManyLights)(shot, image);
    const layers = await renderLayers(shot, image);
    timeline.finish();
    return {
      image,
      layers,
      exposure: scene.exposure,
      notices: [...cameraNotice(scene, settings), ...blackNotice(world, camera, image)],
      stats: {
        method: settings.method,
        quality: settings.quality,
        backend: 'cpu',
        threads: engine.threadCount,
        ...size,
        triangles: world.triangles,
        ...methodStats,
        shadowRaysPerPixel: engine.rays.shadow / (width * height),
        otherRaysPerPixel: engine.rays.other / (width * height),
        kernelMemoryBytes: engine.heap.peak,
        seconds: { ...timeline.seconds, total: timeline.elapsed },
      },
    };
  });
}

/**
 * Renders a scene to linear radiance. The scene is not changed.
 *
 * @example
 * const { image, stats } = await render(scene, { width: 800, quality: 'draft' });
 *
 * @throws OptionError for a wrong option, and InputError for a scene that is not well formed.
 */
export async function render(scene: Scene, options: RenderOptions = {}): Promise<RenderResult> {
  checkOptions(options);
  options.signal?.throwIfAborted();
  const engine = acquireEngine(options.threads);
  try {
    validateScene(scene);
    const settings = resolveSettings(options);
    const costs = estimateCosts(countTriangles(scene), chooseSize(scene, options), settings);
    const timeline = new Timeline(costs, options.onProgress);
    const staged = stageScene(scene, options);
    engine.signal = options.signal;
    const result = await renderWorld(await buildWorld(engine, staged.scene, timeline), settings, timeline);
    return { ...result, notices: [...staged.notices, ...result.notices] };
  } finally {
    releaseEngine(engine);
  }
}
