import type { Vec3 } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import { spread } from './curves.ts';

const coincide = (a: Vec3, b: Vec3): boolean =>
  Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) + Math.abs(a[2] - b[2]) < 1e-6;

/**
 * A smooth skin over a grid of points. Seen from the front, each row runs to the right and the rows go upward.
 * A row that ends where it began is joined up, a row that is one point is a pole, and a repeated row is a crease.
 */
export function loft(rows: Vec3[][]): Mesh {
  const width = rows[0].length;
  const points = rows.flat();
  // Vertices on a seam or a pole share the position and the normal of the first in their row.
  const leader = points.map((point, i) => (coincide(point, points[i - (i % width)]) ? i - (i % width) : i));
  const sums = new Float64Array(3 * points.length);
  const indices: number[] = [];

  const addTriangle = (i: number, j: number, k: number): void => {
    const [a, b, c] = [points[i], points[j], points[k]];
    if (coincide(a, b) || coincide(b, c) || coincide(c, a)) return;
    indices.push(i, j, k);
    for (let axis = 0; axis < 3; axis++) {
      const p = (axis + 1) % 3;
      const q = (axis + 2) % 3;
      const area = (b[p] - a[p]) * (c[q] - a[q]) - (b[q] - a[q]) * (c[p] - a[p]);
      sums[3 * leader[i] + axis] += area;
      sums[3 * leader[j] + axis] += area;
      sums[3 * leader[k] + axis] += area;
    }
  };
  for (let i = 0; i < points.length - width; i++) {
    if (i % width === width - 1) continue;
    addTriangle(i, i + 1, i + width + 1);
    addTriangle(i, i + width + 1, i + width);
  }

  const positions = new Float32Array(3 * points.length);
  const normals = new Float32Array(3 * points.length);
  const uvs = new Float32Array(2 * points.length);
  leader.forEach((first, i) => {
    const size = Math.sqrt(sums[3 * first] ** 2 + sums[3 * first + 1] ** 2 + sums[3 * first + 2] ** 2);
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * i + axis] = points[first][axis];
      normals[3 * i + axis] = size > 0 ? sums[3 * first + axis] / size : Number(axis === 1);
    }
    uvs[2 * i] = (i % width) / (width - 1);
    uvs[2 * i + 1] = 1 - Math.floor(i / width) / (rows.length - 1);
  });
  return { positions, normals, uvs: [uvs], indices: Uint32Array.from(indices) };
}

/** Lofts a function over the unit square. Its front is the side of ∂/∂u × ∂/∂v. */
export function surface(stepsU: number, stepsV: number, point: (u: number, v: number) => Vec3): Mesh {
  const across = spread(0, 1, stepsU + 1);
  return loft(spread(0, 1, stepsV + 1).map((v) => across.map((u) => point(u, v))));
}

/** Joins meshes of this kit, which all have normals and one UV set. */
export function merge(meshes: Mesh[]): Mesh {
  const vertices = meshes.reduce((sum, mesh) => sum + mesh.positions.length / 3, 0);
  const positions = new Float32Array(3 * vertices);
  const normals = new Float32Array(3 * vertices);
  const uvs = new Float32Array(2 * vertices);
  const indices = new Uint32Array(meshes.reduce((sum, mesh) => sum + mesh.indices.length, 0));
  let vertex = 0;
  let corner = 0;
  for (const mesh of meshes) {
    positions.set(mesh.positions, 3 * vertex);
    normals.set(mesh.normals ?? [], 3 * vertex);
    uvs.set(mesh.uvs?.[0] ?? [], 2 * vertex);
    for (const index of mesh.indices) indices[corner++] = vertex + index;
    vertex += mesh.positions.length / 3;
  }
  return { positions, normals, uvs: [uvs], indices };
}
