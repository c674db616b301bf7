import { groupByMesh, trianglesOf } from '../scene/instancing.ts';
import { LIMITS } from '../scene/limits.ts';
import type { Instance } from '../scene/scene.ts';
import { emits } from './materials.ts';

/**
 * The triangles that copies of meshes may add to the flattened tree. One tree is quicker to trace than two levels,
 * and this many cost about 250 MB and half a second.
 */
export const MAX_COPIED_TRIANGLES = 1_000_000;
/** Entering a small mesh takes a ray about as long as crossing it, so its copies get more of the budget. */
const SMALL_MESH = 16_384;
const SMALL_WEIGHT = 0.25;
/** A triangle that emits is a light as well, which more than doubles its memory. */
const EMITTING_WEIGHT = 2;

function weigh(instances: Instance[], members: number[]): { members: number[]; copied: number; cost: number } {
  const first = instances[members[0]];
  // A copy takes all of its mesh's vertices, even those that it does not use.
  const size = Math.max(trianglesOf(first), first.mesh.positions.length / 9);
  const copied = (members.length - 1) * size;
  const glows = members.some((i) => emits(instances[i].material));
  return { members, copied, cost: copied * (glows ? EMITTING_WEIGHT : size <= SMALL_MESH ? SMALL_WEIGHT : 1) };
}

/**
 * The instances that are not flattened, mesh by mesh: those that move, and those whose copies would cost most.
 * All instances of a mesh go the same way.
 */
export function chooseShared(
  instances: Instance[],
  moves: (instance: Instance) => boolean,
  maxCopied: number,
): number[][] {
  const groups = groupByMesh(instances).filter(([first]) => trianglesOf(instances[first]) > 0);
  const stored = groups.reduce((sum, [first]) => sum + trianglesOf(instances[first]), 0);
  let [budget, room] = [maxCopied, LIMITS.triangles - stored];
  const shared: number[][] = [];
  for (const { members, copied, cost } of groups
    .map((each) => weigh(instances, each))
    .sort((a, b) => a.cost - b.cost)) {
    if (cost > budget || copied > room || members.some((i) => moves(instances[i]))) shared.push(members);
    else [budget, room] = [budget - cost, room - copied];
  }
  return shared;
}
