import { withBackend } from '../backends/choose.ts';
import type { RenderResult } from '../core/result.ts';
import type { Settings } from '../core/settings.ts';
import type { Costs, Timeline } from '../core/timeline.ts';
import { chooseCamera, chooseSize } from '../core/view.ts';
import { createImage } from '../film/image.ts';
import { uploadCamera } from '../gather/camera.ts';
import { tracePaths } from '../methods/path.ts';
import type { LightGroup } from '../relight/groups.ts';
import type { Scene } from '../scene/scene.ts';
import type { World } from '../world/world.ts';
import { estimateCosts } from './costs.ts';
import { blackNotice, cameraNotice } from './defaults.ts';
import { renderLayers } from './layers.ts';
import { renderManyLights } from './many-lights.ts';
import { type Fill, fillByGroups } from './render-groups.ts';

/** The work of `renderWorld`, for its progress. */
export function viewCosts(scene: Scene, settings: Settings, groups?: LightGroup[]): Costs {
  const { upload, bvh, layers, ...lighting } = estimateCosts(0, chooseSize(scene, settings), settings);
  const passes = (settings.lightGroups && groups?.length) || 1;
  return { ...Object.fromEntries(Object.entries(lighting).map(([stage, cost]) => [stage, passes * cost])), layers };
}

/**
 * Renders one view of a world that is already built. What it allocates is freed again.
 * @param groups The scene's light groups, if the settings ask for their layers or dim them.
 */
export function renderWorld(
  world: World,
  settings: Settings,
  timeline: Timeline,
  groups?: LightGroup[],
  fill: Fill = settings.method === 'path' ? tracePaths : renderManyLights,
): Promise<RenderResult> {
  const { engine, scene } = world;
  return engine.heap.scoped(async () => {
    const size = chooseSize(scene, settings);
    const camera = chooseCamera(scene, world.bounds, size, settings);
    const shot = { world, camera: uploadCamera(world, camera, size), size, settings, timeline };
    const [width, height] = [size.width, size.height].map((side) => Math.ceil(side / settings.stride));
    const image = createImage(width, height, settings.transparent ? 4 : 3);
    engine.rays = { shadow: 0, other: 0 };
    const light = async () =>
      groups ? fillByGroups(shot, groups, fill, image) : { stats: await fill(shot, image), layers: {} };
    const { result: lit, usage, warnings } = await withBackend(engine, settings, light);
    const layers = { ...(await renderLayers(shot, image)), ...lit.layers };
    timeline.finish();
    return {
      image,
      layers,
      exposure: scene.exposure,
      notices: [...cameraNotice(scene, settings), ...blackNotice(world, camera, image)],
      warnings,
      stats: {
        method: settings.method,
        quality: settings.quality,
        ...usage,
        threads: engine.threadCount,
        ...size,
        triangles: world.triangles,
        ...lit.stats,
        shadowRaysPerPixel: engine.rays.shadow / (width * height),
        otherRaysPerPixel: engine.rays.other / (width * height),
        kernelMemoryBytes: engine.heap.peak,
        seconds: { ...timeline.seconds, total: timeline.elapsed },
      },
    };
  });
}
