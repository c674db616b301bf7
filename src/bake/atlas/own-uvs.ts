// Judges a scene's second UV set, and finds its charts.
import { paced } from '../../pace.ts';
import type { Instance } from '../../scene/scene.ts';
import { findComponents, uvArea, weld, worldArea, worldCorners } from './geometry.ts';
import { rasterize } from './raster.ts';
import type { Charts } from './unwrap-thread.ts';

/** The share of the surface that may overlap or have collapsed UVs. */
const MAX_FLAWED = 0.005;
const ROUNDING = 1e-4;

/** The second UV set at each corner, if it stays inside the unit square and gives the surface room. */
export async function ownUvs(instance: Instance, signal?: AbortSignal): Promise<Float32Array | undefined> {
  const { uvs: sets, indices } = instance.mesh;
  const source = sets?.[1];
  if (!source) return undefined;
  const uvs = new Float32Array(2 * indices.length);
  let isInside = true;
  await paced(uvs.length, signal, (i) => {
    uvs[i] = source[2 * indices[i >> 1] + (i & 1)];
    isInside &&= uvs[i] >= -ROUNDING && uvs[i] <= 1 + ROUNDING;
  });
  if (!isInside) return undefined;
  const corners = worldCorners(instance);
  let [total, collapsed] = [0, 0];
  await paced(indices.length / 3, signal, (triangle) => {
    const area = worldArea(corners, triangle);
    total += area;
    if (uvArea(uvs, triangle) === 0) collapsed += area;
  });
  return collapsed <= MAX_FLAWED * total ? uvs : undefined;
}

/** Whether triangles share texels of an atlas of this size. */
export async function overlap(sets: Float32Array[], size: number, signal?: AbortSignal): Promise<boolean> {
  const taken = new Uint8Array(size * size);
  const area = { left: 0, top: 0, width: size, height: size };
  let [used, shared] = [0, 0];
  for (const uvs of sets) {
    await paced(uvs.length / 6, signal, (triangle) => {
      if (shared > MAX_FLAWED * taken.length) return;
      rasterize(uvs, triangle, size, area, (texel, _u, _v, distance) => {
        if (distance >= 0) return;
        if (taken[texel]) shared++;
        else used++;
        taken[texel] = 1;
      });
    });
  }
  return shared > MAX_FLAWED * used;
}

/** Triangles that meet at a point of UV space are one chart. */
export async function findIslands(uvs: Float32Array, signal?: AbortSignal): Promise<Charts> {
  const { componentOf, count } = await findComponents(await weld(uvs, 2, signal), signal);
  return { uvs, chartOf: componentOf, count };
}
