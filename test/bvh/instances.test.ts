import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/demos/kit/random.ts';
import { boundsOf } from '../../src/scene/bounds.ts';
import { add, multiply, scale, scaling, subtract, transformPoint, translation } from '../../src/scene/math.ts';
import { groupsOf, randomInstances, randomTransform } from './instanced.ts';
import { anywhere, closedSurface, crossings, lightBehind, near, randomBundle } from './oracle.ts';
import { findHits, raysOf, soup, traceShadows, withInstances } from './tracer.ts';

const SHADOW_KERNELS = ['replaySingly', 'replayBundles'];
const ALL = [1, 1, 1, 1];
const NO_COPIES = { maxCopied: 0 };

function forRandomScenes(check) {
  const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 4, max: 30 }), (seed, count) => {
    const random = createRandom(seed);
    const instances = randomInstances(random, count);
    return withInstances(instances, NO_COPIES, (engine) => {
      expect(engine.heap.get('Scene', engine.scene, 'topLevel')).not.toBe(0);
      return check(engine, groupsOf(instances), random);
    });
  });
  return fc.assert(property, { seed: 1, numRuns: 10, endOnFailure: true });
}

async function expectClosestHits(engine, groups, random) {
  const rays = Array.from({ length: 400 }, (_, i) => ({
    origin: anywhere(random),
    direction: i % 5 === 0 ? [0, 0, 0].with(i % 3, i % 2 ? 1 : -1) : anywhere(random),
    reach: [Infinity, 1e30, 1, 0.125][i % 4],
  }));
  let met = 0;
  for (const [i, hit] of (await findHits(engine, rays)).entries()) {
    const found = crossings(groups, rays[i])?.filter(({ opacity }) => opacity > 0);
    if (!found) continue;
    expect(hit.triangle >= 0).toBe(found.length > 0);
    if (hit.triangle < 0) continue;
    const same = found.find(({ triangle }) => triangle === hit.triangle);
    expect(same.distance).toBeCloseTo(found[0].distance, 4);
    expect(hit.distance).toBeCloseTo(same.distance, 4);
    expect(Math.hypot(hit.u - same.u, hit.v - same.v)).toBeLessThan(same.doubt);
    met++;
  }
  return met;
}

describe('nested, mirrored and unevenly scaled instances, against brute force', () => {
  test('closest hits', async () => {
    let met = 0;
    await forRandomScenes(async (...scene) => {
      met += await expectClosestHits(...scene);
    });
    expect(met).toBeGreaterThan(200);
  });

  test('shadow rays, alone and in bundles', async () => {
    const seen = { clear: 0, dimmed: 0, blocked: 0 };
    await forRandomScenes(async (engine, groups, random) => {
      const bundles = Array.from({ length: 12 }, () => randomBundle(random));
      const single = await traceShadows(engine, 'replaySingly', bundles);
      const bundled = await traceShadows(engine, 'replayBundles', bundles);
      for (const [i, ray] of raysOf(bundles).entries()) {
        const light = ray.traced ? lightBehind(crossings(groups, ray)) : 0;
        if (light === undefined) continue;
        expect(Math.max(...[...single[i], ...bundled[i]].map((value) => Math.abs(value - light)))).toBeLessThan(1e-6);
        if (ray.traced) seen[light === 1 ? 'clear' : light === 0 ? 'blocked' : 'dimmed']++;
      }
    });
    for (const count of Object.values(seen)) expect(count).toBeGreaterThan(100);
  });

  test('after some have moved or changed shape, with the other trees left as they were', async () => {
    const random = createRandom(7);
    const [rigid, deforming] = [{ node: 0 }, { node: 1 }];
    const still = randomInstances(random, 12);
    const pose = () => [
      ...still.map((instance, i) =>
        i % 3
          ? instance
          : { ...instance, rig: rigid, transform: multiply(randomTransform(random), instance.transform) },
      ),
      { ...soup(closedSurface(1).map((corners) => corners.map((at) => near(random, at, 0.2)))), rig: deforming },
    ];
    const movers = new Map([
      [rigid, 'rigid'],
      [deforming, 'deforming'],
    ]);
    await withInstances(pose(), { movers }, async (engine, geometry) => {
      const { heap } = engine;
      const { root, instances } = heap.getAll('Scene', engine.scene);
      const rootOfFirst = () => heap.get('Placement', heap.get('Instance', instances, 'placement'), 'root');
      const before = [root, rootOfFirst()];
      for (let frame = 0; frame < 3; frame++) {
        await heap.scoped(async () => {
          const posed = pose();
          await geometry.move(posed);
          expect(await expectClosestHits(engine, groupsOf(posed), random)).toBeGreaterThan(50);
        });
      }
      expect([heap.get('Scene', engine.scene, 'root'), rootOfFirst()]).toEqual(before);
    });
  });
});

test('no ray slips through the edges or corners of a placed closed surface', async () => {
  const random = createRandom(3);
  const triangles = closedSurface(2);
  const surface = soup(triangles);
  const instances = Array.from({ length: 12 }, (_, i) => ({
    ...surface,
    transform: multiply(translation([10 * i, 0, 0]), randomTransform(random), scaling([1, i % 2 ? 1 : 0.02, 1])),
  }));
  const aims = triangles.flatMap(([a, b]) => [a, scale(add(a, b), 0.5), add(a, scale(subtract(b, a), random()))]);
  const rays = instances.flatMap(({ transform }) =>
    aims.map((aim) => {
      const origin = transformPoint(transform, near(random, [0, 0, 0], 0.3));
      return { origin, direction: subtract(transformPoint(transform, aim), origin), reach: 1.5 };
    }),
  );
  const bundles = rays.map(({ origin, direction }) => ({
    packets: [{ target: add(origin, scale(direction, 1.5)), origins: ALL.map(() => origin), term: ALL }],
  }));
  await withInstances(instances, NO_COPIES, async (engine) => {
    expect((await findHits(engine, rays)).filter(({ distance }) => !(Math.abs(distance - 1) < 0.02))).toEqual([]);
    for (const kernel of SHADOW_KERNELS) {
      expect((await traceShadows(engine, kernel, bundles)).filter(([red]) => red !== 0)).toEqual([]);
    }
  });
});

test('the bounds of placed meshes are those of their vertices', async () => {
  const random = createRandom(5);
  const surface = soup(closedSurface(3));
  const instances = Array.from({ length: 20 }, () => ({ ...surface, transform: randomTransform(random) }));
  const corners = groupsOf(instances).flatMap(({ triangles }) => triangles.flat());
  const end = (pick) => [0, 1, 2].map((axis) => expect.closeTo(pick(...corners.map((at) => at[axis])), 4));
  const exact = { low: end(Math.min), high: end(Math.max) };
  expect(boundsOf(instances)).toEqual(exact);
  const { low, high } = await withInstances(instances, NO_COPIES, ({ heap, scene }) => heap.getAll('Scene', scene));
  expect({ low: low.slice(0, 3), high: high.slice(0, 3) }).toEqual(exact);
});

test('two billion placed triangles keep their numbers, and take the memory of one mesh', async () => {
  const { mesh, material } = soup(closedSurface(6).flatMap((corners) => [corners, corners, corners, corners]));
  const each = mesh.indices.length / 3;
  const count = Math.floor(2e9 / each);
  const instances = Array.from({ length: count }, (_, i) => ({
    mesh,
    material,
    transform: translation([3 * i, 0, 0]),
  }));
  await withInstances(instances, {}, async (engine) => {
    expect(engine.heap.top).toBeLessThan(60e6);
    const chosen = [0, 1, count >> 1, count - 1];
    const rays = chosen.map((i) => ({ origin: [3 * i, 0, 0], direction: [0.3, 1, 0.2], reach: 2 }));
    expect((await findHits(engine, rays)).map(({ triangle }) => Math.floor(triangle / each))).toEqual(chosen);
  });
});
