// Decides where in which atlas each triangle lies.

import type { Size } from '../../core/view.ts';
import { inOrder, paced, pause } from '../../pace.ts';
import type { Instance, Mesh } from '../../scene/scene.ts';
import { type BakeOptions, DEFAULT_SIZE, paddingOf } from '../options.ts';
import { scaleOf } from '../scales.ts';
import { uvArea, worldArea, worldCorners } from './geometry.ts';
import { findIslands, overlap, ownUvs } from './own-uvs.ts';
import { packCharts, type Slot } from './pack.ts';
import { unwrap } from './unwrap.ts';
import type { Charts } from './unwrap-thread.ts';

/** Its arrays run over the triangles of all instances in turn. */
export interface Layout {
  size: number;
  atlasCount: number;
  chartCount: number;
  /** Whether these are the scene's own UVs, unchanged. */
  isOwn: boolean;
  /** Where each instance's triangles start, and where the last one's end. */
  starts: number[];
  /** Six numbers for each triangle. */
  uvs: Float32Array;
  /** -1 for a triangle that takes no lightmap. */
  atlasOf: Int16Array;
  /** -1 for one that has no texels. */
  chartOf: Int32Array;
  /** The side of a texel on each triangle, in world units. */
  texelSizes: Float32Array;
  /** The same over all the surface. */
  texelSize: number;
  /** The share of the atlases that triangles cover. */
  coverage: number;
}

/** A chart's box in its own plane, and its size in the world, turned so that it is wider than high. */
interface Shape extends Size {
  low: [number, number];
  span: [number, number];
  isTurned: boolean;
}

/** The sizes of the atlases that overlaps are looked for in. */
const [MESH_PROBE, SCENE_PROBE] = [128, 512];

/** Measures each axis on its own, which evens out the density of stretched instances. */
async function measureCharts(
  instance: Instance,
  { uvs, chartOf, count }: Charts,
  signal?: AbortSignal,
): Promise<Shape[]> {
  const corners = worldCorners(instance);
  const sums = Array.from({ length: count }, () => ({
    low: [Infinity, Infinity],
    high: [-Infinity, -Infinity],
    stretch: [0, 0],
    area: 0,
  }));
  await paced(chartOf.length, signal, (triangle) => {
    const chart = chartOf[triangle];
    if (chart < 0) return;
    const sum = sums[chart];
    const [i, j] = [6 * triangle, 9 * triangle];
    sum.area += 2 * Math.abs(uvArea(uvs, triangle));
    for (let axis = 0; axis < 2; axis++) {
      sum.low[axis] = Math.min(sum.low[axis], uvs[i + axis], uvs[i + 2 + axis], uvs[i + 4 + axis]);
      sum.high[axis] = Math.max(sum.high[axis], uvs[i + axis], uvs[i + 2 + axis], uvs[i + 4 + axis]);
      // The derivative of position along this axis, times twice the area in UV.
      const [b, c] = [uvs[i + 3 - axis] - uvs[i + 1 - axis], uvs[i + 5 - axis] - uvs[i + 1 - axis]];
      const slope = (k: number): number =>
        (corners[j + 3 + k] - corners[j + k]) * c - (corners[j + 6 + k] - corners[j + k]) * b;
      sum.stretch[axis] += Math.hypot(slope(0), slope(1), slope(2));
    }
  });
  return sums.map(({ low, high, stretch, area }) => {
    const span = [0, 1].map((axis) => high[axis] - low[axis]);
    const [u, v] = span.map((extent, axis) => (area > 0 ? (extent * stretch[axis]) / area : 0));
    return { low, span, width: Math.max(u, v), height: Math.min(u, v), isTurned: v > u } as Shape;
  });
}

async function placeCharts(
  layout: Layout,
  start: number,
  { uvs, chartOf }: Charts,
  shapes: Shape[],
  slots: Slot[],
  signal?: AbortSignal,
): Promise<void> {
  await paced(chartOf.length, signal, (triangle) => {
    const chart = chartOf[triangle];
    // A triangle with no area collapses to a corner of any chart.
    const [{ low, span, isTurned }, slot] = [shapes[Math.max(0, chart)], slots[Math.max(0, chart)]];
    layout.atlasOf[start + triangle] = slot.atlas;
    for (let i = 6 * triangle; i < 6 * triangle + 6; i += 2) {
      const share = (axis: number): number => (chart < 0 ? 0 : (uvs[i + axis] - low[axis]) / span[axis] || 0);
      const [x, y] = isTurned ? [share(1), 1 - share(0)] : [share(0), share(1)];
      layout.uvs[6 * start + i] = (slot.left + 0.5 + x * (slot.width - 1)) / layout.size;
      layout.uvs[6 * start + i + 1] = (slot.top + 0.5 + y * (slot.height - 1)) / layout.size;
    }
  });
}

async function measureTexels(layout: Layout, instances: Instance[], signal?: AbortSignal): Promise<void> {
  let [area, texels] = [0, 0];
  for (const [index, instance] of instances.entries()) {
    const corners = worldCorners(instance);
    await paced(corners.length / 9, signal, (own) => {
      const triangle = layout.starts[index] + own;
      const [inWorld, inAtlas] = [worldArea(corners, own), Math.abs(uvArea(layout.uvs, triangle)) * layout.size ** 2];
      if (!(inWorld > 0 && inAtlas > 0)) layout.chartOf[triangle] = -1;
      if (layout.chartOf[triangle] < 0) return;
      layout.texelSizes[triangle] = Math.sqrt(inWorld / inAtlas);
      area += inWorld;
      texels += inAtlas;
    });
  }
  layout.texelSize = Math.sqrt(area / texels) || 0;
  layout.coverage = texels / (layout.atlasCount * layout.size ** 2);
}

function hasArea(instance: Instance): boolean {
  const corners = worldCorners(instance);
  for (let triangle = 0; triangle < corners.length / 9; triangle++) if (worldArea(corners, triangle) > 0) return true;
  return false;
}

/** A valid second UV set gives its islands, and any other mesh is unwrapped. Instances of a mesh share the cuts. */
async function cutCharts(
  instances: Instance[],
  own: (Float32Array | undefined)[],
  options: BakeOptions,
  onProgress: (fraction: number) => void,
): Promise<Charts[]> {
  const { signal } = options;
  const known = new Map<Mesh, Charts>();
  const uncut = new Map<Mesh, Instance>();
  const settled = new Set<Mesh>();
  for (const [index, instance] of instances.entries()) {
    const [{ mesh }, uvs] = [instance, own[index]];
    if (settled.has(mesh)) continue;
    await pause(signal);
    // A copy that is scaled to nothing stands for its mesh only until a better one comes.
    uncut.set(mesh, instance);
    if (!hasArea(instance)) continue;
    settled.add(mesh);
    if (!uvs || (await overlap([uvs], MESH_PROBE, signal))) continue;
    uncut.delete(mesh);
    known.set(mesh, await findIslands(uvs, signal));
  }
  const cut = await unwrap([...uncut.values()], options, onProgress);
  for (const [i, mesh] of [...uncut.keys()].entries()) known.set(mesh, cut[i]);
  return instances.map(({ mesh }) => known.get(mesh) as Charts);
}

/** Unlit surfaces take no lightmap. */
export async function layOut(
  instances: Instance[],
  options: BakeOptions,
  onProgress: (fraction: number) => void,
): Promise<Layout> {
  const { size = DEFAULT_SIZE, density, signal } = options;
  const starts = [0];
  for (const { mesh } of instances) starts.push(starts[starts.length - 1] + mesh.indices.length / 3);
  const triangles = starts[instances.length];
  const indices = [...instances.keys()].filter(
    (index) => !instances[index].material.unlit && scaleOf(instances[index], options) > 0,
  );
  const lit = indices.map((index) => instances[index]);
  const own = options.unwrap ? [] : await inOrder(lit, (instance) => ownUvs(instance, signal));
  const sets = own.filter((uvs) => uvs !== undefined);
  const scales = lit.map((instance) => scaleOf(instance, options));
  const isOwn =
    !density &&
    scales.every((scale) => scale === 1) &&
    sets.length === lit.length &&
    !(await overlap(sets, SCENE_PROBE, signal));
  const charts = isOwn
    ? await inOrder(sets, (uvs) => findIslands(uvs, signal))
    : await cutCharts(lit, own, options, onProgress);
  const shapes = isOwn ? [] : await inOrder(lit, (instance, i) => measureCharts(instance, charts[i], signal));
  const slots = await packCharts(
    shapes.flatMap((own, i) =>
      own.map(({ width, height }) => ({ width: width * scales[i], height: height * scales[i] })),
    ),
    { size, padding: paddingOf(options), density, signal },
  );
  const layout: Layout = {
    ...{ size, isOwn, starts, chartCount: 0, texelSize: 0, coverage: 0 },
    atlasCount: slots.reduce((most, { atlas }) => Math.max(most, atlas + 1), 1),
    uvs: new Float32Array(6 * triangles),
    atlasOf: new Int16Array(triangles).fill(-1),
    chartOf: new Int32Array(triangles).fill(-1),
    texelSizes: new Float32Array(triangles),
  };
  for (const [i, { uvs, chartOf, count }] of charts.entries()) {
    const [start, first] = [starts[indices[i]], layout.chartCount];
    layout.chartOf.set(
      chartOf.map((chart) => (chart < 0 ? -1 : first + chart)),
      start,
    );
    layout.chartCount += count;
    if (isOwn) {
      layout.uvs.set(uvs, 6 * start);
      layout.atlasOf.fill(0, start, start + chartOf.length);
    } else if (count > 0)
      await placeCharts(layout, start, charts[i], shapes[i], slots.slice(first, first + count), signal);
  }
  await measureTexels(layout, instances, signal);
  return layout;
}
