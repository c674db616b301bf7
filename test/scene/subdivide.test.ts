import fc from 'fast-check';
import { expect, test } from 'vitest';
import { subdivideLoop } from '../../src/scene/subdivide.ts';

const OCTAHEDRON = [0, 2, 4, 2, 1, 4, 1, 3, 4, 3, 0, 4, 2, 0, 5, 1, 2, 5, 3, 1, 5, 0, 3, 5];
const surface = (positions, indices) => ({
  positions: Float32Array.from(positions),
  indices: Uint32Array.from(indices),
});

test("an octahedron's tips go where Loop's limit rule puts them", () => {
  const { positions, indices } = subdivideLoop(
    surface([1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1], OCTAHEDRON),
    2,
  );
  expect([positions.length / 3, indices.length / 3]).toEqual([66, 128]);
  expect([...positions.slice(0, 3)]).toEqual([0.5, 0, 0].map((value) => expect.closeTo(value, 6)));
});

// Only the right split rules leave the limit points where they were.
test('the limit of a control vertex is the same at every level', () => {
  const check = (coordinates) => {
    const control = surface(coordinates, OCTAHEDRON);
    const direct = [...subdivideLoop(control, 0).positions];
    expect([...subdivideLoop(control, 3).positions.slice(0, 18)]).toEqual(
      direct.map((value) => expect.closeTo(value, 4)),
    );
  };
  fc.assert(fc.property(fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 18, maxLength: 18 }), check), {
    seed: 1,
    numRuns: 30,
  });
});

test('a boundary follows its own curve, whatever lies inside', () => {
  const rim = (height) =>
    subdivideLoop(
      surface([1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, height], OCTAHEDRON.slice(0, 12)),
      3,
    ).positions.slice(0, 12);
  expect(rim(5)).toEqual(rim(0));
  // A cubic B-spline passes through (a + 4b + c) / 6.
  expect(rim(0)[0]).toBeCloseTo(2 / 3, 2);
});
