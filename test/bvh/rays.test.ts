import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/demos/kit/random.ts';
import { add, scale, subtract } from '../../src/scene/math.ts';
import { anywhere, closedSurface, crossings, lightBehind, near, randomBundle, randomTriangles } from './oracle.ts';
import { findHits, flattenTree, raysOf, traceShadows, withTracer } from './tracer.ts';

const SHADOW_KERNELS = ['replaySingly', 'replayBundles'];
const ALL = [1, 1, 1, 1];

function forRandomScenes(check) {
  const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 400 }), (seed, count) => {
    const random = createRandom(seed);
    const groups = [
      { triangles: randomTriangles(random, count) },
      { triangles: randomTriangles(random, count / 2), material: { opacity: 0.25 } },
      { triangles: randomTriangles(random, count / 8), material: { opacity: 0 } },
    ];
    return withTracer(groups, (engine) => check(engine, groups, random));
  });
  return fc.assert(property, { seed: 1, numRuns: 10, endOnFailure: true, examples: [[5, 700]] });
}

describe('against brute force', () => {
  test('closest hits', async () => {
    let met = 0;
    await forRandomScenes(async (engine, groups, random) => {
      const rays = Array.from({ length: 400 }, (_, i) => ({
        origin: anywhere(random),
        direction: i % 5 === 0 ? [0, 0, 0].with(i % 3, i % 2 ? 1 : -1) : anywhere(random),
        reach: [Infinity, 1e30, 1, 0.125][i % 4],
      }));
      for (const [i, hit] of (await findHits(engine, rays)).entries()) {
        const found = crossings(groups, rays[i])?.filter(({ opacity }) => opacity > 0);
        if (!found) continue;
        expect(hit.triangle >= 0).toBe(found.length > 0);
        if (hit.triangle < 0) continue;
        // Duplicates tie, and one that faces the ray wins.
        const same = found.find(({ triangle }) => triangle === hit.triangle);
        expect(same.distance).toBeCloseTo(found[0].distance, 5);
        expect(hit.distance).toBeCloseTo(same.distance, 5);
        expect(same.front).toBe(found.some(({ distance, front }) => front && distance < found[0].distance + 1e-9));
        expect(Math.hypot(hit.u - same.u, hit.v - same.v)).toBeLessThan(same.doubt);
        met++;
      }
    });
    expect(met).toBeGreaterThan(200);
  });

  test('shadow rays, alone and in bundles', async () => {
    const seen = { clear: 0, dimmed: 0, blocked: 0 };
    await forRandomScenes(async (engine, groups, random) => {
      const bundles = Array.from({ length: 16 }, () => randomBundle(random));
      const single = await traceShadows(engine, 'replaySingly', bundles);
      const bundled = await traceShadows(engine, 'replayBundles', bundles);
      for (const [i, ray] of raysOf(bundles).entries()) {
        const light = ray.traced ? lightBehind(crossings(groups, ray)) : 0;
        if (light === undefined) continue;
        expect(Math.max(...[...single[i], ...bundled[i]].map((value) => Math.abs(value - light)))).toBeLessThan(1e-6);
        if (ray.traced) seen[light === 1 ? 'clear' : light === 0 ? 'blocked' : 'dimmed']++;
      }
    });
    for (const count of Object.values(seen)) expect(count).toBeGreaterThan(200);
  });
});

test('bundles give what single rays give through dense geometry and tinted, absorbing glass', async () => {
  const random = createRandom(2);
  const shrunk = (size, centre) => closedSurface(4).map((corners) => corners.map((p) => add(scale(p, size), centre)));
  const groups = [
    { triangles: shrunk(0.3, [0.5, 0, 0]) },
    { triangles: shrunk(0.5, [-0.4, 0.3, 0]), material: { transmission: 1, thin: true, baseColor: [0.9, 0.5, 0.2] } },
    {
      triangles: shrunk(0.5, [0, -0.4, 0.3]),
      material: { transmission: 1, attenuationColor: [0.2, 0.5, 0.9], attenuationDistance: 1 },
    },
  ];
  const bundles = Array.from({ length: 400 }, () => randomBundle(random));
  await withTracer(groups, async (engine) => {
    engine.rays.shadow = 0;
    const bundled = await traceShadows(engine, 'replayBundles', bundles);
    expect(engine.rays.shadow).toBe(raysOf(bundles).filter(({ traced }) => traced).length);
    const single = await traceShadows(engine, 'replaySingly', bundles);
    expect(single.filter(([red, , blue]) => red > blue).length).toBeGreaterThan(500);
    expect(single.filter(([red, , blue]) => red < blue).length).toBeGreaterThan(500);
    expect(bundled.filter((light, i) => !light.every((value, k) => Math.abs(value - single[i][k]) < 1e-6))).toEqual([]);
  });
});

test('no ray slips through the edges or corners of a closed surface', async () => {
  const random = createRandom(3);
  const triangles = closedSurface(4);
  const aims = triangles.flatMap(([a, b]) => [a, scale(add(a, b), 0.5), add(a, scale(subtract(b, a), random()))]);
  const rays = aims.map((aim, i) => {
    const origin = near(random, [0, 0, 0], i % 2 ? 0.3 : 0);
    return { origin, direction: subtract(aim, origin), reach: 2 };
  });
  const bundles = rays.map(({ origin, direction }, i) => ({
    distant: i % 4 < 2,
    packets: [
      { target: i % 4 < 2 ? direction : add(origin, scale(direction, 2)), origins: ALL.map(() => origin), term: ALL },
    ],
  }));
  await withTracer([{ triangles }], async (engine) => {
    const hits = await findHits(engine, rays);
    expect(hits.filter(({ distance }) => !(Math.abs(distance - 1) < 1e-5))).toEqual([]);
    for (const kernel of SHADOW_KERNELS) {
      expect((await traceShadows(engine, kernel, bundles)).filter(([red]) => red !== 0)).toEqual([]);
    }
  });
});

test('rays that meet every box of a large tree overflow no list', async () => {
  const sheets = Array.from({ length: 30_000 }, (_, i) =>
    [
      [-1, -1],
      [1, -1],
      [-1, 1],
    ].map((xy) => [...xy, i / 30_000]),
  );
  const towards = (x) => ({ target: [x, x, 2], origins: [0, 1, 2, 3].map((i) => [x, x + i / 100, -1]), term: ALL });
  const bundles = [{ packets: Array.from({ length: 40 }, (_, i) => towards(i === 39 ? -0.5 : 0.5)) }];
  await withTracer([{ triangles: sheets }], async (engine) => {
    for (const kernel of SHADOW_KERNELS) {
      const light = await traceShadows(engine, kernel, bundles);
      expect(light.map(([red]) => red)).toEqual([...Array(156).fill(1), 0, 0, 0, 0]);
    }
  });
});

test('an empty scene blocks nothing', async () => {
  const bundles = [
    { distant: true, packets: [{ target: [0.5, 0.5, 0.5], origins: ALL.map(() => [0, 0, 0]), term: ALL }] },
  ];
  await withTracer([], async (engine) => {
    const [hit] = await findHits(engine, [{ origin: [0, 0, 0], direction: [1, 1, 1], reach: Infinity }]);
    expect(hit.triangle).toBe(-1);
    for (const kernel of SHADOW_KERNELS)
      expect((await traceShadows(engine, kernel, bundles)).flat()).toEqual(Array(12).fill(1));
  });
});

test('one thread and two build the same tree, even one that outgrows its usual room', async () => {
  const groups = [{ triangles: randomTriangles(createRandom(4), 40_000) }];
  const tree = await withTracer(groups, flattenTree, 1);
  expect(tree.length).toBeGreaterThan(64 * 64_000 + 2 ** 20);
  expect(tree.equals(await withTracer(groups, flattenTree, 2))).toBe(true);
});
