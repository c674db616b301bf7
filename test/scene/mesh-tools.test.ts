import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cross, dot, rotation, subtract, transformVector } from '../../src/scene/math.ts';
import { recentre, smoothNormals, triangulatePolygon } from '../../src/scene/mesh-tools.ts';
import { cube } from '../../src/scene/shapes.ts';

test('the triangles of a jagged polygon in any plane cover its area, and all face its way', () => {
  const radii = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 3, maxLength: 30 });
  const check = (spokes, degrees) => {
    const step = (2 * Math.PI) / spokes.length;
    const turn = rotation([1, 2, 0.5], degrees);
    const points = spokes.map((r, i) => transformVector(turn, [r * Math.cos(i * step), r * Math.sin(i * step), 0]));
    const corners = triangulatePolygon(points.flat(), [...points.keys()]);
    let area = 0;
    for (let i = 0; i < corners.length; i += 3) {
      const [a, b, c] = corners.slice(i, i + 3).map((corner) => points[corner]);
      const signed = dot(cross(subtract(b, a), subtract(c, a)), transformVector(turn, [0, 0, 1]));
      expect(signed).toBeGreaterThan(-1e-9);
      area += signed;
    }
    const exact = spokes.reduce((sum, r, i) => sum + r * spokes.at(i - 1) * Math.sin(step), 0);
    expect(area).toBeCloseTo(exact, 6);
  };
  fc.assert(fc.property(radii, fc.integer({ min: 0, max: 359 }), check), { seed: 1, numRuns: 300 });
});

test('a far mesh keeps its millimetres, and a near one stays where it is', () => {
  const far = recentre(Float64Array.of(5e6, 0, 0, 5e6 + 0.001, 1, 0));
  expect(far.positions[3] - far.positions[0]).toBeCloseTo(0.001, 8);
  expect(far.positions[0] + far.offset[0]).toBeCloseTo(5e6, 8);
  expect(recentre(Float64Array.of(1, 2, 3, 4, 5, 6)).offset).toEqual([0, 0, 0]);
  expect(recentre(new Float64Array()).offset).toEqual([0, 0, 0]);
});

test("a welded cube's normals point along its diagonals, however its faces are split", () => {
  const { positions, indices } = cube();
  const keys = Array.from({ length: 24 }, (_, vertex) => positions.subarray(3 * vertex, 3 * vertex + 3).join());
  const welded = indices.map((vertex) => keys.indexOf(keys[vertex]));
  const normals = smoothNormals({ positions, indices: welded });
  for (const vertex of welded) {
    for (let i = 3 * vertex; i < 3 * vertex + 3; i++) expect(normals[i]).toBeCloseTo(positions[i] / Math.sqrt(3), 5);
  }
});
