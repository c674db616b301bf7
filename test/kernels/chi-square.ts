// Pearson's test of sampled directions against a density on the sphere.
const [ROWS, COLUMNS] = [12, 24];
/** Quadrature points along each side of a bin. */
const FINE = 32;
const LEAST_EXPECTED = 10;

/** A right sampler scores above this once in 30,000 tries. */
export const SIGNIFICANT = 4;

/** Directions of equal solid angle, bin after bin, four numbers each. Those of a bin form a lattice. */
export const GRID = new Float32Array(4 * ROWS * COLUMNS * FINE ** 2);
export const GRID_SOLID_ANGLE = (16 * Math.PI) / GRID.length;
for (let i = 0; i < GRID.length / 4; i++) {
  const [bin, point] = [Math.floor(i / FINE ** 2), i % FINE ** 2];
  const z = (2 * (Math.floor(bin / COLUMNS) + (point + 0.5) / FINE ** 2)) / ROWS - 1;
  const angle = 2 * Math.PI * (((bin % COLUMNS) + (((point + 0.5) * 0.6180339887) % 1)) / COLUMNS - 0.5);
  GRID.set([Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z], 4 * i);
}

function binOf(x, y, z) {
  const row = Math.max(0, Math.min(ROWS - 1, Math.floor(((z + 1) / 2) * ROWS)));
  return row * COLUMNS + Math.min(COLUMNS - 1, Math.floor((Math.atan2(y, x) / (2 * Math.PI) + 0.5) * COLUMNS));
}

/** The statistic in standard deviations (Wilson and Hilferty 1931). Bins that expect little are pooled. */
export function score(observed, expected) {
  const pool = [0, 0];
  const pairs = [];
  for (const [i, count] of expected.entries()) {
    if (count >= LEAST_EXPECTED) pairs.push([observed[i], count]);
    else [pool[0], pool[1]] = [pool[0] + observed[i], pool[1] + count];
  }
  pairs.push(pool);
  const statistic = pairs.reduce(
    (sum, [seen, count]) => sum + (seen - count) ** 2 / Math.max(count, LEAST_EXPECTED),
    0,
  );
  const variance = 2 / (9 * (pairs.length - 1));
  return (Math.cbrt(statistic / (pairs.length - 1)) - 1 + variance) / Math.sqrt(variance);
}

/**
 * @param samples Eight numbers each: a direction, then a number that is 0 if the density does not cover the sample.
 * @param densityAt The density in the direction of GRID that has this index.
 */
export function directionScore(samples, densityAt) {
  const [count, rest] = [samples.length / 8, ROWS * COLUMNS];
  const [observed, expected] = [0, 1].map(() => new Float64Array(rest + 1));
  for (let at = 0; at < samples.length; at += 8) {
    observed[samples[at + 3] > 0 ? binOf(samples[at], samples[at + 1], samples[at + 2]) : rest]++;
  }
  for (let i = 0; i < GRID.length / 4; i++)
    expected[Math.floor(i / FINE ** 2)] += densityAt(i) * GRID_SOLID_ANGLE * count;
  // What the density leaves over is a small difference of large sums, so it is only asked to be near.
  const left = count - expected.reduce((sum, value) => sum + value, 0);
  expected[rest] = Math.abs(left - observed[rest]) < 1e-3 * count ? observed[rest] : left;
  return score(observed, expected);
}
