import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { acquireEngine, releaseEngine } from '../../src/backends/cpu/engines.ts';
import { LightKind } from '../../src/backends/cpu/generated/layouts.ts';
import { Timeline } from '../../src/core/timeline.ts';
import { createRandom } from '../../src/demos/kit/random.ts';
import { SOLVERS } from '../../src/methods/index.ts';
import { createScene } from '../../src/scene/scene.ts';
import { buildWorld } from '../../src/world/world.ts';
import {
  createTask,
  errorBound,
  floorRows,
  greedyCut,
  leavesOf,
  lightFrom,
  randomLights,
  readSlices,
  readTree,
  sum,
  times,
} from './lab.ts';

const engine = acquireEngine(2);
beforeAll(() => buildWorld(engine, createScene(), new Timeline()));
afterAll(() => releaseEngine(engine));

const random = createRandom(7);
const [ROWS, LIGHTS] = [floorRows(random, 400), randomLights(random, 1500)];

async function solve(method, options = {}, rows = ROWS, lights = LIGHTS, kind = LightKind.Bounce) {
  const task = await createTask(engine, rows, lights, kind, options);
  const before = engine.rays.shadow;
  await SOLVERS[method](task);
  const result = engine.heap.floats(engine.heap.get('Matrix', task.matrix, 'irradiance'), 4 * rows.length);
  const slices = readSlices(task);
  const mean = (key) => sum(slices.map((slice) => slice[key] * slice.count)) / rows.length;
  const [values, traced] = [rows.map((_, i) => result[4 * i]), (engine.rays.shadow - before) / rows.length];
  return {
    values,
    traced,
    cutSize: mean('cutSize'),
    rays: mean('rays'),
    known: mean('knownEntries'),
    root: readTree(task),
  };
}

const error = (values, expected) => sum(values.map((value, i) => Math.abs(value - expected[i]))) / sum(expected);
const errorOf = async (method, options) => error((await solve(method, options)).values, (await solve('brute')).values);

describe('without shadows', () => {
  it.each(Object.entries(LightKind))('brute sums every light of kind %s', async (_, kind) => {
    const rows = ROWS.slice(0, 21);
    const { values, root } = await solve('brute', {}, rows, randomLights(createRandom(1), 50, kind), kind);
    expect(
      error(
        values,
        rows.map((row) => lightFrom(leavesOf(root), row)),
      ),
    ).toBeLessThan(1e-5);
  });

  it.each([
    ['sparse', { cutSize: 1500, tolerance: 0, sampleRate: 1 }],
    ['lightcuts', { tolerance: 0 }],
    ['lightslice', { cutSize: 1500 }],
    ['mrcs', { cutSize: 1500 }],
  ])('%s is exact when its cut holds every light', async (method, options) => {
    expect(await errorOf(method, options)).toBeLessThan(1e-5);
  });

  it.each(['sparse', 'lightcuts', 'lightslice', 'mrcs'])(
    '%s keeps to its cut size, and gains from more',
    async (method) => {
      const fixed = { tolerance: 0, sampleRate: 1 };
      for (const cutSize of [1, 20, 700]) {
        // Columns that no sampled row sees make one cluster more.
        expect((await solve(method, { ...fixed, cutSize })).cutSize).toBeLessThan(cutSize + 1.01);
      }
      const fine = await errorOf(method, { ...fixed, cutSize: 700 });
      expect(fine).toBeLessThan(0.03);
      expect(fine).toBeLessThan(await errorOf(method, { ...fixed, cutSize: 20 }));
    },
  );

  it.each(['sparse', 'lightcuts', 'brute'])('%s reports the rays that it traces', async (method) => {
    const { rays, traced } = await solve(method);
    expect(traced).toBeGreaterThan(10);
    expect(rays / traced).toBeCloseTo(1, 3);
  });

  it.each(['lightslice', 'mrcs'])('%s needs one cluster for each place that has lights', async (method) => {
    const places = randomLights(createRandom(2), 3).map((light) => ({ ...light, normal: [0, -1, 0] }));
    const lights = times(90, (i) => ({ ...places[i % 3], intensity: 1 + i }));
    const rows = floorRows(createRandom(3), 6000, 2);
    const [found, expected] = [
      await solve(method, { cutSize: 3 }, rows, lights),
      await solve('brute', {}, rows, lights),
    ];
    expect(error(found.values, expected.values)).toBeLessThan(1e-4);
  });
});

describe('lightcuts', () => {
  it.each([0.1, 0.02])('finds the cuts that a heap for each row finds, at tolerance %f', async (tolerance) => {
    const rows = floorRows(createRandom(4), 13, 1.5);
    const { values, cutSize, root } = await solve('lightcuts', { tolerance, cutSize: 2000 }, rows);
    const cuts = rows.map((row) =>
      greedyCut(
        root,
        (node) => errorBound(node, row),
        (cut, bound) => bound <= tolerance * lightFrom(cut, row),
      ),
    );
    expect(cutSize / (sum(cuts.map((cut) => cut.length)) / rows.length)).toBeCloseTo(1, 1);
    expect(
      error(
        values,
        rows.map((row, i) => lightFrom(cuts[i], row)),
      ),
    ).toBeLessThan(tolerance / 4);
  });
});

describe('sparse', () => {
  const overhead = LIGHTS.map((light) => ({ ...light, normal: [0, -1, 0] }));
  const run = (options) => solve('sparse', { cutSize: 600, tolerance: 0, ...options }, ROWS, overhead);

  it.each([0.1, 0.3, 0.95])('traces %f of the entries, those of coarsening included', async (sampleRate) => {
    const { traced, cutSize } = await run({ sampleRate });
    expect(cutSize).toBe(600);
    expect(traced / cutSize).toBeCloseTo(sampleRate, 3);
  });

  it.each([
    [1, 0.1],
    [5, 0.04],
    [16, 0.02],
    [33, 0.02],
    [64, 0.02],
  ])('completes a smooth matrix at rank %i to within %f', async (rank, most) => {
    expect(error((await run({ rank })).values, (await run({ sampleRate: 1 })).values)).toBeLessThan(most);
  });

  it('meets any sampling rate however far the tolerance would coarsen, and reports it', () =>
    fc.assert(
      fc.asyncProperty(
        fc.double({ min: 0.01, max: 0.1, noNaN: true }),
        fc.constantFrom(undefined, 0.001, 1),
        async (sampleRate, tolerance) => {
          const { known, cutSize } = await run({ cutSize: 1500, sampleRate, tolerance });
          expect(known / cutSize / sampleRate).toBeCloseTo(1, 2);
        },
      ),
      { numRuns: 12, seed: 1 },
    ));

  it('reports a slice that is traced whole as such', async () => {
    const { known, cutSize } = await run({ sliceLights: 40 });
    expect([known, cutSize]).toEqual([40, 40]);
  });

  it('uses no rank for which it has fewer than two samples an unknown', async () => {
    // 10% of 400 × 600 entries, over 2 × (400 + 600).
    const [below, supported, above] = [await run({ rank: 11 }), await run({ rank: 12 }), await run({ rank: 64 })];
    expect(above.values).toEqual(supported.values);
    expect(below.values).not.toEqual(supported.values);
  });

  it('keeps the default cut of a slice within its budget of rays', async () => {
    const many = randomLights(createRandom(5), 9000).map((light) => ({ ...light, normal: [0, -1, 0] }));
    const { cutSize, traced } = await solve('sparse', {}, floorRows(createRandom(6), 800, 2), many);
    expect(cutSize).toBe(1000);
    // A tenth of the entries, and under half as many again that coarsening has dropped.
    expect(traced).toBeLessThan(150);
  });

  it('coarsens to a number of lights', async () => {
    expect((await run({ sliceLights: 123 })).cutSize).toBe(123);
  });
});
