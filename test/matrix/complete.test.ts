import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createRandom } from '../../src/demos/kit/random.ts';
import { completeMatrix } from '../../src/matrix/complete.ts';
import { InputError, OptionError } from '../../src/scene/errors.ts';
import { sum, times } from './lab.ts';

const grid = (rows, columns, make) => times(rows, (i) => times(columns, (j) => make(i, j)));
const map = (a, make) => grid(a.length, a[0].length, (i, j) => make(a[i][j], i, j));
const transpose = (a) => grid(a[0].length, a.length, (i, j) => a[j][i]);
const product = (a, b) => grid(a.length, b[0].length, (i, j) => sum(a[i].map((value, k) => value * b[k][j])));
const norm = (a) => Math.sqrt(sum(a.flat().map((value) => value ** 2)));
const distance = (a, b) => norm(map(a, (value, i, j) => value - b[i][j])) / norm(b);

function invertShifted(a, shift) {
  const rows = a.map((row, i) => [
    ...row.map((value, j) => value + (i === j) * shift),
    ...row.map((_, j) => +(i === j)),
  ]);
  for (const k of a.keys()) {
    const pivot = rows[k].map((value) => value / rows[k][k]);
    for (const i of a.keys()) rows[i] = i === k ? pivot : rows[i].map((value, j) => value - rows[i][k] * pivot[j]);
  }
  return rows.map((row) => row.slice(a.length));
}

/** The paper's appendix with its errata corrected, on dense matrices. Returns UV. */
function denseAdm({ rows, columns, entries }, start, iterations) {
  const { rank } = start;
  const scale = 2.5e5 / norm([entries.map((entry) => entry[2])]);
  const alpha = (50 * Math.max(rows, columns)) / rank;
  const [beta, gamma] = [(alpha * columns) / rows, 1.618];
  let x = grid(rows, rank, (i, k) => start.x[i * rank + k] * Math.sqrt(scale));
  let y = grid(rank, columns, (k, j) => start.y[k * columns + j] * Math.sqrt(scale));
  let [u, v, lambda, pi] = [x, y, map(x, () => 0), map(y, () => 0)];
  for (let step = 0; step < iterations; step++) {
    const z = product(x, y);
    for (const [i, j, value] of entries) z[i][j] = value * scale;
    const forX = map(product(z, transpose(y)), (value, i, k) => value + alpha * u[i][k] - lambda[i][k]);
    x = product(forX, invertShifted(product(y, transpose(y)), alpha));
    const forY = map(product(transpose(x), z), (value, k, j) => value + beta * v[k][j] - pi[k][j]);
    y = product(invertShifted(product(transpose(x), x), beta), forY);
    u = map(x, (value, i, k) => Math.max(0, value + lambda[i][k] / alpha));
    v = map(y, (value, k, j) => Math.max(0, value + pi[k][j] / beta));
    lambda = map(lambda, (value, i, k) => value + gamma * alpha * (x[i][k] - u[i][k]));
    pi = map(pi, (value, k, j) => value + gamma * beta * (y[k][j] - v[k][j]));
  }
  return map(product(u, v), (value) => value / scale);
}

function sampleLowRank(seed, rows, columns, rank, rate, scale = 1) {
  const random = createRandom(seed);
  const whole = product(
    grid(rows, rank, () => scale * random() ** 2),
    grid(rank, columns, () => random() ** 2),
  );
  const entries = map(whole, (value, i, j) => [i, j, value])
    .flat()
    .filter((_, e) => e === 0 || random() < rate);
  return { whole, matrix: { rows, columns, entries } };
}

const complete = async (matrix, options) =>
  grid(matrix.rows, matrix.columns, (await completeMatrix(matrix, options)).at);

describe('completeMatrix', () => {
  const side = fc.integer({ min: 1, max: 30 });

  it('takes the steps of the dense method', () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(),
        side,
        side,
        fc.constantFrom(1, 3, 8, 9, 16, 21, 33),
        async (seed, spareRows, spareColumns, rank) => {
          const { matrix } = sampleLowRank(seed, rank + spareRows, rank + spareColumns, 3, 0.5);
          const start = await completeMatrix(matrix, { rank, seed, iterations: 0 });
          const found = await complete(matrix, { rank, seed, iterations: 8, tolerance: 0 });
          expect(distance(found, denseAdm(matrix, start, 8))).toBeLessThan(1e-3);
        },
      ),
      { numRuns: 20, seed: 1, endOnFailure: true },
    ));

  it.each([1e-30, 1, 1e30])('recovers a matrix of rank 3 and scale %d from a third of it', async (scale) => {
    const { whole, matrix } = sampleLowRank(5, 120, 90, 3, 1 / 3, scale);
    const result = await completeMatrix(matrix, { rank: 3, iterations: 3000, tolerance: 1e-6 });
    expect(distance(grid(120, 90, result.at), whole)).toBeLessThan(1e-3);
    expect(result.residual).toBeLessThan(1e-3);
    expect(result.iterations).toBeLessThan(3000);
    expect(Math.min(...result.x, ...result.y)).toBeGreaterThanOrEqual(0);
  });

  it('fills in the example of its documentation', async () => {
    const entries = [
      [0, 0, 1],
      [0, 1, 2],
      [1, 0, 3],
    ];
    const { at } = await completeMatrix({ rows: 2, columns: 2, entries }, { rank: 1 });
    expect(at(1, 1)).toBeCloseTo(6, 1);
    expect(() => at(0, 2)).toThrow('(0, 2) is outside the 2×2 matrix');
  });

  it('depends on the seed, but not on the order of the entries', async () => {
    const { matrix } = sampleLowRank(1, 20, 20, 2, 0.4);
    const first = await complete(matrix);
    expect(await complete({ ...matrix, entries: matrix.entries.toReversed() })).toEqual(first);
    expect(await complete(matrix, { seed: 1 })).not.toEqual(first);
  });

  it.each([[[]], [[[1, 1, 0]]]])('completes %j with zeros', async (entries) => {
    expect(await complete({ rows: 2, columns: 3, entries })).toEqual(grid(2, 3, () => 0));
  });

  it.each([
    [{ rows: 0 }, 'matrix: rows must be a whole number from 1'],
    [{ columns: 1e9 }, 'matrix: columns must be a whole number from 1'],
    [{ entries: undefined }, 'an array of entries'],
    [{ entries: [[0, 0]] }, 'entry 0: is not [row, column, value]'],
    [{ entries: [[2, 0, 1]] }, 'entry 0: has row 2'],
    [{ entries: [[0, 0.5, 1]] }, 'entry 0: has column 0.5'],
    [{ entries: [[0, 0, -1]] }, 'has value -1'],
    [{ entries: [[0, 0, Number.NaN]] }, 'has value NaN'],
    [{ entries: times(2, (i) => [1, 0, i]) }, 'row 1, column 0: is given twice'],
  ])('refuses %j', async (fields, message) => {
    const result = completeMatrix({ rows: 2, columns: 2, entries: [], ...fields });
    await expect(result).rejects.toThrow(InputError);
    await expect(result).rejects.toThrow(message);
  });

  it.each([{ rank: 65 }, { iterations: -1 }, { tolerance: '1' }, { ranks: 2 }, null])(
    'refuses the options %j',
    (options) => expect(completeMatrix({ rows: 1, columns: 1, entries: [] }, options)).rejects.toThrow(OptionError),
  );

  it('can be cancelled', async () => {
    const { matrix } = sampleLowRank(1, 100, 100, 3, 0.5);
    const options = { iterations: 1_000_000, tolerance: 0, signal: AbortSignal.timeout(30) };
    await expect(completeMatrix(matrix, options)).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});
