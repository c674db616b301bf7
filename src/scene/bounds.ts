import type { Vec3 } from './math.ts';
import type { Instance } from './scene.ts';

export interface Bounds {
  low: Vec3;
  high: Vec3;
}

export const contains = ({ low, high }: Bounds, point: Vec3): boolean =>
  point.every((at, axis) => at >= low[axis] && at <= high[axis]);

/** Visits each finite triangle in world space. The corners are reused. */
export function forEachTriangle({ mesh, transform: m }: Instance, visit: (a: Vec3, b: Vec3, c: Vec3) => void): void {
  const { positions, indices } = mesh;
  const place = (corner: Vec3, vertex: number): number => {
    const x = positions[3 * vertex];
    const y = positions[3 * vertex + 1];
    const z = positions[3 * vertex + 2];
    for (let k = 0; k < 3; k++) corner[k] = m[k] * x + m[4 + k] * y + m[8 + k] * z + m[12 + k];
    return x + y + z;
  };
  const [a, b, c] = [0, 1, 2].map((): Vec3 => [0.5, 0.5, 0.5]);
  for (let i = 0; i < indices.length; i += 3) {
    if (Number.isFinite(place(a, indices[i]) + place(b, indices[i + 1]) + place(c, indices[i + 2]))) visit(a, b, c);
  }
}

/** Inside out, from +∞ to -∞, if there is no triangle. */
export function boundsOf(instances: Instance[]): Bounds {
  const low: Vec3 = [Infinity, Infinity, Infinity];
  const high: Vec3 = [-Infinity, -Infinity, -Infinity];
  const widen = (a: Vec3, b: Vec3, c: Vec3): void => {
    for (let k = 0; k < 3; k++) {
      low[k] = Math.min(low[k], a[k], b[k], c[k]);
      high[k] = Math.max(high[k], a[k], b[k], c[k]);
    }
  };
  for (const instance of instances) forEachTriangle(instance, widen);
  return { low, high };
}
