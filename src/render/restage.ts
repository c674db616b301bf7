// Gives one render of a prepared scene other lights. Its geometry and textures stay where they are.
import type { RenderOptions } from '../core/options.ts';
import type { Scene } from '../scene/scene.ts';
import { isStudio } from '../scene/studio.ts';
import { uploadSources } from '../world/sources.ts';
import type { World } from '../world/world.ts';
import { LIGHT_OPTIONS, type StagedScene, withDefaults } from './defaults.ts';
import { upOf } from './set.ts';

/** The scene as `view` wants it lit, or nothing if it was prepared so. */
export function restage(
  plain: Scene,
  built: Scene,
  prepared: RenderOptions,
  view: RenderOptions,
): StagedScene | undefined {
  const changed = LIGHT_OPTIONS.filter((key) => view[key] !== undefined && view[key] !== prepared[key]);
  const up = upOf(plain, view);
  const standsUpright = built.ground !== undefined || isStudio(built.environment);
  const isTipped = view.up !== undefined && String(up) !== String(upOf(plain, prepared));
  if (
    changed.length === 0 &&
    !(isTipped && standsUpright) &&
    !(view.transparent && !prepared.transparent && built.ground)
  )
    return undefined;
  const changes = Object.fromEntries(changed.map((key) => [key, view[key]]));
  return withDefaults(plain, { ...prepared, ...changes, transparent: view.transparent, ...(isTipped && { up }) });
}

/** The kernels see the lights of `scene` for as long as `work` runs. They stay allocated. */
export async function withLightsOf<T>(world: World, scene: Scene, work: (world: World) => Promise<T>): Promise<T> {
  const { engine, frame } = world;
  try {
    return await work({ ...world, scene, sources: await uploadSources(engine, frame, scene) });
  } finally {
    engine.heap.set('Scene', engine.scene, { sources: world.sources.address });
  }
}
