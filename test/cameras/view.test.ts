import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkOptions } from '../../src/core/check-options.ts';
import { chooseCamera, chooseSize, halfExtents } from '../../src/core/view.ts';
import { boundsOf, forEachTriangle } from '../../src/scene/bounds.ts';
import {
  column,
  determinant,
  invert,
  multiply,
  rotation,
  scaling,
  transformPoint,
  translation,
} from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';
import { cube, sphere } from '../../src/scene/shapes.ts';
import { den, difference, METHODS, snap } from '../render/pictures.ts';
import { camera, card, expectNear, grey, put, texture } from '../stage.ts';

const SIZE = { width: 400, height: 300 };
const choose = (fields, options, size = SIZE) =>
  chooseCamera(createScene(fields), boundsOf(fields.instances), size, options);

/** Left, right, bottom and top of every vertex in the picture, which runs from -1 to 1. */
function extentOf(instances, view, size) {
  const [toView, slopes] = [invert(view.transform), halfExtents(view, size)];
  const points = [];
  for (const instance of instances)
    forEachTriangle(instance, (...corners) => points.push(...corners.map((at) => transformPoint(toView, at))));
  expect(points.every((point) => point[2] < 0)).toBe(true);
  return slopes.flatMap((slope, axis) => {
    const places = points.map((point) => point[axis] / -point[2] / slope);
    return [Math.min(...places), Math.max(...places)];
  });
}

describe('framing', () => {
  const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((n) => n / 100);
  const triple = (min, max) => fc.tuple(between(min, max), between(min, max), between(min, max));
  const part = fc.tuple(fc.boolean(), triple(-2, 2), between(0, 360), triple(0.4, 2));

  it('centres any model and fills the picture one way, from any side', () => {
    fc.assert(
      fc.property(
        fc.array(part, { minLength: 1, maxLength: 3 }),
        between(-400, 400),
        between(-90, 90),
        between(0.5, 2),
        (parts, azimuth, elevation, aspect) => {
          const instances = parts.map(([round, at, turn, sides]) =>
            put(round ? sphere(8) : cube(), {}, translation(at), rotation([1, 2, 3], turn), scaling(sides)),
          );
          const size = { width: 300 * aspect, height: 300 };
          const [left, right, bottom, top] = extentOf(
            instances,
            choose({ instances }, { azimuth, elevation }, size),
            size,
          );
          expectNear([left + right, bottom + top, Math.max(right, top)], [0, 0, 0.86], 0.03);
        },
      ),
      { seed: 1, numRuns: 40 },
    );
  });

  it.each([
    [{ azimuth: 0, elevation: 0 }, [0, 0, 1], [0, 1, 0]],
    [{ azimuth: 90, elevation: 0 }, [1, 0, 0], [0, 1, 0]],
    [{ azimuth: 90, elevation: 90 }, [0, 1, 0], [-1, 0, 0]],
    [{ azimuth: 0, elevation: 0, up: [0, 0, 1] }, [0, -1, 0], [0, 0, 1]],
    [{ azimuth: 90, elevation: 0, up: [0, 0, 1] }, [1, 0, 0], [0, 0, 1]],
  ])("looks from %j, whatever the scene's camera", (options, back, top) => {
    const { transform } = choose({ instances: [put(cube())], cameras: [camera([9, 1, 2], [0, 0, 0])] }, options);
    expectNear([...column(transform, 2), ...column(transform, 1)], [...back, ...top], 1e-9);
  });

  it('keeps a given target in the middle', () => {
    const instances = [put(cube())];
    const view = choose({ instances }, { azimuth: 40, target: [1, 1, 0] });
    expectNear(transformPoint(invert(view.transform), [1, 1, 0]), [0, 0], 1e-9);
    expectNear(Math.max(...extentOf(instances, view, SIZE).map(Math.abs)), 0.86, 1e-6);
  });

  it("keeps the handedness of the scene's camera", () => {
    const own = camera([0, 0, 5], [0, 0, 0]);
    const cameras = [{ ...own, transform: multiply(own.transform, scaling([-1, 1, 1])) }];
    for (const options of [{ azimuth: 30 }, { panorama: true }]) {
      expect(determinant(choose({ instances: [put(cube())], cameras }, options).transform)).toBeCloseTo(-1);
    }
  });

  it.each([
    { azimuth: 0, eye: [1, 2, 3] },
    { elevation: 91 },
    { aperture: -1 },
    { focus: 0 },
    { panorama: true, fov: 50 },
    { panorama: true, width: 9, height: 9 },
  ])('refuses %j', (options) => expect(() => checkOptions(options)).toThrow(Object.keys(options)[0]));
});

describe('the focus', () => {
  const eye = { eye: [0, 0, 5], target: [0, 0, 0], aperture: 0.1 };

  it('is on what the middle shows, or else on the nearest thing around it', () => {
    expect(choose({ instances: [put(cube())] }, eye).focus).toBeCloseTo(4);
    const aside = [put(card(), {}, translation([1.2, 0, 2])), put(card(), {}, translation([-1.2, 0, -2]))];
    expect(choose({ instances: aside }, eye).focus).toBeCloseTo(3);
  });

  it("is the camera's own until the camera moves, and the option's before all", () => {
    const scene = { instances: [put(cube())], cameras: [camera([0, 0, 9], [0, 0, 0], { aperture: 0.2, focus: 7 })] };
    expect(choose(scene, {})).toMatchObject({ aperture: 0.2, focus: 7 });
    expect(choose(scene, { eye: [0, 0, 3] }).focus).toBeCloseTo(2);
    expect(choose(scene, { focus: 1, aperture: 0.5 })).toMatchObject({ aperture: 0.5, focus: 1 });
    expect(choose(scene, { aperture: 0 }).aperture).toBe(0);
  });
});

describe('a panorama', () => {
  it('is twice as wide as high', () => {
    const sizes = [{}, { width: 300 }, { height: 40 }].map((given) =>
      chooseSize(createScene(), { ...given, panorama: true }),
    );
    expect(sizes.map(({ width, height }) => `${width}×${height}`)).toEqual(['2048×1024', '300×150', '80×40']);
  });

  it.each(
    METHODS.flatMap((method) => [
      [method, 'y'],
      [method, 'z'],
    ]),
  )('gives back the sky with %s, where %s is up', async (method, up) => {
    const colour = (x, y) => {
      const [around, down] = [x, y].map((at) => ((at + 0.5) * Math.PI) / 32);
      return [1 + Math.sin(down) * Math.sin(around), 1 + Math.sin(down) * Math.cos(around), 1 + Math.cos(down)];
    };
    const map = texture(64, 32, (x, y) => [...colour(x, y), 1]);
    const environment = { radiance: grey(1), map, transform: rotation([1, 0, 0], up === 'z' ? 90 : 0) };
    const options = { method, panorama: true, width: 64, height: 32, spp: 16, up: up === 'z' ? [0, 0, 1] : undefined };
    const { image } = await snap({ environment }, options);
    expect(difference(image, texture(64, 32, colour))).toBeLessThan(0.005);
  });

  it('has the target in its middle, and stays level', () => {
    const { transform } = choose({ instances: [put(cube())] }, { panorama: true, eye: [0, 0, 0], target: [0, 3, -4] });
    expectNear([...column(transform, 2), ...column(transform, 1)], [0, 0, 1, 0, 1, 0], 1e-9);
  });

  it('has no seam in a room', async () => {
    const { image } = await snap(den(), { panorama: true, eye: [0, 0, 0], width: 96, height: 48 });
    const columnAt = (x) => ({ data: image.data.filter((_, i) => Math.floor(i / 3) % 96 === x) });
    const step = (x) => difference(columnAt(x), columnAt((x + 1) % 96));
    expect(step(95)).toBeLessThan(1.3 * Math.max(step(94), step(0)));
  });
});
