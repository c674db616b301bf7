// Judges a scene's second UV set, and finds its charts.
import type { Instance } from '../../scene/scene.ts';
import { uvArea, weld, worldArea, worldCorners } from './geometry.ts';
import { rasterize } from './raster.ts';
import type { Charts } from './unwrap.ts';

/** The share of the surface that may overlap or have collapsed UVs. */
const MOST_FLAWED = 0.005;
const ROUNDING = 1e-4;

/** The second UV set at each corner, if it stays inside the unit square and gives the surface room. */
export function ownUvs(instance: Instance): Float32Array | undefined {
  const { uvs: sets, indices } = instance.mesh;
  const source = sets?.[1];
  if (!source) return undefined;
  const uvs = new Float32Array(2 * indices.length).map((_, i) => source[2 * indices[i >> 1] + (i & 1)]);
  if (!uvs.every((value) => value >= -ROUNDING && value <= 1 + ROUNDING)) return undefined;
  const corners = worldCorners(instance);
  let [total, collapsed] = [0, 0];
  for (let triangle = 0; triangle < indices.length / 3; triangle++) {
    const area = worldArea(corners, triangle);
    total += area;
    if (uvArea(uvs, triangle) === 0) collapsed += area;
  }
  return collapsed <= MOST_FLAWED * total ? uvs : undefined;
}

/** Whether triangles share texels of an atlas of this size. */
export function overlap(sets: Float32Array[], size: number): boolean {
  const taken = new Uint8Array(size * size);
  const area = { left: 0, top: 0, width: size, height: size };
  let [used, shared] = [0, 0];
  for (const uvs of sets) {
    for (let triangle = 0; triangle < uvs.length / 6 && shared <= MOST_FLAWED * taken.length; triangle++) {
      rasterize(uvs, triangle, size, area, (texel, _u, _v, distance) => {
        if (distance >= 0) return;
        if (taken[texel]) shared++;
        else used++;
        taken[texel] = 1;
      });
    }
  }
  return shared > MOST_FLAWED * used;
}

/** Triangles that meet at a point of UV space are one chart. */
export function findIslands(uvs: Float32Array): Charts {
  const parents = Int32Array.from({ length: uvs.length / 6 }, (_, i) => i);
  const rootOf = (start: number): number => {
    let at = start;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  };
  weld(uvs, 2).forEach((first, corner) => {
    parents[rootOf(Math.floor(corner / 3))] = rootOf(Math.floor(first / 3));
  });
  const numbers = new Map<number, number>();
  const chartOf = parents.slice().map((_, triangle) => {
    const root = rootOf(triangle);
    if (!numbers.has(root)) numbers.set(root, numbers.size);
    return numbers.get(root) as number;
  });
  return { uvs, chartOf, count: numbers.size };
}
