// Judges a scene's second UV set.
import { paced, pause } from '../../pace.ts';
import { dot, length, normalize, subtract, type Vec3 } from '../../scene/math.ts';
import type { Instance } from '../../scene/scene.ts';
import { areaNormal, uvArea, worldArea, worldCorners } from './geometry.ts';
import { CREASE_COSINE, findIslands, inOwnBox, listCharts } from './islands.ts';
import { rasterize } from './raster.ts';
import type { Charts } from './unwrap-thread.ts';

/** The share of an island that may lie on top of its other triangles. */
const MAX_FOLDED = 0.005;
/** The side of the grid in which the largest islands are searched for folds. */
const FOLD_GRID = 128;
const ROUNDING = 1e-4;
/** Two islands that put a texel's centre within so many texels of one place are one surface there. */
const SAME_PLACE = 1;

/** Whether triangles share texels of an atlas of this size. */
export async function overlap(sets: Float32Array[], size: number, signal?: AbortSignal): Promise<boolean> {
  const taken = new Uint8Array(size * size);
  const area = { left: 0, top: 0, width: size, height: size };
  let [used, shared] = [0, 0];
  for (const uvs of sets) {
    await paced(uvs.length / 6, signal, (triangle) => {
      if (shared > MAX_FOLDED * taken.length) return;
      rasterize(uvs, triangle, size, area, (texel, _u, _v, distance) => {
        if (distance >= 0) return;
        if (taken[texel]) shared++;
        else used++;
        taken[texel] = 1;
      });
    });
  }
  return shared > MAX_FOLDED * used;
}

/** The second UV set at each corner. */
function cornerUvs({ mesh: { uvs: sets, indices } }: Instance): Float32Array | undefined {
  const source = sets?.[1];
  return source && new Float32Array(2 * indices.length).map((_, i) => source[2 * indices[i >> 1] + (i & 1)]);
}

/** The islands of the second UV set, if there is one, and what makes them useless wherever they are put. */
export interface OwnCharts {
  charts?: Charts;
  flaw?: string;
}

/** @param speck The largest area of the world that may do without room in UV space. */
export async function ownCharts(instance: Instance, speck: number, signal?: AbortSignal): Promise<OwnCharts> {
  const uvs = cornerUvs(instance);
  if (!uvs) return {};
  const charts = await findIslands(instance, uvs, signal);
  if (uvs.some((value) => value < -ROUNDING || value > 1 + ROUNDING)) return { charts, flaw: 'leaves the unit square' };
  const corners = worldCorners(instance);
  for (const triangles of await listCharts(charts.chartOf, charts.count, signal)) {
    const collapsed = triangles.reduce((sum, i) => sum + (uvArea(uvs, i) === 0 ? worldArea(corners, i) : 0), 0);
    if (collapsed > speck) return { charts, flaw: 'gives some faces no room' };
    const grid = Math.min(FOLD_GRID, Math.ceil(8 * Math.sqrt(triangles.length)));
    if (triangles.length > 1 && (await overlap([inOwnBox(uvs, triangles)], grid, signal)))
      return { charts, flaw: 'folds over itself' };
  }
  return { charts };
}

/** A triangle of an instance, with its island. */
interface Face {
  charts: Charts;
  corners: Float64Array;
  triangle: number;
}

/** Where the plane of a face has this point of UV space. Undefined if it has no area there. */
function pointAt({ charts: { uvs }, corners, triangle }: Face, x: number, y: number): Vec3 | undefined {
  const [ax, ay, bx, by, cx, cy] = uvs.subarray(6 * triangle);
  const area = 2 * uvArea(uvs, triangle);
  if (area === 0) return undefined;
  const u = ((x - ax) * (cy - ay) - (y - ay) * (cx - ax)) / area;
  const v = ((y - ay) * (bx - ax) - (x - ax) * (by - ay)) / area;
  const at = 9 * triangle;
  return [0, 1, 2].map(
    (k) => (1 - u - v) * corners[at + k] + u * corners[at + 3 + k] + v * corners[at + 6 + k],
  ) as Vec3;
}

/** As where an island goes on in another mesh, or past a T-junction. */
function areOneSurface(a: Face, b: Face, texel: number, size: number): boolean {
  const [p, q] = [a, b].map((face) =>
    pointAt(face, ((texel % size) + 0.5) / size, (Math.floor(texel / size) + 0.5) / size),
  );
  const [m, n] = [a, b].map(({ corners, triangle }) => normalize(areaNormal(corners, triangle)));
  const side = Math.sqrt(worldArea(a.corners, a.triangle) / Math.abs(uvArea(a.charts.uvs, a.triangle))) / size;
  return !!p && !!q && dot(m, n) > CREASE_COSINE && length(subtract(p, q)) < SAME_PLACE * side;
}

/** The first instance with an island for which filtering reads a texel of another one, in an atlas of this size. */
export async function findCrowded(
  instances: Instance[],
  sets: Charts[],
  size: number,
  signal?: AbortSignal,
): Promise<Instance | undefined> {
  const area = { left: 0, top: 0, width: size, height: size };
  const readers = new Int32Array(size * size).fill(-1);
  const owners = new Int32Array(sets.reduce((sum, { chartOf }) => sum + chartOf.length, 0));
  const seen: { charts: Charts; corners: Float64Array; start: number }[] = [];
  let start = 0;
  for (const [index, charts] of sets.entries()) {
    await pause(signal);
    const { uvs, chartOf } = charts;
    const corners = worldCorners(instances[index]);
    seen.push({ charts, corners, start });
    owners.fill(index, start, start + chartOf.length);
    let isCrowded = false;
    await paced(chartOf.length, signal, (triangle) => {
      if (isCrowded || chartOf[triangle] < 0) return;
      rasterize(uvs, triangle, size, area, (texel) => {
        const earlier = readers[texel];
        readers[texel] = start + triangle;
        if (isCrowded || earlier < 0 || (earlier >= start && chartOf[earlier - start] === chartOf[triangle])) return;
        const other = seen[owners[earlier]];
        isCrowded = !areOneSurface(
          { charts, corners, triangle },
          { ...other, triangle: earlier - other.start },
          texel,
          size,
        );
      });
    });
    if (isCrowded) return instances[index];
    start += chartOf.length;
  }
  return undefined;
}
