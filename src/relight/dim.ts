// Changes the lights of a built world, leaving its BVH and textures where they are.
import { type Address, elementOf, type Fields } from '../backends/cpu/heap.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Rgb } from '../scene/math.ts';
import type { Light } from '../scene/scene.ts';
import { type Sources, uploadSources } from '../world/sources.ts';
import type { World } from '../world/world.ts';
import type { Source } from './groups.ts';

export type GainOf = (source: Source) => Rgb;

const times = (colour: number[], gain: Rgb): Rgb => gain.map((factor, i) => factor * colour[i]) as Rgb;

function dimLight(light: Light, gain: Rgb): Light {
  if (light.type === 'directional') return { ...light, irradiance: times(light.irradiance, gain) };
  return { ...light, intensity: times(light.intensity, gain) };
}

/** Scales the materials' own light in place, and returns what puts it back. */
function dimMaterials({ engine, scene }: World, gainOf: GainOf): () => void {
  const { heap } = engine;
  const instances = heap.get('Scene', engine.scene, 'instances');
  const before = new Map<Address<'Material'>, Pick<Fields<'Material'>, 'emission' | 'baseColor'>>();
  for (const [i, { material }] of scene.instances.entries()) {
    const address = heap.get('Instance', elementOf('Instance', instances, i), 'material');
    if (before.has(address)) continue;
    const { emission, baseColor } = heap.getAll('Material', address);
    before.set(address, { emission, baseColor });
    heap.set('Material', address, {
      emission: times(emission, gainOf(material)),
      baseColor: material.unlit ? times(baseColor, gainOf('unlit')) : undefined,
    });
  }
  return () => {
    for (const [address, fields] of before) heap.set('Material', address, fields);
  };
}

/** A world with other lights. Several can lie in one engine, but only one shines at a time. */
export interface DimmedWorld {
  world: World;
  /** The kernels see these lights for as long as `work` runs. */
  shine<T>(work: () => Promise<T>): Promise<T>;
}

/** Scales each source by its gain, if there are any. The new sources stay allocated. */
export async function dimWorld(world: World, gainOf: GainOf | undefined, timeline: Timeline): Promise<DimmedWorld> {
  if (!gainOf) return { world, shine: (work) => work() };
  const { engine, frame, scene } = world;
  const sky = scene.environment;
  const isSkyOn = sky && Math.max(...gainOf('sky')) > 0;
  const environment = isSkyOn ? { ...sky, radiance: times(sky.radiance, gainOf('sky')) } : undefined;
  const dimmed = { ...scene, environment, lights: scene.lights.map((light) => dimLight(light, gainOf(light))) };
  const shine = async <T>({ address }: Sources, work: () => Promise<T>): Promise<T> => {
    const restoreMaterials = dimMaterials(world, gainOf);
    engine.heap.set('Scene', engine.scene, { sources: address });
    try {
      return await work();
    } finally {
      restoreMaterials();
      engine.heap.set('Scene', engine.scene, { sources: world.sources.address });
    }
  };
  const sources = await timeline.stage('sources', () =>
    shine(world.sources, () => uploadSources(engine, frame, dimmed)),
  );
  return { world: { ...world, scene: dimmed, sources }, shine: (work) => shine(sources, work) };
}
