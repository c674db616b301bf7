import { expect, test } from 'vitest';
import { faceNormal } from '../../src/formats/ply/repair.ts';
import { dot, length } from '../../src/scene/math.ts';
import { cube, cylinder, disk, rectangle, sphere } from '../../src/scene/shapes.ts';

const outward = (point) => point;
const upward = () => [0, 0, 1];

test.each([
  ['rectangle', rectangle(), 4, upward],
  ['cube', cube(), 24, outward],
  ['sphere', sphere(), 4 * Math.PI, outward],
  ['coarse sphere', sphere(8), 4 * Math.PI, outward],
  ['disk', disk(12), Math.PI, upward],
  ['cylinder', cylinder(12), 2 * Math.PI, outward],
])('a %s has the exact area and faces outward', (_, { positions, indices }, exact, front) => {
  let area = 0;
  for (let i = 0; i < indices.length; i += 3) {
    const normal = faceNormal(positions, indices, i);
    expect(dot(normal, front(positions.subarray(3 * indices[i])))).toBeGreaterThan(0);
    area += length(normal) / 2;
  }
  expect(area).toBeCloseTo(exact, 4);
});
