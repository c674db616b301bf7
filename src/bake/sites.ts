// Lists points of the scene as the kernels' `Site` records.

import { LAYOUTS } from '../backends/cpu/generated/layouts.ts';
import { type Address, type Heap, sizeOf } from '../backends/cpu/heap.ts';
import type { Rectangle } from '../gather/tile.ts';
import { paced } from '../pace.ts';
import type { World } from '../world/world.ts';
import type { Layout } from './atlas/layout.ts';
import { COLLAPSED, rasterize } from './atlas/raster.ts';

type SetSite = (index: number, triangle: number, u: number, v: number) => void;

/** Steps that fill the unit cube evenly (Roberts 2018). */
const STEPS = [0.8191725134, 0.6710436067, 0.5497004779];
/** On a sliver, a texel's size by area says little. */
const LARGEST_TEXEL = 8;

/** A layout with the side of each triangle that is baked. */
export interface Faces {
  layout: Layout;
  /** For each triangle, whether its back is baked. */
  backs: Uint8Array;
}

export function uploadAtlas({ engine: { heap }, frame }: World, { layout, backs }: Faces): Address<'Atlas'> {
  const minFootprint = layout.texelSize * frame.scale;
  return heap.create('Atlas', { backs: heap.copy(backs), charts: heap.copy(layout.chartOf), minFootprint });
}

const stride = sizeOf('Site') / 4;
const [triangleAt, uAt, vAt, sizeAt] = (['triangle', 'u', 'v', 'size'] as const).map(
  (key) => LAYOUTS.Site.fields[key][0] / 4,
);

/** Reads many records faster than the heap does. */
export function readSite(
  heap: Heap,
  sites: Address<'Site'>,
  count: number,
): (index: number) => { triangle: number; u: number; v: number } {
  const [integers, floats] = [heap.integers(sites, stride * count), heap.floats(sites, stride * count)];
  return (i) => ({
    triangle: integers[stride * i + triangleAt],
    u: floats[stride * i + uAt],
    v: floats[stride * i + vAt],
  });
}

function createSites(
  { engine: { heap }, frame }: World,
  layout: Layout,
  count: number,
  zoom = 1,
): [Address<'Site'>, SetSite] {
  const sites = heap.records('Site', count);
  const [integers, floats] = [heap.integers(sites, stride * count).fill(-1), heap.floats(sites, stride * count)];
  const largest = LARGEST_TEXEL * layout.texelSize;
  const set: SetSite = (index, triangle, u, v) => {
    integers[stride * index + triangleAt] = triangle;
    floats[stride * index + uAt] = u;
    floats[stride * index + vAt] = v;
    floats[stride * index + sizeAt] = (Math.min(layout.texelSizes[triangle], largest) * frame.scale) / zoom;
  };
  return [sites, set];
}

/** A site for each texel of a part of an atlas that is `zoom` times as large as the layout's. */
export async function texelSites(
  world: World,
  layout: Layout,
  atlas: number,
  area: Rectangle,
  zoom = 1,
): Promise<Address<'Site'>> {
  const distances = new Float32Array(area.width * area.height).fill(Infinity);
  const [sites, set] = createSites(world, layout, distances.length, zoom);
  await paced(layout.chartOf.length, world.engine.signal, (triangle) => {
    if (layout.chartOf[triangle] < 0 || layout.atlasOf[triangle] !== atlas) return;
    rasterize(layout.uvs, triangle, zoom * layout.size, area, (texel, u, v, distance) => {
      // The largest triangle stands for a chart of one texel.
      const rank = distance === COLLAPSED ? COLLAPSED + layout.texelSize ** 2 / layout.areas[triangle] : distance;
      if (rank >= distances[texel]) return;
      distances[texel] = rank;
      set(texel, triangle, u, v);
    });
  });
  return sites;
}

export interface SiteGroup {
  triangles: number[];
  count: number;
}

/** So many sites for each group in turn, spread evenly over its texels. Any first few of a group's are even too. */
export async function scatteredSites(world: World, layout: Layout, groups: SiteGroup[]): Promise<Address<'Site'>> {
  const { signal } = world.engine;
  const total = groups.reduce((sum, { count }) => sum + count, 0);
  const [sites, set] = createSites(world, layout, total);
  let next = 0;
  for (const { triangles, count } of groups) {
    const sums = new Float64Array(triangles.length);
    await paced(triangles.length, signal, (i) => {
      sums[i] = (i && sums[i - 1]) + layout.areas[triangles[i]] / layout.texelSizes[triangles[i]] ** 2;
    });
    await paced(count, signal, (i) => {
      const [choice, s, t] = STEPS.map((step) => (0.37 + i * step) % 1);
      let [low, high] = [0, sums.length - 1];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (sums[middle] < choice * sums[sums.length - 1]) low = middle + 1;
        else high = middle;
      }
      set(next++, triangles[low], Math.sqrt(s) * t, Math.sqrt(s) * (1 - t));
    });
  }
  return sites;
}
