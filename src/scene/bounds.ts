import { groupByMesh, trianglesOf } from './instancing.ts';
import { identity, type Mat4, transformPoint, type Vec3 } from './math.ts';
import type { Instance, Mesh } from './scene.ts';

export interface Bounds {
  low: Vec3;
  high: Vec3;
}

/** The triangles of copies that `boundsOf` reads, in well under a second, before it makes do with their boxes. */
const MAX_SCANNED = 20_000_000;

export const contains = ({ low, high }: Bounds, point: Vec3): boolean =>
  point.every((at, axis) => at >= low[axis] && at <= high[axis]);

/** Visits each finite triangle in world space, or each `stride`th from `first` on. The corners are reused. */
export function forEachTriangle(
  { mesh, transform: m }: Instance,
  visit: (a: Vec3, b: Vec3, c: Vec3) => void,
  stride = 1,
  first = 0,
): void {
  const { positions, indices } = mesh;
  const place = (corner: Vec3, vertex: number): number => {
    const x = positions[3 * vertex];
    const y = positions[3 * vertex + 1];
    const z = positions[3 * vertex + 2];
    for (let k = 0; k < 3; k++) corner[k] = m[k] * x + m[4 + k] * y + m[8 + k] * z + m[12 + k];
    return x + y + z;
  };
  const [a, b, c] = [0, 1, 2].map((): Vec3 => [0.5, 0.5, 0.5]);
  for (let i = 3 * first; i < indices.length; i += 3 * stride) {
    if (Number.isFinite(place(a, indices[i]) + place(b, indices[i + 1]) + place(c, indices[i + 2]))) visit(a, b, c);
  }
}

const emptyBounds = (): Bounds => ({ low: [Infinity, Infinity, Infinity], high: [-Infinity, -Infinity, -Infinity] });

/** Widens `bounds` by the finite vertices that `indices` names. */
function includeVertices(bounds: Bounds, positions: Float32Array, indices: Uint32Array, m: Mat4): Bounds {
  const { low, high } = bounds;
  for (let i = 0; i < indices.length; i++) {
    const x = positions[3 * indices[i]];
    const y = positions[3 * indices[i] + 1];
    const z = positions[3 * indices[i] + 2];
    if (!Number.isFinite(x + y + z)) continue;
    for (let k = 0; k < 3; k++) {
      const at = m[k] * x + m[4 + k] * y + m[8 + k] * z + m[12 + k];
      if (at < low[k]) low[k] = at;
      if (at > high[k]) high[k] = at;
    }
  }
  return bounds;
}

/** In the mesh's own space. */
export const boxOfMesh = ({ positions, indices }: Mesh): Bounds =>
  includeVertices(emptyBounds(), positions, indices, identity());

export function cornersOf({ low, high }: Bounds): Vec3[] {
  return [0, 1, 2, 3, 4, 5, 6, 7].map((i) => low.map((start, axis) => ((i >> axis) & 1 ? high[axis] : start)) as Vec3);
}

/**
 * Inside out, from +∞ to -∞, if there is no triangle. Exact, unless very many triangles belong to copies whose boxes
 * stick out of it: it then holds those boxes.
 */
export function boundsOf(instances: Instance[]): Bounds {
  const bounds = emptyBounds();
  const groups = groupByMesh(instances).map((group) => group.map((i) => instances[i]));
  // One triangle of each instance gives bounds that most of the copies lie within.
  for (const group of groups) {
    const { positions, indices } = group[0].mesh;
    const some = group.length > 1 ? indices.subarray(0, 3) : indices;
    for (const { transform } of group) includeVertices(bounds, positions, some, transform);
  }
  let scanned = 0;
  for (const group of groups.filter(({ length }) => length > 1)) {
    const { mesh } = group[0];
    const corners = cornersOf(boxOfMesh(mesh));
    for (const instance of group) {
      const placed = corners.map((corner) => transformPoint(instance.transform, corner));
      if (placed.every((corner) => contains(bounds, corner))) continue;
      scanned += trianglesOf(instance);
      if (scanned <= MAX_SCANNED) includeVertices(bounds, mesh.positions, mesh.indices, instance.transform);
      else
        includeVertices(
          bounds,
          Float32Array.from(corners.flat()),
          Uint32Array.from(corners.keys()),
          instance.transform,
        );
    }
  }
  return bounds;
}
