import { add, cross, dot, length, scale, subtract, type Vec3 } from './math.ts';
import type { Mesh } from './scene.ts';

/** For each vertex, the mean direction of +u at right angles to its normal, in the form of `Mesh.tangents` but of any length. */
export function tangentsFromUvs({ positions, indices, uvs: [uvs] = [] }: Mesh, normals: Float32Array): Float32Array {
  const vectorAt = (values: Float32Array, at: number): Vec3 => [values[at], values[at + 1], values[at + 2]];
  const tangents = new Float32Array((4 * positions.length) / 3);
  for (let i = 0; uvs && i < indices.length; i += 3) {
    const [a, ...others] = indices.subarray(i, i + 3);
    const [first, second] = others.map((vertex) =>
      subtract(vectorAt(positions, 3 * vertex), vectorAt(positions, 3 * a)),
    );
    const [[u1, v1], [u2, v2]] = others.map((vertex) => [0, 1].map((k) => uvs[2 * vertex + k] - uvs[2 * a + k]));
    // As v grows downward, an image that is not mirrored turns clockwise.
    const turn = Math.sign(u1 * v2 - u2 * v1);
    const alongU = scale(subtract(scale(first, v2), scale(second, v1)), turn);
    for (const vertex of [a, ...others]) {
      tangents.set([...add(vectorAt(tangents, 4 * vertex), alongU), tangents[4 * vertex + 3] - turn], 4 * vertex);
    }
  }
  for (let vertex = 0; 4 * vertex < tangents.length; vertex++) {
    const normal = vectorAt(normals, 3 * vertex);
    const flat = cross(cross(normal, vectorAt(tangents, 4 * vertex)), normal);
    const any = cross(normal, Math.abs(normal[1]) < 0.9 * length(normal) ? [0, 1, 0] : [1, 0, 0]);
    tangents.set(dot(flat, flat) > 0 ? flat : any, 4 * vertex);
  }
  return tangents;
}
