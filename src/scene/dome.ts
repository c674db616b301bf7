// Finds a backdrop that was modelled as unlit geometry around the scene, such as a painted ball or a sky box.
import { boundsOf } from './bounds.ts';
import type { Material } from './material.ts';
import { add, length, scale, spreadDirections, subtract } from './math.ts';
import type { Instance } from './scene.ts';
import { Voxels } from './voxels.ts';

/** Seen from the middle of the lit things, a dome fills at least this share of all directions: less than a hemisphere. */
const MIN_FILLED = 0.4;
/** Each part spans at least this share of the scene. A lampshade does not. */
const MIN_PART = 0.5;
const DIRECTIONS = spreadDirections(64);

function diagonalOf(instances: Instance[]): number {
  const { low, high } = boundsOf(instances);
  return length(subtract(high, low));
}

/** The same list, if there is no dome. */
export function markDome(instances: Instance[]): Instance[] {
  const lit = instances.filter(({ material }) => !material.unlit);
  const unlit = instances.filter(({ material }) => material.unlit && material.dome === undefined);
  if (lit.length === 0 || unlit.length === 0) return instances;
  const { low, high } = boundsOf(lit);
  const least = MIN_PART * Math.max(diagonalOf(unlit), length(subtract(high, low)));
  const parts = unlit.filter((instance) => diagonalOf([instance]) >= least);
  if (parts.length === 0) return instances;
  const voxels = Voxels.of(parts);
  const filled = DIRECTIONS.filter((direction) => voxels.cast(scale(add(low, high), 0.5), direction, 2)).length;
  if (filled < MIN_FILLED * DIRECTIONS.length) return instances;
  const marked = new Map<Material, Material>(parts.map(({ material }) => [material, { ...material, dome: true }]));
  const isPart = new Set(parts);
  return instances.map((instance) =>
    isPart.has(instance) ? { ...instance, material: marked.get(instance.material) as Material } : instance,
  );
}
