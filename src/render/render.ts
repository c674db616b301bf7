import { acquireEngine, releaseEngine } from '../backends/cpu/engines.ts';
import { createImage } from '../film/image.ts';
import { uploadCamera } from '../gather/camera.ts';
import { tracePaths } from '../methods/path.ts';
import { diffuseOnly } from '../scene/diffuse-only.ts';
import type { Scene } from '../scene/scene.ts';
import { defaultSky } from '../scene/sky.ts';
import { validateScene } from '../scene/validate.ts';
import { emits } from '../world/materials.ts';
import { buildWorld } from '../world/world.ts';
import { checkOptions } from './check-options.ts';
import type { RenderOptions } from './options.ts';
import type { RenderResult } from './result.ts';
import { resolveSettings } from './settings.ts';
import { Timeline } from './timeline.ts';
import { chooseCamera, chooseSize } from './view.ts';

export async function render(source: Scene, options: RenderOptions = {}): Promise<RenderResult> {
  checkOptions(options);
  validateScene(source);
  const settings = resolveSettings(options);
  const size = chooseSize(source, options);
  const timeline = new Timeline({ bvh: 1, paths: 10 }, options.onProgress);
  let scene = { ...(options.diffuseOnly ? diffuseOnly(source) : source) };
  scene.environment = options.environment ?? scene.environment;
  if (!scene.environment && !scene.lights.length && !scene.instances.some(({ material }) => emits(material)))
    scene = { ...scene, environment: defaultSky() };
  const engine = acquireEngine(options.threads);
  try {
    engine.signal = options.signal;
    engine.rays = { shadow: 0, other: 0 };
    const world = await buildWorld(engine, scene, timeline);
    const camera = uploadCamera(world, chooseCamera(scene, world.bounds, size, options), size);
    const image = createImage(
      Math.ceil(size.width / settings.stride),
      Math.ceil(size.height / settings.stride),
      options.transparent ? 4 : 3,
    );
    const stats = await tracePaths({ world, camera, size, settings, timeline }, image);
    const pixels = image.width * image.height;
    timeline.finish();
    return {
      image,
      layers: {},
      exposure: scene.exposure,
      notices: [],
      stats: {
        method: settings.method,
        quality: settings.quality,
        backend: 'cpu',
        threads: engine.threadCount,
        ...size,
        triangles: world.triangles,
        ...stats,
        shadowRaysPerPixel: engine.rays.shadow / pixels,
        otherRaysPerPixel: engine.rays.other / pixels,
        kernelMemoryBytes: engine.heap.peak,
        seconds: { ...timeline.seconds, total: timeline.elapsed },
      },
    };
  } finally {
    releaseEngine(engine);
  }
}
