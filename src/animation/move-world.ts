import type { Timeline } from '../core/timeline.ts';
import type { Scene } from '../scene/scene.ts';
import { uploadSources } from '../world/sources.ts';
import type { World } from '../world/world.ts';

/**
 * Puts a built world into another pose of its scene. All stays but the lights and what belongs to the movers that it
 * was built with. The world can't be used again without another call, once this one's memory is freed.
 */
export async function moveWorld(world: World, scene: Scene, geometry: boolean, timeline: Timeline): Promise<World> {
  const { engine, frame } = world;
  if (geometry) await timeline.stage('bvh', () => world.geometry.move(scene.instances));
  return { ...world, scene, sources: await timeline.stage('sources', () => uploadSources(engine, frame, scene)) };
}
