// The outlines and sizes of charts.
import { pause } from '../../pace.ts';
import type { Instance } from '../../scene/scene.ts';
import { uvArea, worldCorners } from './geometry.ts';
import { inOwnBox, listCharts } from './islands.ts';
import type { Chart } from './pack.ts';
import type { Charts } from './unwrap-thread.ts';

/** A chart, turned so that it is wider than high. */
export interface Shape extends Chart {
  /** Of its instance, in the order of `outline`. */
  triangles: number[];
  outline: Float32Array;
}

/** Measures each axis on its own, which evens out the density of stretched instances. */
function measure(corners: Float64Array, uvs: Float32Array, triangles: number[]): Shape {
  const outline = inOwnBox(uvs, triangles);
  const stretch = [0, 0];
  let area = 0;
  for (const [own, triangle] of triangles.entries()) {
    const [i, j] = [6 * own, 9 * triangle];
    area += 2 * Math.abs(uvArea(outline, own));
    for (let axis = 0; axis < 2; axis++) {
      // The derivative of position along this axis, times twice the area in UV.
      const b = outline[i + 3 - axis] - outline[i + 1 - axis];
      const c = outline[i + 5 - axis] - outline[i + 1 - axis];
      let squares = 0;
      for (let k = j; k < j + 3; k++)
        squares += ((corners[k + 3] - corners[k]) * c - (corners[k + 6] - corners[k]) * b) ** 2;
      stretch[axis] += Math.sqrt(squares);
    }
  }
  const [u, v] = stretch.map((sum) => (area > 0 ? sum / area : 0));
  for (let i = 0; v > u && i < outline.length; i += 2) [outline[i], outline[i + 1]] = [outline[i + 1], 1 - outline[i]];
  return { triangles, outline, width: Math.max(u, v), height: Math.min(u, v), fill: area / 2 };
}

export async function measureCharts(instance: Instance, charts: Charts, signal?: AbortSignal): Promise<Shape[]> {
  const corners = worldCorners(instance);
  const shapes: Shape[] = [];
  for (const triangles of await listCharts(charts.chartOf, charts.count, signal)) {
    await pause(signal);
    shapes.push(measure(corners, charts.uvs, triangles));
  }
  return shapes;
}
