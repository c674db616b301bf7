import { groupByMesh, trianglesOf } from '../scene/instancing.ts';
import { LIMITS } from '../scene/limits.ts';
import type { Instance } from '../scene/scene.ts';

/**
 * The triangles that copies of meshes may add to the flattened tree. One tree is quicker to trace than two levels,
 * and this many cost about 100 MB and half a second.
 */
export const MAX_COPIED_TRIANGLES = 1_000_000;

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
  // A copy takes all of its mesh's vertices, even those that it does not use.
  const costOf = ({ length, 0: first }: number[]): number =>
    (length - 1) * Math.max(trianglesOf(instances[first]), instances[first].mesh.positions.length / 9);
  let room = Math.max(0, Math.min(maxCopied, LIMITS.triangles - stored));
  return groups
    .sort((a, b) => costOf(a) - costOf(b))
    .filter((group) => {
      if (group.some((i) => moves(instances[i]))) return true;
      room -= costOf(group);
      return room < 0;
    });
}
