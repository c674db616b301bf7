import earcut from 'earcut';
import type { Vec3 } from './math.ts';
import type { Mesh } from './scene.ts';

/** A mesh this many of its own sizes from the origin has lost enough digits to be worth moving. */
const FAR = 16;

/** Rounds positions to single precision, around their own centre if they lie far away. Add `offset` to undo it. */
export function recentre(source: Float64Array): { positions: Float32Array; offset: Vec3 } {
  const [low, high] = [1, -1].map((sign) => new Float64Array(3).fill(sign * Number.POSITIVE_INFINITY));
  for (let i = 0; i < source.length; i++) {
    const axis = i % 3;
    if (source[i] < low[axis]) low[axis] = source[i];
    if (source[i] > high[axis]) high[axis] = source[i];
  }
  const size = Math.max(...high.map((value, axis) => value - low[axis]));
  const centre = Array.from(low, (value, axis) => (value + high[axis]) / 2) as Vec3;
  if (!centre.some((value) => Math.abs(value) > FAR * size)) {
    return { positions: new Float32Array(source), offset: [0, 0, 0] };
  }
  const positions = new Float32Array(source.length);
  for (let i = 0; i < source.length; i++) positions[i] = source[i] - centre[i % 3];
  return { positions, offset: centre };
}

/** The polygon as pairs of coordinates in the axis plane where it is largest, running counter-clockwise. */
function flatten(positions: ArrayLike<number>, polygon: ArrayLike<number>): number[] {
  const origin = 3 * polygon[0];
  const at = (corner: number, axis: number): number =>
    positions[3 * polygon[corner] + (axis % 3)] - positions[origin + (axis % 3)];
  let [across, largest] = [0, 0];
  for (let axis = 0; axis < 3; axis++) {
    let area = 0;
    for (let i = 2; i < polygon.length; i++) {
      area += at(i - 1, axis + 1) * at(i, axis + 2) - at(i - 1, axis + 2) * at(i, axis + 1);
    }
    if (Math.abs(area) > Math.abs(largest)) [across, largest] = [axis, area];
  }
  const flat: number[] = [];
  for (let i = 0; i < polygon.length; i++) flat.push(Math.sign(largest) * at(i, across + 1), at(i, across + 2));
  return flat;
}

function turn(flat: number[], a: number, b: number, c: number): number {
  return (
    (flat[2 * b] - flat[2 * a]) * (flat[2 * c + 1] - flat[2 * a + 1]) -
    (flat[2 * b + 1] - flat[2 * a + 1]) * (flat[2 * c] - flat[2 * a])
  );
}

/** Ear clipping can take the square of the corners in time, so larger polygons become fans whatever their shape. */
export const MOST_CONCAVE_CORNERS = 20_000;

/**
 * Splits a polygon, concave or not, into triangles that wind as it does.
 * @param polygon The vertex at each corner.
 * @returns Three places in `polygon` for each of at most n - 2 triangles.
 */
export function triangulatePolygon(positions: ArrayLike<number>, polygon: ArrayLike<number>): number[] {
  const flat = flatten(positions, polygon);
  const fan: number[] = [];
  let folded = false;
  for (let i = 2; i < polygon.length; i++) {
    fan.push(0, i - 1, i);
    folded ||= turn(flat, 0, i - 1, i) < 0;
  }
  if (!folded || polygon.length > MOST_CONCAVE_CORNERS || !flat.every(Number.isFinite)) return fan;
  // Earcut's triangles run counter-clockwise, as the flattened polygon does.
  const ears = earcut(flat);
  return ears.length <= fan.length ? ears : fan;
}

/** A normal for each vertex: the mean of the faces around it, weighted by their angles there. */
export function smoothNormals({ positions: p, indices }: Mesh): Float32Array {
  const normals = new Float32Array(p.length);
  for (let corner = 0; corner < indices.length; corner++) {
    const first = corner - (corner % 3);
    const a = 3 * indices[corner];
    const b = 3 * indices[first + ((corner + 1) % 3)];
    const c = 3 * indices[first + ((corner + 2) % 3)];
    const [ux, uy, uz] = [p[b] - p[a], p[b + 1] - p[a + 1], p[b + 2] - p[a + 2]];
    const [vx, vy, vz] = [p[c] - p[a], p[c + 1] - p[a + 1], p[c + 2] - p[a + 2]];
    const [x, y, z] = [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
    const size = Math.sqrt(x * x + y * y + z * z);
    if (!(size > 0)) continue;
    const weight = Math.atan2(size, ux * vx + uy * vy + uz * vz) / size;
    normals[a] += weight * x;
    normals[a + 1] += weight * y;
    normals[a + 2] += weight * z;
  }
  for (let at = 0; at < normals.length; at += 3) {
    const size = Math.sqrt(normals[at] ** 2 + normals[at + 1] ** 2 + normals[at + 2] ** 2);
    if (size > 0) for (let k = at; k < at + 3; k++) normals[k] /= size;
    else normals[at + 2] = 1;
  }
  return normals;
}

/** Quantized and morphed normals are not of unit length. */
export function normalizeAll(normals: Float32Array): void {
  for (let i = 0; i < normals.length; i += 3) {
    const length = Math.sqrt(normals[i] ** 2 + normals[i + 1] ** 2 + normals[i + 2] ** 2) || 1;
    for (let k = i; k < i + 3; k++) normals[k] /= length;
  }
}
