import { beforeAll, describe, expect, test } from 'vitest';
import { acquireEngine, releaseEngine } from '../../src/backends/cpu/engines.ts';
import { compareImages } from '../../src/film/compare.ts';
import { rotation, scaling, translation } from '../../src/scene/math.ts';
import { cube, sphere } from '../../src/scene/shapes.ts';
import { den, difference, mean, pixel, snap } from '../render/pictures.ts';
import { camera, card, expectNear, grey, pointLight, put, texture } from '../stage.ts';

const VIEW = { width: 200, height: 150, vpls: 20_000 };
const STRIDE = 5;

describe('against brute', () => {
  let reference = { width: 0, height: 0, channels: 3, data: new Float32Array() };
  const judge = async (options) => {
    const { image, stats } = await snap(den(), { ...VIEW, ...options });
    return { ...compareImages(image, reference, { stride: STRIDE }), ...stats };
  };
  beforeAll(async () => {
    reference = (await snap(den(), { ...VIEW, method: 'brute', stride: STRIDE })).image;
  });

  test('a tighter tolerance takes more rays and gives less error, with no bias', async () => {
    const [loose, tight] = [await judge({ tolerance: 0.04 }), await judge({ tolerance: 0.002 })];
    expect(tight.shadowRaysPerPixel).toBeGreaterThan(5 * loose.shadowRaysPerPixel);
    expect(tight.error).toBeLessThan(0.5 * loose.error);
    expect(tight.error).toBeLessThan(0.006);
    expect(Math.abs(tight.bias)).toBeLessThan(0.002);
  });

  test.each([0.04, 0.01])('its estimate is within a factor of two of its error, at tolerance %f', async (tolerance) => {
    const { error, estimatedMatrixError } = await judge({ tolerance });
    expect(Math.abs(Math.log2(estimatedMatrixError / error))).toBeLessThan(1);
  });

  test('a small picture gets two million rays, unless it is given a tolerance', async () => {
    const rays = async (options) => (await judge(options)).shadowRaysPerPixel * VIEW.width * VIEW.height;
    const [free, bound] = [await rays({}), await rays({ tolerance: 0.015 })];
    expect(free).toBeGreaterThan(1.5e6);
    expect(free).toBeGreaterThan(1.2 * bound);
  });

  test('a cut of a few columns is still right on average', async () => {
    expect(Math.abs((await judge({ cutSize: 4, tolerance: 0.01 })).bias)).toBeLessThan(0.01);
  });
});

const FROM_ABOVE = [camera([0, 0, 0.5], [0, 0, 0], { projection: 'orthographic', fov: 1.6 })];
/** Out of the camera's sight, it shades the half of the floor below x = 0 from a light straight above. */
const SHADE = put(card(), { baseColor: grey(0) }, translation([-1, 0, 1]));

test('a hard shadow is as sharp as the pixel filter, and anti-aliased', async () => {
  const scene = {
    instances: [put(card()), SHADE],
    lights: [pointLight([0, 0, 20], 400 * Math.PI)],
    cameras: FROM_ABOVE,
  };
  const { image } = await snap(scene, { width: 64, height: 64, vpls: 20_000 });
  // The edge lies between two pixels, where a tent of radius 1 gives an eighth to the other side.
  expectNear(
    [30, 31, 32, 33].map((x) => pixel(image, x, 32)[0] / 0.5),
    [0, 0.125, 0.875, 1],
    0.02,
  );
});

test('a normal map keeps its full contrast under sampled light', async () => {
  const tilts = texture(32, 1, (x) => [x % 2 ? 0.8 : 0.2, 0.5, 0.9, 1]);
  const lamp = put(sphere(), { emission: grey(200) }, translation([4, 0, 4]), scaling(grey(0.5)));
  const scene = {
    instances: [put(card(), { normalMap: { texture: tilts, nearest: true } }), lamp],
    cameras: FROM_ABOVE,
  };
  const view = { width: 128, height: 32, vpls: 20_000 };
  const exact = await snap(scene, { ...view, method: 'brute' });
  // One seed's noise is 1.5 to 2%. Lost contrast would be the same for all.
  const woven = { ...exact.image, data: exact.image.data.map(() => 0) };
  for (const seed of [0, 1, 2, 3]) {
    const { image } = await snap(scene, { ...view, tolerance: 0.05, seed });
    woven.data = woven.data.map((sum, i) => sum + image.data[i] / 4);
  }
  expect(difference(woven, exact.image)).toBeLessThan(0.015);
});

test('light that a metal floor sends on reaches the wall ahead, not the one behind', async () => {
  const wall = (side) => put(card(), {}, translation([side, 0, 1]), rotation([0, 1, 0], -90 * side));
  const spot = {
    ...pointLight([-0.7, 0, 0.7], 10),
    type: 'spot',
    direction: [1, 0, -1],
    innerAngle: 8,
    outerAngle: 10,
    falloff: 'smooth',
  };
  const scene = {
    instances: [put(card(), { metallic: 1, baseColor: grey(1), roughness: 0.45 }), wall(1), wall(-1)],
    lights: [spot],
  };
  const seen = async (side, method) => {
    const cameras = [camera([0, 0, 1], [side, 0, 1], { projection: 'orthographic', fov: 1.8 })];
    return mean((await snap({ ...scene, cameras }, { method, vpls: 20_000, spp: 8192, width: 8, height: 8 })).image);
  };
  const ahead = await seen(1, 'weave');
  expectNear(ahead / (await seen(1, 'path')), 1, 0.2);
  expect(await seen(-1, 'weave')).toBeLessThan(0.2 * ahead);
});

test('a draft that lights every other pixel is close to a normal picture, and strides like it', async () => {
  const view = { width: 400, height: 260, vpls: undefined, quality: 'draft' };
  const { image, stats } = await snap(den(), view);
  expect(stats.shadowRaysPerPixel).toBeLessThan(4);
  expect(compareImages(image, (await snap(den(), { ...view, quality: 'normal' })).image).error).toBeLessThan(0.05);
  const exact = await snap(den(), { ...view, method: 'brute', stride: 13 });
  expect(compareImages(image, exact.image, { stride: 13 }).error).toBeLessThan(0.04);
});

test.each(['draft', 'normal'])('what memory held before has no effect on a %s picture', async (quality) => {
  const glass = put(sphere(), { transmission: 1, roughness: 0 }, translation([-0.4, -0.6, -0.2]), scaling(grey(0.3)));
  const brass = put(cube(), { metallic: 1, roughness: 0.1 }, translation([0.4, -0.2, -0.5]), scaling(grey(0.15)));
  const scene = { ...den(), instances: [...den().instances, glass, brass], lights: [pointLight([0, 0.5, 0.5], 0.2)] };
  const after = async (byte) => {
    const engine = acquireEngine(2);
    const bytes = 160 << 20;
    engine.heap.bytes(engine.heap.allocate(bytes), bytes).fill(byte);
    releaseEngine(engine);
    return (await snap(scene, { width: 380, height: 270, vpls: 8000, quality, tolerance: 0.05 })).image.data;
  };
  const [clean, dirty] = [await after(0), await after(0xff)];
  expect(dirty.findIndex((value, i) => value !== clean[i])).toBe(-1);
});

test.each(['slices', 'cut', 'rays', 'error'])('the %s view varies over the picture', async (debugView) => {
  const { image } = await snap(den(), { ...VIEW, tolerance: 0.01, debugView });
  expect(new Set(image.data).size).toBeGreaterThan(10);
});

test.each([0.01, 0.04])('a shaft of light through a slit %f wide keeps its energy beside a dim lamp', async (slit) => {
  const shades = [-1, 1].map((side) => put(card(), { baseColor: grey(0) }, translation([side * (1 + slit / 2), 0, 1])));
  const lamp = put(sphere(), { emission: grey(1e6) }, translation([0, 0, 20]), scaling(grey(0.05)));
  const fill = put(sphere(), { emission: grey(2) }, translation([3, 0, 0.6]), scaling(grey(0.3)));
  const scene = { instances: [put(card()), ...shades, lamp, fill], cameras: FROM_ABOVE };
  const view = { width: 256, height: 64, vpls: 2000 };
  const [woven, exact] = [
    await snap(scene, { ...view, tolerance: 0.015 }),
    await snap(scene, { ...view, method: 'brute' }),
  ];
  expectNear(mean(woven.image) / mean(exact.image), 1, 0.03);
});
