// xatlas works on one thread, in a time that grows faster than the mesh. So it gets a large mesh in pieces.
import { paced, pause } from '../../pace.ts';
import { findComponents, weld } from './geometry.ts';

export interface Surface {
  positions: Float32Array;
  indices: Uint32Array;
  normals?: Float32Array;
}

/** A cut is a seam, so pieces are as large as they can be while xatlas's time for a triangle is still nearly flat. */
export const MAX_PIECE_TRIANGLES = 8192;

/** Cuts across the middle of the longest side, by count, until every part is small enough. */
async function halve(mesh: Surface, triangles: number[], signal?: AbortSignal): Promise<number[][]> {
  if (triangles.length <= MAX_PIECE_TRIANGLES) return [triangles];
  const { positions, indices } = mesh;
  const centres = [0, 1, 2].map(() => new Float32Array(triangles.length));
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  await paced(triangles.length, signal, (i) => {
    for (let k = 0, at = 3 * triangles[i]; k < 3; k++) {
      const [a, b, c] = [3 * indices[at] + k, 3 * indices[at + 1] + k, 3 * indices[at + 2] + k];
      // The middle of its box is the same for both halves of a quad, which keeps the cut straight on a grid.
      centres[k][i] =
        Math.min(positions[a], positions[b], positions[c]) + Math.max(positions[a], positions[b], positions[c]);
      low[k] = Math.min(low[k], centres[k][i]);
      high[k] = Math.max(high[k], centres[k][i]);
    }
  });
  const sides = high.map((end, k) => end - low[k]);
  const keys = centres[Math.max(0, sides.indexOf(Math.max(...sides)))];
  const median = keys.toSorted()[keys.length >> 1];
  await pause(signal);
  let halves = [triangles.filter((_, i) => keys[i] < median), triangles.filter((_, i) => !(keys[i] < median))];
  // Many triangles in one place.
  if (halves[0].length < keys.length / 8)
    halves = [triangles.slice(0, keys.length >> 1), triangles.slice(keys.length >> 1)];
  return [...(await halve(mesh, halves[0], signal)), ...(await halve(mesh, halves[1], signal))];
}

/** The triangles of each piece. Connected parts stay whole if they fit, and the cuts depend on the mesh alone. */
export async function splitIntoPieces(mesh: Surface, signal?: AbortSignal): Promise<number[][]> {
  const { positions, indices } = mesh;
  if (indices.length <= 3 * MAX_PIECE_TRIANGLES) return [Array.from({ length: indices.length / 3 }, (_, i) => i)];
  const points = await weld(positions, 3, signal);
  const { componentOf, count } = await findComponents(
    Int32Array.from(indices).map((vertex) => points[vertex]),
    signal,
  );
  const components = Array.from({ length: count }, (): number[] => []);
  await paced(componentOf.length, signal, (triangle) => components[componentOf[triangle]].push(triangle));
  const pieces: number[][] = [[]];
  for (const component of components) {
    for (const part of await halve(mesh, component, signal)) {
      const last = pieces[pieces.length - 1];
      if (last.length + part.length > MAX_PIECE_TRIANGLES) pieces.push(part);
      else last.push(...part);
    }
  }
  return pieces;
}

/** A mesh of these triangles, with only the vertices that they use, in their old order. */
export function extract({ positions, indices, normals }: Surface, triangles: number[]): Surface {
  const corners = new Uint32Array(3 * triangles.length).map((_, i) => indices[3 * triangles[(i / 3) | 0] + (i % 3)]);
  const vertices = Uint32Array.from(new Set(corners)).sort();
  const numbers = new Map<number, number>();
  for (let i = 0; i < vertices.length; i++) numbers.set(vertices[i], i);
  const pick = (from: Float32Array): Float32Array =>
    new Float32Array(3 * vertices.length).map((_, i) => from[3 * vertices[(i / 3) | 0] + (i % 3)]);
  return {
    positions: pick(positions),
    indices: corners.map((vertex) => numbers.get(vertex) as number),
    normals: normals && pick(normals),
  };
}
