// Decides where in which atlas each triangle lies.

import { inOrder, paced } from '../../pace.ts';
import type { Instance } from '../../scene/scene.ts';
import { type BakeOptions, DEFAULT_SIZE } from '../options.ts';
import { scaleOf } from '../scales.ts';
import { cutCharts } from './cut.ts';
import { isCollapsed, uvArea, worldArea, worldCorners } from './geometry.ts';
import { packCharts, type Slot } from './pack.ts';
import { measureCharts, type Shape } from './shapes.ts';

/** Its arrays run over the triangles of all instances in turn. */
export interface Layout {
  size: number;
  atlasCount: number;
  chartCount: number;
  /** Whether these are the scene's own UVs, unchanged. */
  isOwn: boolean;
  /** Where each instance's triangles start, and where the last one's end. */
  starts: number[];
  /** Six numbers for each triangle. A chart that is smaller than a texel has all of them at that texel's centre. */
  uvs: Float32Array;
  /** -1 for a triangle that takes no lightmap. */
  atlasOf: Int16Array;
  /** -1 for one that has no texels. */
  chartOf: Int32Array;
  /** Of each triangle, in the world. */
  areas: Float32Array;
  /** The side of a texel on each triangle, in world units. */
  texelSizes: Float32Array;
  /** The same over all the surface, at a scale of 1. */
  texelSize: number;
  /** The share of the atlases that triangles cover. */
  coverage: number;
  /** What was wrong with the scene's own UVs. */
  notices: string[];
}

/** Gets a layout whose charts have no place yet, and a guess at the size of texels. Gives 1 for each hidden chart. */
export type ChartInspector = (layout: Layout) => Promise<Uint8Array>;

/** A hidden chart keeps some texels, as a viewer may yet get to see it. */
const HIDDEN_SCALE = 0.25;
/** For the guess at the size of texels. */
const TYPICAL_COVERAGE = 0.6;

function placeChart(layout: Layout, start: number, { triangles, outline }: Shape, slot: Slot): void {
  const { uvs, size } = layout;
  for (const [own, triangle] of triangles.entries()) {
    layout.atlasOf[start + triangle] = slot.atlas;
    for (let k = 0, at = 6 * (start + triangle); k < 6; k += 2) {
      uvs[at + k] = (slot.left + 0.5 + outline[6 * own + k] * (slot.width - 1)) / size;
      uvs[at + k + 1] = (slot.top + 0.5 + outline[6 * own + k + 1] * (slot.height - 1)) / size;
    }
  }
}

/** Triangles that belong to no chart collapse to a point of one that does. */
function placeStrays({ atlasOf, uvs }: Layout, start: number, end: number): void {
  const host = start + atlasOf.subarray(start, end).findIndex((atlas) => atlas >= 0);
  for (let triangle = start; triangle < end && host >= start; triangle++) {
    if (atlasOf[triangle] >= 0) continue;
    atlasOf[triangle] = atlasOf[host];
    for (let k = 0; k < 6; k++) uvs[6 * triangle + k] = uvs[6 * host + (k & 1)];
  }
}

/** @param scales Of each chart. */
async function measureTexels(layout: Layout, scales: number[], signal?: AbortSignal): Promise<void> {
  const { uvs, chartOf, areas, size, texelSizes } = layout;
  let [area, texels] = [0, 0];
  await paced(chartOf.length, signal, (triangle) => {
    const inAtlas = Math.abs(uvArea(uvs, triangle)) * size ** 2;
    if (!(areas[triangle] > 0 && (inAtlas > 0 || isCollapsed(uvs, triangle)))) chartOf[triangle] = -1;
    if (chartOf[triangle] < 0) return;
    texelSizes[triangle] = Math.sqrt(areas[triangle] / (inAtlas || 1));
    area += areas[triangle] * scales[chartOf[triangle]] ** 2;
    texels += inAtlas;
  });
  layout.texelSize = Math.sqrt(area / (texels || layout.chartCount)) || 0;
  layout.coverage = texels / (layout.atlasCount * size ** 2);
}

/** Unlit surfaces take no lightmap. */
export async function layOut(
  instances: Instance[],
  options: BakeOptions,
  onProgress: (fraction: number) => void,
  inspect?: ChartInspector,
): Promise<Layout> {
  const { size = DEFAULT_SIZE, density, padding, signal } = options;
  const starts = [0];
  for (const { mesh } of instances) starts.push(starts[starts.length - 1] + mesh.indices.length / 3);
  const triangles = starts[instances.length];
  const indices = [...instances.keys()].filter(
    (i) => !instances[i].material.unlit && scaleOf(instances[i], options) > 0,
  );
  const lit = indices.map((index) => instances[index]);
  const { charts, isOwn, notices } = await cutCharts(lit, options, onProgress);
  const layout: Layout = {
    ...{ size, isOwn, starts, notices, atlasCount: 1, chartCount: 0, texelSize: 0, coverage: 0 },
    uvs: new Float32Array(6 * triangles),
    atlasOf: new Int16Array(triangles).fill(-1),
    chartOf: new Int32Array(triangles).fill(-1),
    areas: new Float32Array(triangles),
    texelSizes: new Float32Array(triangles),
  };
  let area = 0;
  for (const [i, { uvs, chartOf, count }] of charts.entries()) {
    const [start, corners] = [starts[indices[i]], worldCorners(lit[i])];
    await paced(chartOf.length, signal, (own) => {
      layout.areas[start + own] = worldArea(corners, own);
      area += layout.areas[start + own];
      if (chartOf[own] >= 0 && layout.areas[start + own] > 0)
        layout.chartOf[start + own] = layout.chartCount + chartOf[own];
    });
    layout.chartCount += count;
    if (!isOwn) continue;
    layout.uvs.set(uvs, 6 * start);
    layout.atlasOf.fill(0, start, start + chartOf.length);
  }
  layout.texelSize = density ? 1 / density : Math.sqrt(area / TYPICAL_COVERAGE) / size;
  layout.texelSizes.fill(layout.texelSize);
  const hidden = await inspect?.(layout);

  const scales = charts
    .flatMap(({ count }, i) => Array<number>(count).fill(scaleOf(lit[i], options)))
    .map((scale, chart) => (isOwn ? 1 : hidden?.[chart] ? scale * HIDDEN_SCALE : scale));
  if (!isOwn) {
    const shapes = await inOrder(lit, (instance, i) => measureCharts(instance, charts[i], signal));
    const scaled = shapes.flat().map((shape, chart) => ({ ...shape, scale: scales[chart] }));
    const slots = await packCharts(scaled, { size, padding, density, signal });
    layout.atlasCount = slots.reduce((most, { atlas }) => Math.max(most, atlas + 1), 1);
    let next = 0;
    for (const [i, index] of indices.entries()) {
      await paced(shapes[i].length, signal, (own) => placeChart(layout, starts[index], shapes[i][own], slots[next++]));
      placeStrays(layout, starts[index], starts[index + 1]);
    }
  }
  await measureTexels(layout, scales, signal);
  return layout;
}
