import type { Vec3 } from '../../scene/math.ts';
import { recentre } from '../../scene/mesh-tools.ts';
import type { Mesh } from '../../scene/scene.ts';

/** A mesh as a file gives it. Its indices are in range, but its numbers may be anything. */
export interface RawMesh extends Omit<Mesh, 'positions'> {
  positions: Float64Array;
}

/** A mesh near its own origin, and where that origin lies. */
export interface PlacedMesh {
  mesh: Mesh;
  offset: Vec3;
}

/** Leaves room for sums and transforms in single precision. */
export const LARGEST_NUMBER = 1e30;

const isUsable = (value: number): boolean => Math.abs(value) <= LARGEST_NUMBER;

/** Drops the triangles that touch a NaN or infinite position, and parks those vertices on a good one. */
function dropBadVertices(positions: Float64Array, indices: Uint32Array): Uint32Array {
  let bad: Uint8Array | undefined;
  for (let i = 0; i < positions.length; i++) {
    if (isUsable(positions[i])) continue;
    bad ??= new Uint8Array(positions.length / 3);
    bad[Math.floor(i / 3)] = 1;
  }
  if (!bad) return indices;
  const good = bad.indexOf(0);
  const parking = good < 0 ? [0, 0, 0] : positions.slice(3 * good, 3 * good + 3);
  for (let vertex = 0; vertex < bad.length; vertex++) if (bad[vertex]) positions.set(parking, 3 * vertex);
  let kept = 0;
  for (let i = 0; i < indices.length; i += 3) {
    if (bad[indices[i]] || bad[indices[i + 1]] || bad[indices[i + 2]]) continue;
    indices.copyWithin(kept, i, i + 3);
    kept += 3;
  }
  return indices.slice(0, kept);
}

/** Makes normals unit length. One with no direction takes that of a face around it. */
function repairNormals(normals: Float32Array, positions: Float32Array, indices: Uint32Array): Float32Array | undefined {
  const setUnit = (at: number, x: number, y: number, z: number): boolean => {
    const size = Math.sqrt(x * x + y * y + z * z);
    if (!(size > 0 && size < Number.POSITIVE_INFINITY)) return false;
    normals[at] = x / size;
    normals[at + 1] = y / size;
    normals[at + 2] = z / size;
    return true;
  };
  const missing = new Uint8Array(normals.length / 3);
  for (let at = 0; at < normals.length; at += 3) {
    if (setUnit(at, normals[at], normals[at + 1], normals[at + 2])) continue;
    missing[at / 3] = 1;
    setUnit(at, 0, 0, 1);
  }
  if (!missing.includes(0)) return undefined;
  if (!missing.includes(1)) return normals;
  for (let corner = 0; corner < indices.length; corner++) {
    const vertex = indices[corner];
    if (!missing[vertex]) continue;
    if (setUnit(3 * vertex, ...faceNormal(positions, indices, corner - (corner % 3)))) missing[vertex] = 0;
  }
  return normals;
}

/** Of the triangle whose corners begin at `indices[first]`; as long as twice its area. */
export function faceNormal(p: Float32Array, indices: Uint32Array, first: number): Vec3 {
  const [a, b, c] = [3 * indices[first], 3 * indices[first + 1], 3 * indices[first + 2]];
  const [ux, uy, uz] = [p[b] - p[a], p[b + 1] - p[a + 1], p[b + 2] - p[a + 2]];
  const [vx, vy, vz] = [p[c] - p[a], p[c + 1] - p[a + 1], p[c + 2] - p[a + 2]];
  return [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
}

/** Takes every NaN and infinity out of a mesh, working in its arrays, and recentres it. */
export function repairMesh(raw: RawMesh, warn: (problem: string) => void): PlacedMesh {
  const indices = dropBadVertices(raw.positions, raw.indices);
  const dropped = (raw.indices.length - indices.length) / 3;
  if (dropped > 0) warn(`left out ${dropped} triangles whose corners are not finite numbers`);
  const { positions, offset } = recentre(raw.positions);
  for (const values of [...(raw.uvs ?? []), raw.colors ?? []]) {
    for (let i = 0; i < values.length; i++) if (!isUsable(values[i])) values[i] = 0;
  }
  const normals = raw.normals && repairNormals(raw.normals, positions, indices);
  return { mesh: { positions, indices, normals, uvs: raw.uvs, colors: raw.colors }, offset };
}

/** `size` values for each of the picked rows. */
export function gather(values: Float32Array, size: number, rows: Uint32Array): Float32Array {
  const picked = new Float32Array(size * rows.length);
  for (let i = 0; i < rows.length; i++) {
    for (let k = 0; k < size; k++) picked[size * i + k] = values[size * rows[i] + k];
  }
  return picked;
}

/** Gives each corner a vertex of its own, in the order of the indices. */
export function unweld({ positions, indices, normals, tangents, uvs, colors }: Mesh): Mesh {
  return {
    positions: gather(positions, 3, indices),
    indices: indices.map((_, corner) => corner),
    normals: normals && gather(normals, 3, indices),
    ...(tangents && { tangents: gather(tangents, 4, indices) }),
    uvs: uvs?.map((set) => gather(set, 2, indices)),
    colors: colors && gather(colors, 4, indices),
  };
}
