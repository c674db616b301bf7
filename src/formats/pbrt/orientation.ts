import type { Material } from '../../scene/material.ts';
import type { Mesh } from '../../scene/scene.ts';
import { faceNormal } from '../ply/repair.ts';

/** Swaps the front and the back of every triangle, and the normals with them. */
export function reverseFaces(mesh: Mesh): Mesh {
  const indices = mesh.indices.map((_, i) => mesh.indices[i + [0, 1, -1][i % 3]]);
  return { ...mesh, indices, normals: mesh.normals?.map((value) => -value) };
}

/** Whether it matters to a material which side is the front. */
export const isSided = ({ transmission, emission, normalMap, bumpMap }: Material): boolean =>
  transmission > 0 || emission.some((value) => value > 0) || Boolean(normalMap ?? bumpMap);

/** In pbrt the vertex normals, where there are any, say which side is the front. Here the winding does. */
export function windLikeNormals(mesh: Mesh): Mesh {
  const { positions, normals } = mesh;
  if (!normals) return mesh;
  let indices = mesh.indices;
  for (let first = 0; first < indices.length; first += 3) {
    const [x, y, z] = faceNormal(positions, indices, first);
    let agreement = 0;
    for (let corner = first; corner < first + 3; corner++) {
      const at = 3 * indices[corner];
      agreement += x * normals[at] + y * normals[at + 1] + z * normals[at + 2];
    }
    if (agreement >= 0) continue;
    if (indices === mesh.indices) indices = indices.slice();
    indices[first + 1] = mesh.indices[first + 2];
    indices[first + 2] = mesh.indices[first + 1];
  }
  return indices === mesh.indices ? mesh : { ...mesh, indices };
}
