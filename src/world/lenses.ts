// Decides once for each instance what its mirrors and glass do to light.
import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, elementOf } from '../backends/cpu/heap.ts';
import type { Material } from '../scene/material.ts';
import type { Instance } from '../scene/scene.ts';
import { isLambertian } from './materials.ts';
import type { Sources } from './sources.ts';

/** Glass is a lens if it bends more than this share of the rays. The rim of a thin shell bends a quarter. */
const BENT_SHARE = 0.35;
const RAYS_EACH_LAMP = 32;
const MAX_LAMP_RAYS = 65_536;
const BATCH = 1024;
/** The root of the α below which a lobe is sharp, as in kernels/caustics/rule.ts. */
const SHARP_ROUGHNESS = Math.sqrt(0.07);
const COAT_F0 = 0.04;

/** A sheet with a roughness map may be smooth in places, where only shadow rays can carry its light. */
const mayBend = ({ transmission, unlit, thin, roughnessMap }: Material): boolean =>
  transmission > 0 && !unlit && !(thin && roughnessMap);

/** About the most that a material's sharp lobes turn aside of light along its normal. */
function glintOf(material: Material, isLens: boolean): number {
  if (isLambertian(material)) return 0;
  const { metallic, ior, specular, transmission, clearcoat } = material;
  const f0 = ((ior - 1) / (ior + 1)) ** 2;
  const base = isLens ? 1 : Math.max(metallic, f0 * specular, 2 * f0 * transmission);
  const isBaseSharp = material.roughness < SHARP_ROUGHNESS || material.roughnessMap;
  const isCoatSharp = material.clearcoatRoughness < SHARP_ROUGHNESS || material.clearcoatRoughnessMap;
  return (isBaseSharp ? base : 0) + (isCoatSharp ? COAT_F0 * clearcoat : 0);
}

/** For each instance that may bend light, the first with the same mesh and material. */
function originalsOf(instances: Instance[]): Map<number, number> {
  const firsts = new Map<Material, Map<Instance['mesh'], number>>();
  const originals = new Map<number, number>();
  for (const [i, { mesh, material }] of instances.entries()) {
    if (!mayBend(material)) continue;
    const ofMesh = firsts.get(material) ?? new Map();
    firsts.set(material, ofMesh.set(mesh, ofMesh.get(mesh) ?? i));
    originals.set(i, ofMesh.get(mesh));
  }
  return originals;
}

/** Sets `lens` and `glint` in the kernels' instances, and returns the glints. */
export function markLenses(engine: Engine, instances: Instance[], sources: Sources): Promise<Float32Array> {
  const { heap } = engine;
  const records = heap.get('Scene', engine.scene, 'instances');
  const recordOf = (i: number): Address<'Instance'> => elementOf('Instance', records, i);
  return heap.scoped(async () => {
    const originals = originalsOf(instances);
    const tried = Int32Array.from(new Set(originals.values()));
    const lamps = sources.points + sources.emitters;
    const lampRays = Math.min(MAX_LAMP_RAYS, RAYS_EACH_LAMP * lamps);
    const counts = heap.zeros(tried.length > 0 ? 8 * instances.length : 0);
    const job = heap.create('LensJob', { instances: heap.copy(tried), counts, lampRays, batch: BATCH });
    const countsOf = (i: number): Int32Array => heap.integers(counts + 8 * i, 2);
    const bends = (i: number): boolean => countsOf(i)[1] > BENT_SHARE * countsOf(i)[0];

    if (tried.length > 0) await engine.run('tryGlass', job, tried.length);
    const lenses = new Set([...originals].filter(([, original]) => bends(original)).map(([i]) => i));
    for (const i of lenses) heap.set('Instance', recordOf(i), { lens: 1 });
    if (lenses.size > 0 && lamps > 0) {
      // A bulb is a lens to other light, but its own lamp matters more.
      heap.integers(counts, 2 * instances.length).fill(0);
      await engine.run('tryBulbs', job, Math.ceil(lampRays / BATCH));
      for (const i of lenses) {
        if (countsOf(i)[0] === 0 || bends(i)) continue;
        lenses.delete(i);
        heap.set('Instance', recordOf(i), { lens: 0 });
      }
    }
    const glints = Float32Array.from(instances, ({ material }, i) => glintOf(material, lenses.has(i)));
    for (const [i, glint] of glints.entries()) if (glint > 0) heap.set('Instance', recordOf(i), { glint });
    return glints;
  });
}
