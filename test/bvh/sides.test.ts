import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/demos/kit/random.ts';
import { multiply, rotation, scaling, subtract, transformPoint, translation } from '../../src/scene/math.ts';
import { cube } from '../../src/scene/shapes.ts';
import { METHODS, pixel, snap } from '../render/pictures.ts';
import { camera, expectNear, grey, put } from '../stage.ts';
import { randomTransform } from './instanced.ts';
import { near } from './oracle.ts';
import { back, front, halfClearSheets } from './sheets.ts';
import { findHits, traceShadows, withInstances } from './tracer.ts';

/** Flattened into the one tree, or placed. */
const storage = fc.constantFrom({}, { maxCopied: 0 });
const RUNS = { seed: 1, numRuns: 30, endOnFailure: true };

test('a shadow ray counts a half-clear sheet once, by the side that faces it', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.boolean(), storage, (seed, twoSided, options) => {
      const { instances, rays, light } = halfClearSheets(createRandom(seed), twoSided);
      const packets = rays.map(({ origin, target }) => ({
        target,
        origins: Array(4).fill(origin),
        term: [1, 1, 1, 1],
      }));
      return withInstances(instances, options, async (engine) => {
        for (const kernel of ['replaySingly', 'replayBundles']) {
          const passed = await traceShadows(engine, kernel, [{ distant: false, packets }]);
          expectNear(passed.flat(), Array(3 * passed.length).fill(light), 1e-6);
        }
      });
    }),
    RUNS,
  ));

test('a ray meets the face that is turned to it, under any transform and in either order', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.boolean(), storage, (seed, frontFirst, options) => {
      const random = createRandom(seed);
      const transform = randomTransform(random);
      const sides = frontFirst ? [front(), back()] : [back(), front()];
      const instances = [transform, translation([90, 0, 0])].flatMap((transform) =>
        sides.map((side) => ({ ...side, transform })),
      );
      const rays = Array.from({ length: 200 }, (_, i) => {
        const origin = transformPoint(transform, near(random, [0, 0, i % 2 ? 2 : -2], 1.5));
        const target = transformPoint(transform, near(random, [0, 0, 0], 0.9).with(2, 0));
        return { origin, direction: subtract(target, origin), reach: 2 };
      });
      return withInstances(instances, options, async (engine) => {
        const hits = await findHits(engine, rays);
        const isFront = ({ triangle }) => (frontFirst ? triangle < 4 : triangle >= 2);
        expect(hits.map(isFront)).toEqual(rays.map((_, i) => i % 2 === 1));
      });
    }),
    RUNS,
  ));

test('glass that rests on a floor opens no way through it', () => {
  const glass = put(cube(), { transmission: 1 }, translation([0, 0, 0.5]), scaling(grey(0.5)));
  const rays = Array.from({ length: 50 }, (_, i) => ({ origin: [i / 200, 0.1, 0.3], direction: [0, 0, -1], reach: 9 }));
  return withInstances([front(), glass], {}, async (engine) => {
    expect((await findHits(engine, rays)).every(({ triangle }) => triangle >= 0 && triangle < 4)).toBe(true);
  });
});

describe.each(METHODS)('%s', (method) => {
  test.each([
    [1, [0.8, 0, 0]],
    [-1, [0, 0, 0.8]],
  ])('a sheet with two materials shows one from side %d', async (side, colour) => {
    const transform = multiply(rotation([1, 2, 0], 25), scaling(grey(3)));
    const faces = [front({ baseColor: [0.8, 0, 0] }), back({ baseColor: [0, 0, 0.8] })];
    const instances = faces.map((face) => ({ ...face, transform }));
    const cameras = [camera([0, 0, 2 * side], [0, 0, 0])];
    const { image } = await snap({ instances, cameras, environment: { radiance: grey(1) } }, { method, spp: 1024 });
    for (let i = 0; i < 24 * 24; i++) expectNear(pixel(image, i % 24, Math.floor(i / 24)), colour, 0.05);
  });
});
