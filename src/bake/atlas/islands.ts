// Finds the charts of a UV set.
import { paced } from '../../pace.ts';
import { dot, normalize } from '../../scene/math.ts';
import type { Instance } from '../../scene/scene.ts';
import { areaNormal, findComponents, nextCorner, weld, worldArea, worldCorners } from './geometry.ts';
import type { Charts } from './unwrap-thread.ts';

/** Light changes at once across a sharper edge, so its two faces can't share texels. */
export const CREASE_COSINE = 0.55;

/**
 * Triangles are one chart if they share an edge both in the world and in UV space, and that is no crease.
 * @param excluded Negative for the triangles that belong to no chart, besides those with no area.
 */
export async function findIslands(
  instance: Instance,
  uvs: Float32Array,
  signal?: AbortSignal,
  excluded?: Int32Array,
): Promise<Charts> {
  const { positions, indices, normals } = instance.mesh;
  const corners = worldCorners(instance);
  const places = new Float32Array(5 * indices.length);
  await paced(indices.length, signal, (corner) => {
    for (let k = 0; k < 3; k++) places[5 * corner + k] = positions[3 * indices[corner] + k];
    for (let k = 0; k < 2; k++) places[5 * corner + 3 + k] = uvs[2 * corner + k];
  });
  const points = await weld(places, 5, signal);
  const counts = (triangle: number): boolean => (excluded?.[triangle] ?? 0) >= 0 && worldArea(corners, triangle) > 0;
  const isSmooth = (a: number, b: number): boolean => {
    const [first, second] = [a, b].map((corner) => normalize(areaNormal(corners, Math.floor(corner / 3))));
    const cosine = dot(first, second);
    if (cosine > CREASE_COSINE || !normals) return cosine > CREASE_COSINE;
    const [i, j] = [3 * indices[a], 3 * indices[b]];
    const shaded = normals[i] * normals[j] + normals[i + 1] * normals[j + 1] + normals[i + 2] * normals[j + 2];
    return cosine > -CREASE_COSINE && shaded > CREASE_COSINE;
  };

  // Each corner stands for the edge that starts at it. Those that leave a point are a linked list.
  const edges = new Int32Array(points.length).map((_, corner) => corner);
  const [heads, links] = [new Int32Array(points.length).fill(-1), new Int32Array(points.length)];
  await paced(points.length, signal, (corner) => {
    if (!counts(Math.floor(corner / 3))) return;
    let twin = heads[points[nextCorner(corner)]];
    while (twin >= 0 && !(points[nextCorner(twin)] === points[corner] && isSmooth(corner, nextCorner(twin))))
      twin = links[twin];
    if (twin >= 0) edges[corner] = edges[twin];
    links[corner] = heads[points[corner]];
    heads[points[corner]] = corner;
  });

  const { componentOf, count: components } = await findComponents(edges, signal);
  const numbers = new Int32Array(components).fill(-1);
  let count = 0;
  await paced(componentOf.length, signal, (triangle) => {
    const component = componentOf[triangle];
    if (numbers[component] < 0 && counts(triangle)) numbers[component] = count++;
    componentOf[triangle] = numbers[component];
  });
  return { uvs, chartOf: componentOf, count };
}

/** The triangles of each chart. */
export async function listCharts(chartOf: Int32Array, count: number, signal?: AbortSignal): Promise<number[][]> {
  const charts = Array.from({ length: count }, (): number[] => []);
  await paced(chartOf.length, signal, (triangle) => charts[chartOf[triangle]]?.push(triangle));
  return charts;
}

/** The UVs of some triangles, with their box stretched to the unit square. */
export function inOwnBox(uvs: Float32Array, triangles: number[]): Float32Array {
  const own = new Float32Array(6 * triangles.length);
  for (let axis = 0; axis < 2; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = axis; i < own.length; i += 2) {
      own[i] = uvs[6 * triangles[Math.floor(i / 6)] + (i % 6)];
      low = Math.min(low, own[i]);
      high = Math.max(high, own[i]);
    }
    for (let i = axis; i < own.length; i += 2) own[i] = (own[i] - low) / (high - low) || 0;
  }
  return own;
}
