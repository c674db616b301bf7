import { sizeOf } from '../backends/cpu/heap.ts';
import type { Timeline } from '../core/timeline.ts';
import { determinant } from '../scene/math.ts';
import type { Scene } from '../scene/scene.ts';
import { buildBvh } from '../world/bvh.ts';
import { normalAxes, placeInstances } from '../world/instances.ts';
import { uploadSources } from '../world/sources.ts';
import type { World } from '../world/world.ts';

async function moveInstances({ engine, frame }: World, { instances }: Scene): Promise<void> {
  const { heap } = engine;
  const records = heap.get('Scene', engine.scene, 'instances');
  for (const [i, { rig, mesh, transform }] of instances.entries()) {
    if (!rig) continue;
    heap.set('Instance', records + i * sizeOf('Instance'), {
      ...normalAxes(transform),
      handedness: determinant(transform) < 0 ? -1 : 1,
      normals: rig.deformable && mesh.normals && heap.copy(mesh.normals),
    });
  }
  await placeInstances(engine, frame, instances);
}

/**
 * Puts a built world into another pose of its scene. Its textures, materials and render space stay, and so does its
 * BVH unless the geometry moves. The world can't be used again without another call, once this one's memory is freed.
 */
export async function moveWorld(world: World, scene: Scene, geometry: boolean, timeline: Timeline): Promise<World> {
  const { engine, frame, triangles } = world;
  if (geometry) {
    await timeline.stage('upload', () => moveInstances(world, scene));
    await timeline.stage('bvh', (onProgress) => buildBvh(engine, triangles, onProgress));
  }
  return { ...world, scene, sources: await timeline.stage('sources', () => uploadSources(engine, frame, scene)) };
}
