import { add, dot, length, normalize, radians, scale, type Vec3 } from '../../scene/math.ts';
import type { Mesh } from '../../scene/scene.ts';
import { faceNormal, unweld } from '../ply/repair.ts';

/** Bounds the work at the hub of a fan. */
const MOST_NEIGHBOURS = 64;

/** New normals that are smooth where faces meet at under `degrees`, and sharp elsewhere. */
export function withCreases(source: Mesh, degrees: number): Mesh {
  const mesh = unweld({ ...source, normals: undefined });
  const { positions: p, indices } = mesh;
  const compare = (a: number, b: number): number =>
    p[3 * a] - p[3 * b] || p[3 * a + 1] - p[3 * b + 1] || p[3 * a + 2] - p[3 * b + 2];
  const byPosition = indices.slice().sort(compare);
  const threshold = Math.cos(radians(degrees)) - 1e-6;
  const normals = new Float32Array(p.length);
  for (let start = 0, end = 0; start < byPosition.length; start = end) {
    while (end < byPosition.length && compare(byPosition[start], byPosition[end]) === 0) end++;
    const corners = Array.from(byPosition.subarray(start, end));
    const faces = corners.map((corner) => faceNormal(p, indices, corner - (corner % 3)));
    const neighbours = faces.slice(0, MOST_NEIGHBOURS).map(normalize);
    corners.forEach((corner, i) => {
      const own = normalize(faces[i]);
      const near = neighbours.filter((normal) => dot(normal, own) >= threshold);
      const sum = near.reduce(add, scale(own, 1e-3));
      const normal: Vec3 = length(sum) > 0 ? normalize(sum) : [0, 0, 1];
      normals.set(normal, 3 * corner);
    });
  }
  return { ...mesh, normals };
}
