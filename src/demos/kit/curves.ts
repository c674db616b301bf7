import { mix } from './random.ts';

export type Vec2 = [number, number];

export const TAU = 2 * Math.PI;

export function times<T>(count: number, make: (index: number) => T): T[] {
  const made: T[] = [];
  for (let index = 0; index < count; index++) made.push(make(index));
  return made;
}

/** `count` evenly spaced numbers, both ends included. */
export const spread = (from: number, to: number, count: number): number[] =>
  times(count, (index) => mix(from, to, count > 1 ? index / (count - 1) : 0.5));

/** The point at t in [0, 1] on the Catmull-Rom spline through the knots. */
export function splineAt<Point extends number[]>(knots: Point[], t: number): Point {
  const last = knots.length - 1;
  const span = Math.min(Math.floor(t * last), last - 1);
  const s = t * last - span;
  const [before, start, end] = [knots[Math.max(span - 1, 0)], knots[span], knots[span + 1]];
  const after = knots[Math.min(span + 2, last)];
  return start.map((from, axis) => {
    const chord = end[axis] - from;
    const leaving = (end[axis] - before[axis]) / 2 - chord;
    const arriving = (after[axis] - from) / 2 - chord;
    return mix(from, end[axis], s) + s * (1 - s) * ((1 - s) * leaving - s * arriving);
  }) as Point;
}

export const spline = <Point extends number[]>(knots: Point[], steps: number): Point[] =>
  spread(0, 1, steps + 1).map((t) => splineAt(knots, t));

/** Reads "x y, x y, ...", which keeps a long profile to a line. Repeat a point to make a sharp edge there. */
export const profile = (text: string): Vec2[] => text.split(',').map((pair) => numbers(pair) as Vec2);

/** Reads "x y z, x y z, ...". */
export const path = (text: string) => text.split(',').map((triple) => numbers(triple) as [number, number, number]);

const numbers = (text: string): number[] => text.trim().split(/\s+/).map(Number);

/** Makes every corner of a profile a sharp edge. */
export const faceted = (points: Vec2[]): Vec2[] => points.flatMap((point) => [point, point]).slice(1, -1);

export const rectangle = (left: number, bottom: number, right: number, top: number): Vec2[] => [
  [left, bottom],
  [right, bottom],
  [right, top],
  [left, top],
];

/** The outline of a round-headed opening. */
export function arch(centre: number, bottom: number, width: number, top: number, steps = 16): Vec2[] {
  const radius = width / 2;
  const head = spread(0, Math.PI, steps + 1).map(
    (angle): Vec2 => [centre + radius * Math.cos(angle), top - radius + radius * Math.sin(angle)],
  );
  return [[centre - radius, bottom], [centre + radius, bottom], ...head];
}
