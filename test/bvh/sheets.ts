// Sheets whose triangles meet at shared edges, and that may have a second side.
import { add, multiply, rotation, subtract, transformPoint, translation } from '../../src/scene/math.ts';
import { anywhere } from './oracle.ts';
import { soup } from './tracer.ts';

const CORNERS = [
  [-1, -1, 0],
  [1, -1, 0],
  [1, 1, 0],
  [-1, 1, 0],
];

/** Four triangles around the middle, facing +Z. */
export const front = (material) =>
  soup(
    CORNERS.map((corner, i) => [[0, 0, 0], corner, CORNERS[(i + 1) % 4]]),
    material,
  );

/** The same square in two triangles, facing -Z. */
export const back = (material) =>
  soup(
    [
      [2, 1, 0],
      [3, 2, 0],
    ].map((corners) => corners.map((i) => CORNERS[i])),
    material,
  );

/** A stack of sheets, and rays through the edges and the middle of all of them. */
export function halfClearSheets(random, twoSided) {
  const turn = rotation(anywhere(random), random() < 0.4 ? 0 : random(0, 360));
  const heights = Array.from({ length: Math.floor(random(1, 7)) }, (_, i) => i / 8);
  const sides = twoSided ? [back({ opacity: 0.5 }), front({ opacity: 0.25 })] : [front({ opacity: 0.25 })];
  const instances = heights.flatMap((z) =>
    sides.map((side) => ({ ...side, transform: multiply(turn, translation([0, 0, z])) })),
  );
  const rays = Array.from({ length: 40 }, (_, i) => {
    const x = (i % 13) / 16;
    const start = [x, i % 3 === 0 ? x : i % 3 === 1 ? -x : 0.3, 2];
    const [origin, target] = [start, add(start, [0, 0, -4])].map((point) => transformPoint(turn, point));
    return { origin, target, direction: subtract(target, origin), reach: 1 };
  });
  return { instances, rays, light: 0.75 ** heights.length };
}
