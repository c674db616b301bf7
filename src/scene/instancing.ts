// Instances share a mesh when they share its positions and its indices, whatever else differs.
import { LIMITS } from './limits.ts';
import type { Instance, Mesh } from './scene.ts';

/** A value for each distinct mesh. */
export class MeshMap<T> {
  private readonly byPositions = new Map<Float32Array, Map<Uint32Array, T>>();

  /** `make` is called the first time that a mesh is asked for. */
  get(mesh: Mesh, make: (mesh: Mesh) => T): T {
    const byIndices = this.byPositions.get(mesh.positions) ?? new Map<Uint32Array, T>();
    if (!byIndices.has(mesh.indices)) this.byPositions.set(mesh.positions, byIndices.set(mesh.indices, make(mesh)));
    return byIndices.get(mesh.indices) as T;
  }
}

export const trianglesOf = ({ mesh }: Instance): number => mesh.indices.length / 3;

/** The numbers of the instances of each mesh, in the order of their first. */
export function groupByMesh(instances: Instance[]): number[][] {
  const groups: number[][] = [];
  const known = new MeshMap<number[]>();
  const open = (): number[] => groups[groups.push([]) - 1];
  for (const [i, { mesh }] of instances.entries()) known.get(mesh, open).push(i);
  return groups;
}

/** Counts each mesh once. */
export function countStoredTriangles(instances: Instance[]): number {
  return groupByMesh(instances).reduce((sum, [first]) => sum + trianglesOf(instances[first]), 0);
}

/** The limit that these counts pass, if any, in words that can follow "the limit of". */
export function passedTriangleLimit(stored: number, placed: number): string | undefined {
  if (stored > LIMITS.triangles) return `${LIMITS.triangles} triangles`;
  return placed > LIMITS.placedTriangles ? `${LIMITS.placedTriangles} triangles, counting instances` : undefined;
}

/** Holds a growing list of instances against the limits on triangles. */
export class TriangleTally {
  private readonly known = new MeshMap<number>();
  private stored = 0;
  private placed = 0;

  /** Counts one more instance. See `passedTriangleLimit`. */
  add(mesh: Mesh): string | undefined {
    const count = (mesh.indices?.length ?? 0) / 3;
    this.placed += count;
    this.known.get(mesh, () => (this.stored += count));
    return passedTriangleLimit(this.stored, this.placed);
  }
}
