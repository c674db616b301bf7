// Finds the point of a triangle that each texel stands for.
import type { Rectangle } from '../../gather/tile.ts';
import { isCollapsed, uvArea } from './geometry.ts';

/** Bilinear filtering reads texels whose centres are nearer than 1 along both axes. */
const REACH = 0.999;
/** A point on an edge may lie in the plane of another wall, so it moves inward by this many texels. */
const INSET = 0.1;
const ON_EDGE = 1e-3;
/** The squared distance for a triangle whose UVs are one point: further than any other. */
export const COLLAPSED = 4;

/** Gets a texel of the area, the weights of the triangle's second and third corner, and the squared way there. */
export type TexelVisitor = (texel: number, u: number, v: number, squaredDistance: number) => void;

/**
 * Visits every texel of `area` that filtering may read for a triangle, however thin, with the triangle's nearest point.
 * The distance is -1 if the texel's centre is clear of the edges, inside.
 */
export function rasterize(
  uvs: Float32Array,
  triangle: number,
  size: number,
  area: Rectangle,
  visit: TexelVisitor,
): void {
  // Texel centres lie at whole numbers.
  const at = 6 * triangle;
  const ax = uvs[at] * size - 0.5;
  const ay = uvs[at + 1] * size - 0.5;
  const bx = uvs[at + 2] * size - 0.5;
  const by = uvs[at + 3] * size - 0.5;
  const cx = uvs[at + 4] * size - 0.5;
  const cy = uvs[at + 5] * size - 0.5;

  const top = Math.max(area.top, Math.ceil(Math.min(ay, by, cy) - REACH));
  const bottom = Math.min(area.top + area.height - 1, Math.floor(Math.max(ay, by, cy) + REACH));
  const left = Math.max(area.left, Math.ceil(Math.min(ax, bx, cx) - REACH));
  const right = Math.min(area.left + area.width - 1, Math.floor(Math.max(ax, bx, cx) + REACH));
  const doubleArea = 2 * uvArea(uvs, triangle) * size ** 2;
  if (top > bottom || left > right) return;
  if (doubleArea === 0) {
    if (!isCollapsed(uvs, triangle)) return;
    for (let row = top; row <= bottom; row++)
      for (let column = left; column <= right; column++)
        visit((row - area.top) * area.width + column - area.left, 1 / 3, 1 / 3, COLLAPSED);
    return;
  }

  const [abx, aby, acx, acy, bcx, bcy] = [bx - ax, by - ay, cx - ax, cy - ay, cx - bx, cy - by];
  const [ab, ac, bc] = [Math.hypot(abx, aby), Math.hypot(acx, acy), Math.hypot(bcx, bcy)];
  const [incentreU, incentreV] = [ac / (ab + ac + bc), ab / (ab + ac + bc)];
  // Below these weights a texel is out of reach beyond an edge.
  const least = (x: number, y: number): number => (-REACH * (Math.abs(x) + Math.abs(y))) / Math.abs(doubleArea);
  const [leastU, leastV, leastW] = [least(acx, acy), least(abx, aby), least(bcx, bcy)];
  const along = (x: number, y: number, dx: number, dy: number): number =>
    Math.min(1, Math.max(0, (x * dx + y * dy) / (dx * dx + dy * dy)));
  const squaredGap = (x: number, y: number, u: number, v: number): number =>
    (x - u * abx - v * acx) ** 2 + (y - u * aby - v * acy) ** 2;

  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++) {
      const [x, y] = [column - ax, row - ay];
      let u = (x * acy - y * acx) / doubleArea;
      let v = (y * abx - x * aby) / doubleArea;
      if (u < leastU || v < leastV || 1 - u - v < leastW) continue;
      const texel = (row - area.top) * area.width + column - area.left;
      const depth = Math.min(u / -leastU, v / -leastV, (1 - u - v) / -leastW);
      if (depth > ON_EDGE) {
        visit(texel, u, v, -1);
        continue;
      }
      if (depth < 0) {
        const [s, t, r] = [along(x, y, abx, aby), along(x, y, acx, acy), along(x - abx, y - aby, bcx, bcy)];
        const [toAb, toAc, toBc] = [squaredGap(x, y, s, 0), squaredGap(x, y, 0, t), squaredGap(x, y, 1 - r, r)];
        [u, v] = toAb <= Math.min(toAc, toBc) ? [s, 0] : toAc <= toBc ? [0, t] : [1 - r, r];
      }
      const share = Math.min(0.5, INSET / Math.sqrt(squaredGap(0, 0, incentreU - u, incentreV - v)));
      visit(texel, u + share * (incentreU - u), v + share * (incentreV - v), squaredGap(x, y, u, v));
    }
  }
}
