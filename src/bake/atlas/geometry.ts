// Measures of triangles, which are kept as flat lists of corners.
import { paced } from '../../pace.ts';
import type { Instance } from '../../scene/scene.ts';

/** Nine numbers for each triangle, in world space. */
export function worldCorners({ mesh: { positions, indices }, transform: m }: Instance): Float64Array {
  const corners = new Float64Array(3 * indices.length);
  for (let i = 0; i < indices.length; i++) {
    const at = 3 * indices[i];
    for (let k = 0; k < 3; k++) {
      corners[3 * i + k] =
        m[k] * positions[at] + m[4 + k] * positions[at + 1] + m[8 + k] * positions[at + 2] + m[12 + k];
    }
  }
  return corners;
}

/** Twice the signed area, in the plane of the axes a and b, of the triangle whose numbers start at `at`. */
const minor = (c: Float64Array, at: number, a: number, b: number): number =>
  (c[at + 3 + a] - c[at + a]) * (c[at + 6 + b] - c[at + b]) - (c[at + 3 + b] - c[at + b]) * (c[at + 6 + a] - c[at + a]);

/** A triangle's normal, as long as twice its area. */
export function areaNormal(corners: Float64Array, triangle: number): [number, number, number] {
  const at = 9 * triangle;
  return [minor(corners, at, 1, 2), minor(corners, at, 2, 0), minor(corners, at, 0, 1)];
}

export function worldArea(corners: Float64Array, triangle: number): number {
  const x = minor(corners, 9 * triangle, 1, 2);
  const y = minor(corners, 9 * triangle, 2, 0);
  const z = minor(corners, 9 * triangle, 0, 1);
  return Math.sqrt(x * x + y * y + z * z) / 2;
}

/** Signed, from six numbers for each triangle. */
export function uvArea(uvs: Float32Array, triangle: number): number {
  const i = 6 * triangle;
  return ((uvs[i + 2] - uvs[i]) * (uvs[i + 5] - uvs[i + 1]) - (uvs[i + 3] - uvs[i + 1]) * (uvs[i + 4] - uvs[i])) / 2;
}

/** Whether a triangle's UVs are all one point. */
export function isCollapsed(uvs: Float32Array, triangle: number): boolean {
  const i = 6 * triangle;
  return uvs[i] === uvs[i + 2] && uvs[i] === uvs[i + 4] && uvs[i + 1] === uvs[i + 3] && uvs[i + 1] === uvs[i + 5];
}

export const nextCorner = (corner: number): number => (corner % 3 === 2 ? corner - 2 : corner + 1);

/** For each tuple of `size` values, the number of the first tuple that equals it. */
export async function weld(values: Float32Array, size: number, signal?: AbortSignal): Promise<Int32Array> {
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  const firsts = new Int32Array(values.length / size);
  const table = new Int32Array(2 ** Math.ceil(Math.log2(2 * firsts.length + 2))).fill(-1);
  const areEqual = (a: number, b: number): boolean => {
    for (let k = 0; k < size; k++) if (values[size * a + k] !== values[size * b + k]) return false;
    return true;
  };
  await paced(firsts.length, signal, (i) => {
    let hash = 0;
    // Without the sign, so that 0 meets -0.
    for (let k = size * i; k < size * (i + 1); k++) {
      hash = Math.imul(hash ^ (bits[k] & 0x7fffffff), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    let slot = hash & (table.length - 1);
    while (table[slot] >= 0 && !areEqual(table[slot], i)) slot = (slot + 1) & (table.length - 1);
    if (table[slot] < 0) table[slot] = i;
    firsts[i] = table[slot];
  });
  return firsts;
}

/**
 * Numbers the sets of triangles that hang together, in the order of their first triangles.
 * @param points For each corner, a number that is the same wherever corners meet.
 */
export async function findComponents(
  points: Int32Array,
  signal?: AbortSignal,
): Promise<{ componentOf: Int32Array; count: number }> {
  const parents = new Int32Array(points.length / 3).map((_, i) => i);
  const rootOf = (start: number): number => {
    let at = start;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  };
  const firstAt = new Int32Array(1 + points.reduce((max, point) => Math.max(max, point), 0)).fill(-1);
  await paced(points.length, signal, (corner) => {
    const triangle = Math.floor(corner / 3);
    if (firstAt[points[corner]] < 0) firstAt[points[corner]] = triangle;
    parents[rootOf(triangle)] = rootOf(firstAt[points[corner]]);
  });
  const [componentOf, numbers] = [new Int32Array(parents.length), new Int32Array(parents.length).fill(-1)];
  let count = 0;
  await paced(parents.length, signal, (triangle) => {
    const root = rootOf(triangle);
    if (numbers[root] < 0) numbers[root] = count++;
    componentOf[triangle] = numbers[root];
  });
  return { componentOf, count };
}
