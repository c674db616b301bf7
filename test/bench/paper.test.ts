import { expect, test } from 'vitest';
import { verdict } from '../../bench/experiments/paper/claims.ts';
import { costOf, errorAt } from '../../bench/experiments/paper/curve.ts';
import { singularValues } from '../../bench/experiments/paper/singular-values.ts';

test('a sum of cosine waves has their amplitudes as singular values', () => {
  const [rows, columns, amplitudes] = [60, 40, [5, 2, 0.5, 0.1]];
  const wave = (k, i, count) => Math.sqrt(2 / count) * Math.cos((Math.PI * (k + 1) * (i + 0.5)) / count);
  const values = new Float32Array(rows * columns).map((_, at) =>
    amplitudes.reduce(
      (sum, size, k) => sum + size * wave(k, at % rows, rows) * wave(k, Math.floor(at / rows), columns),
      0,
    ),
  );
  expect(singularValues(values, rows, 6)).toEqual([...amplitudes, 0, 0].map((value) => expect.closeTo(value, 2)));
});

test('a curve is read as a power law, and never beyond its ends', () => {
  const curve = [1, 100].map((cost) => ({ cost, error: cost ** -0.5 }));
  expect([0.5, 25, 200].map((cost) => errorAt(curve, cost))).toEqual([undefined, expect.closeTo(0.2, 9), undefined]);
  expect([2, 0.2, 0.01].map((error) => costOf(curve, error))).toEqual([
    { cost: 1, bound: 'under' },
    { cost: expect.closeTo(25, 9) },
    { cost: 100, bound: 'over' },
  ]);
});

test.each([
  [[true, true], 'Yes'],
  [[false, false], 'No'],
  [[true, false], 'On a'],
  [[undefined, undefined], 'Undecided'],
])('findings of %j give "%s"', (outcomes, expected) => {
  expect(verdict(outcomes.map((holds, i) => ({ scene: 'ab'[i], figure: '', holds })))).toBe(expected);
});
