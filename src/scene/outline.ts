// A model as a camera needs to know it: the points that bound it, and what a ray meets first.
import { type Bounds, boxOfMesh, contains, cornersOf, forEachTriangle } from './bounds.ts';
import { groupByMesh, trianglesOf } from './instancing.ts';
import { cross, dot, subtract, transformPoint, type Vec3 } from './math.ts';
import type { Instance } from './scene.ts';

/** Columns along each of the two shorter sides of the bounds. The outline is good to one column's width. */
const COLUMNS = 96;
/** Past so many placed triangles, the copies of a mesh count by their boxes. */
const MAX_SCANNED = 10_000_000;

/** Calls `visit` with each instance, and with a function that gives the corners of its mesh's box in the world. */
function forEachInstance(instances: Instance[], visit: (instance: Instance, corners: () => Vec3[]) => void): void {
  for (const group of groupByMesh(instances)) {
    let box: Vec3[] | undefined;
    for (const instance of group.map((i) => instances[i])) {
      visit(instance, () => {
        box ??= cornersOf(boxOfMesh(instance.mesh));
        return box.map((corner) => transformPoint(instance.transform, corner));
      });
    }
  }
}

/** Points whose convex hull is nearly that of the triangles within `bounds`: the two ends of each column of a grid. */
export function outlineOf(instances: Instance[], bounds: Bounds): Vec3[] {
  const extent = subtract(bounds.high, bounds.low);
  const along = extent.indexOf(Math.max(...extent));
  const [first, second] = [(along + 1) % 3, (along + 2) % 3];
  // The bounds may have been rounded to single precision.
  const slack = 1e-4 * extent[along] + 1e-6 * Math.max(...bounds.low.map(Math.abs), ...bounds.high.map(Math.abs));
  const within = { low: bounds.low.map((at) => at - slack), high: bounds.high.map((at) => at + slack) } as Bounds;
  const columnOf = (point: Vec3, axis: number): number =>
    Math.floor(((point[axis] - within.low[axis]) / (extent[axis] + 3 * slack || 1)) * COLUMNS);
  const ends = new Array<Vec3 | undefined>(2 * COLUMNS ** 2).fill(undefined);
  const include = (point: Vec3): void => {
    const at = 2 * (columnOf(point, first) * COLUMNS + columnOf(point, second));
    const isLowest = point[along] < (ends[at]?.[along] ?? Infinity);
    const isHighest = point[along] > (ends[at + 1]?.[along] ?? -Infinity);
    if (!(isLowest || isHighest) || !contains(within, point)) return;
    if (isLowest) ends[at] = [...point];
    if (isHighest) ends[at + 1] = [...point];
  };
  let scanned = 0;
  const seen = new Set<Float32Array>();
  forEachInstance(instances, (instance, corners) => {
    scanned += trianglesOf(instance);
    if (scanned > MAX_SCANNED && seen.has(instance.mesh.positions)) {
      for (const corner of corners()) {
        include(corner.map((at, axis) => Math.min(bounds.high[axis], Math.max(bounds.low[axis], at))) as Vec3);
      }
      return;
    }
    seen.add(instance.mesh.positions);
    forEachTriangle(instance, (a, b, c) => {
      include(a);
      include(b);
      include(c);
    });
  });
  const points = ends.filter((point) => point !== undefined);
  return points.length > 0 ? points : cornersOf(bounds);
}

/** Whether a ray's line passes through the box around some points, which lie ahead of it at least in part. */
function mayMeet(corners: Vec3[], origin: Vec3, direction: Vec3): boolean {
  let [enter, leave] = [0, Infinity];
  for (let axis = 0; axis < 3; axis++) {
    const offsets = corners.map((corner) => corner[axis] - origin[axis]);
    const times = [Math.min(...offsets), Math.max(...offsets)].map((offset) => offset / (direction[axis] || 1e-30));
    enter = Math.max(enter, Math.min(...times));
    leave = Math.min(leave, Math.max(...times));
  }
  return enter <= leave * (1 + 1e-9);
}

/** For each direction, the multiple of it at which a ray first meets a triangle past `near`, or Infinity. */
export function firstHits(instances: Instance[], origin: Vec3, directions: Vec3[], near = 0): number[] {
  const hits = directions.map(() => Infinity);
  forEachInstance(instances, (instance, corners) => {
    const box = corners();
    for (const [i, direction] of directions.entries()) {
      if (!mayMeet(box, origin, direction)) continue;
      // Möller and Trumbore 1997.
      forEachTriangle(instance, (a, b, c) => {
        const [ab, ac, offset] = [subtract(b, a), subtract(c, a), subtract(origin, a)];
        const across = cross(direction, ac);
        const volume = dot(ab, across);
        const u = dot(offset, across) / volume;
        if (!(u >= 0 && u <= 1)) return;
        const turned = cross(offset, ab);
        const [v, t] = [dot(direction, turned) / volume, dot(ac, turned) / volume];
        if (v >= 0 && u + v <= 1 && t > near && t < hits[i]) hits[i] = t;
      });
    }
  });
  return hits;
}
