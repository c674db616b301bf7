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

const squared = (x: number, y: number): number => x * x + y * y;

/** The share of the edge (dx, dy) at which it comes nearest to (x, y). */
const along = (x: number, y: number, dx: number, dy: number): number =>
  Math.min(1, Math.max(0, (x * dx + y * dy) / squared(dx, dy)));

/** The columns of a line that are left to visit. */
const span = { first: 0, last: 0 };

/** Keeps the columns at which slope × (column − origin) + offset is not negative, and one more for rounding. */
function narrowSpan(origin: number, slope: number, offset: number): void {
  if (slope > 0) span.first = Math.max(span.first, Math.floor(origin - offset / slope));
  else if (slope < 0) span.last = Math.min(span.last, Math.ceil(origin - offset / slope));
}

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

  const abx = bx - ax;
  const aby = by - ay;
  const acx = cx - ax;
  const acy = cy - ay;
  const bcx = cx - bx;
  const bcy = cy - by;
  const ab = Math.sqrt(squared(abx, aby));
  const ac = Math.sqrt(squared(acx, acy));
  const perimeter = ab + ac + Math.sqrt(squared(bcx, bcy));
  const incentreU = ac / perimeter;
  const incentreV = ab / perimeter;
  // So far below zero, a weight puts a texel out of reach beyond an edge.
  const reachU = (REACH * (Math.abs(acx) + Math.abs(acy))) / Math.abs(doubleArea);
  const reachV = (REACH * (Math.abs(abx) + Math.abs(aby))) / Math.abs(doubleArea);
  const reachW = (REACH * (Math.abs(bcx) + Math.abs(bcy))) / Math.abs(doubleArea);

  for (let row = top; row <= bottom; row++) {
    const y = row - ay;
    // A slanted sliver has a large box, so only the span between its edges is visited.
    span.first = left;
    span.last = right;
    narrowSpan(ax, acy / doubleArea, reachU - (y * acx) / doubleArea);
    narrowSpan(ax, -aby / doubleArea, reachV + (y * abx) / doubleArea);
    narrowSpan(ax, -bcy / doubleArea, reachW + 1 + (y * bcx) / doubleArea);
    for (let column = span.first, last = span.last; column <= last; column++) {
      const x = column - ax;
      let u = (x * acy - y * acx) / doubleArea;
      let v = (y * abx - x * aby) / doubleArea;
      const depth = Math.min(u / reachU, v / reachV, (1 - u - v) / reachW);
      if (depth < -1) continue;
      const texel = (row - area.top) * area.width + column - area.left;
      if (depth > ON_EDGE) {
        visit(texel, u, v, -1);
        continue;
      }
      if (depth < 0) {
        const s = along(x, y, abx, aby);
        const t = along(x, y, acx, acy);
        const r = along(x - abx, y - aby, bcx, bcy);
        const toAb = squared(x - s * abx, y - s * aby);
        const toAc = squared(x - t * acx, y - t * acy);
        const toBc = squared(x - abx - r * bcx, y - aby - r * bcy);
        const isAb = toAb <= Math.min(toAc, toBc);
        u = isAb ? s : toAc <= toBc ? 0 : 1 - r;
        v = isAb ? 0 : toAc <= toBc ? t : r;
      }
      const du = incentreU - u;
      const dv = incentreV - v;
      const share = Math.min(0.5, INSET / Math.sqrt(squared(du * abx + dv * acx, du * aby + dv * acy)));
      visit(texel, u + share * du, v + share * dv, squared(x - u * abx - v * acx, y - u * aby - v * acy));
    }
  }
}
