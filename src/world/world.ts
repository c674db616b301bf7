import type { Engine } from '../backends/cpu/engine.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Vec3 } from '../scene/math.ts';
import { countTriangles, type Scene } from '../scene/scene.ts';
import { tabulateAlbedos } from './albedo.ts';
import { chooseFrame, type Frame, toWorldSpace } from './frame.ts';
import { Geometry, type GeometryOptions } from './geometry.ts';
import { markLenses } from './lenses.ts';
import { isLambertian } from './materials.ts';
import { type Sources, uploadSources } from './sources.ts';
import { BYTE_VALUES } from './textures.ts';

export interface Bounds {
  low: Vec3;
  high: Vec3;
}

/** A scene in an engine's memory, ready for rays from any camera. */
export interface World {
  engine: Engine;
  scene: Scene;
  frame: Frame;
  geometry: Geometry;
  /** Of the geometry, in world space. */
  bounds: Bounds;
  triangles: number;
  sources: Sources;
  /** Whether any material has more than a diffuse lobe. Steep bumps give it one. */
  glossy: boolean;
  /** Whether any material has a normal or bump map. */
  bumpy: boolean;
  /** For each instance, how strong a caustic it can cast: the kernels' `glint`. */
  glints: Float32Array;
}

export async function buildWorld(
  engine: Engine,
  scene: Scene,
  timeline: Timeline,
  options?: GeometryOptions,
): Promise<World> {
  const { heap } = engine;
  const frame = chooseFrame(scene.instances);
  const triangles = countTriangles(scene);
  const bumpy = scene.instances.some(({ material }) => material.normalMap ?? material.bumpMap);
  const glossy = bumpy || scene.instances.some(({ material }) => !isLambertian(material));
  const geometry = await timeline.stage('upload', async () => {
    engine.scene = heap.create('Scene', { byteValues: heap.copy(BYTE_VALUES) });
    await tabulateAlbedos(engine, scene.instances);
    return Geometry.upload(engine, frame, scene.instances, options);
  });
  await timeline.stage('bvh', (onProgress) => geometry.buildTrees(onProgress));
  const sources = await timeline.stage('sources', () => uploadSources(engine, frame, scene));
  const glints = await timeline.stage('sources', () => markLenses(engine, scene.instances, sources));
  const { low, high } = heap.getAll('Scene', engine.scene);
  const bounds = { low: toWorldSpace(frame, low), high: toWorldSpace(frame, high) };
  return { engine, scene, frame, geometry, bounds, triangles, sources, glossy, bumpy, glints };
}
