// The VPL methods on light that comes by way of mirrors, gloss and glass, against closed forms and `path`.
import { describe, expect, test } from 'vitest';
import { rotation, scaling, translation } from '../../src/scene/math.ts';
import { cube, sphere } from '../../src/scene/shapes.ts';
import { difference, mean, pixel, snap } from '../render/pictures.ts';
import { camera, card, expectNear, grey, pointLight, put } from '../stage.ts';

const GLASS = { baseColor: grey(1), transmission: 1, roughness: 0, ior: 1.5 };
const MIRROR = { baseColor: grey(1), metallic: 1, roughness: 0 };
const SUN = { type: 'directional', name: '', direction: [0, 0, -1], irradiance: grey(Math.PI) };

const floor = (size = 3) => put(card(), {}, scaling(grey(size)));
/** Stands on the floor at x = 1, and faces the origin. */
const wall = (material) => put(card(), material, translation([1, 0, 2]), rotation([0, 1, 0], -90), scaling([2, 3, 1]));
const ball = (material, height, radius) =>
  put(sphere(32), material, translation([0, 0, height]), scaling(grey(radius)));
const looking = (fov, height = 0.1) => [camera([0, 0, height], [0, 0, 0], { projection: 'orthographic', fov })];
const picture = async (scene, options) => (await snap(scene, { vpls: 20_000, ...options })).image;

/** The means over a grid of 8 by 8 blocks, which average the reference's noise away. */
function blocks({ width, data }) {
  const sums = new Float64Array(64);
  const side = width / 8;
  for (let i = 0; i < width * width; i++) {
    sums[8 * Math.floor(i / width / side) + Math.floor((i % width) / side)] += data[3 * i] / side ** 2;
  }
  return { data: sums };
}

async function againstPath(scene, spp) {
  const size = { width: 48, height: 48 };
  const reference = blocks(await picture(scene, { ...size, method: 'path', spp }));
  const image = await picture(scene, size);
  return { image, ratio: mean(blocks(image)) / mean(reference), error: difference(blocks(image), reference) };
}

describe('a mirror', () => {
  const scene = { instances: [floor(), wall(MIRROR)], lights: [pointLight([0, 0, 2], 8)], cameras: looking(1.6) };

  test.each(['weave', 'lightcuts'])("shows %s a point light's image, right up to its foot", async (method) => {
    const image = await picture(scene, { method, width: 96, height: 96 });
    const lit = (x, y) => (0.5 / Math.PI) * 16 * (x * x + y * y + 4) ** -1.5;
    const ratios = Array.from({ length: 96 * 96 }, (_, i) => {
      const [x, y] = [i % 96, Math.floor(i / 96)].map((at) => ((at + 0.5) / 96 - 0.5) * 1.6);
      return image.data[3 * i] / (lit(x, y) + lit(x - 2, y));
    });
    expectNear(mean({ data: ratios }), 1, 0.01);
    expectNear([Math.min(...ratios), Math.max(...ratios)], [1, 1], 0.05);
  });

  test.each([0, 1, 2])('does not brighten a narrow view with the wide splats around it, at seed %i', async (seed) => {
    const cameras = [camera([0.5, 0, 1], [0.5, 0, 0], { fov: 2 })];
    const image = await picture({ ...scene, lights: [pointLight([0.5, 0, 2], 8)], cameras }, { seed });
    expectNear(mean(image) / ((0.5 / Math.PI) * (2 + 16 / 5 ** 1.5)), 1, 0.015);
  });

  test("casts a sun's patch with a sharp edge", async () => {
    // The sun comes at 45°, so a mirror that ends at a height of 1 lights the floor from x = 0 on.
    const low = put(card(), MIRROR, translation([1, 0, 0.5]), rotation([0, 1, 0], -90), scaling([0.5, 3, 1]));
    const lights = [{ ...SUN, direction: [Math.SQRT1_2, 0, -Math.SQRT1_2] }];
    const image = await picture(
      { instances: [floor(), low], lights, cameras: looking(1.6) },
      { width: 128, height: 128 },
    );
    const at = (x) => pixel(image, Math.floor((x / 1.6 + 0.5) * 128), 64)[0] / (0.5 * Math.SQRT1_2);
    expectNear([at(-0.5), at(-0.1), at(0.1), at(0.5)], [1, 1, 2, 2], 0.08);
  });

  test('gives the same bytes on 1 and 2 threads', async () => {
    const lens = { ...scene, instances: [...scene.instances, ball(GLASS, 0.6, 0.3)] };
    expect((await picture(lens, { threads: 1 })).data).toEqual((await picture(lens, { threads: 2 })).data);
  });
});

describe('glass', () => {
  test("gathers an emitter's light under a ball as `path` does, and shades the ring around", async () => {
    const lamp = put(
      card(),
      { emission: grey(100), baseColor: grey(0) },
      translation([0, 0, 5]),
      scaling([0.4, 0.4, -1]),
    );
    const scene = { instances: [floor(), ball(GLASS, 0.9, 0.5), lamp], cameras: looking(1.6) };
    const { image, ratio, error } = await againstPath(scene, 512);
    expectNear(ratio, 1, 0.03);
    expect(error).toBeLessThan(0.06);
    expect(pixel(image, 24, 24)[0]).toBeGreaterThan(10 * pixel(image, 1, 1)[0]);
    expect(pixel(image, 36, 24)[0]).toBeLessThan(0.5 * pixel(image, 1, 1)[0]);
  });

  test('a slab passes the sun by shadow rays, with no noise at all', async () => {
    const slab = put(cube(), GLASS, translation([1.2, 0, 30]), scaling([2, 2, 0.02]));
    const { data } = await picture({ instances: [floor(), slab], lights: [SUN], cameras: looking(1) });
    const sorted = data.slice().sort();
    expectNear([sorted[0], sorted.at(-1)], grey((0.5 * 0.96) / 1.04).slice(1), 0.001);
  });

  test('a bulb passes its own lamp by shadow rays', async () => {
    const scene = {
      instances: [floor(), ball(GLASS, 2, 0.3)],
      lights: [pointLight([0, 0, 2], 8)],
      cameras: [camera([0.06, 0.035, 0.1], [0.06, 0.035, 0], { projection: 'orthographic', fov: 0.01 })],
    };
    const sorted = (await picture(scene)).data.sort();
    expectNear([sorted[0], sorted.at(-1)], grey(0.96 / Math.PI).slice(1), 0.003);
  });

  test.each([
    ['an even sky', { environment: { radiance: grey(1) } }, {}, 1],
    ['a sun', { lights: [SUN] }, {}, 1],
    [
      'an even sky, if it absorbs and is seen from within',
      { environment: { radiance: grey(1) } },
      { attenuationColor: grey(0.5), attenuationDistance: 1 },
      0.01,
    ],
  ])('water lights its bed under %s as `path` does', async (_, light, tint, height) => {
    const water = put(cube(), { ...GLASS, ior: 1.33, ...tint }, scaling([4, 4, 0.5]));
    const scene = { instances: [floor(3.9), water], cameras: looking(2, height), ...light };
    const reference = await picture(scene, { method: 'path', width: 8, height: 8, spp: 1024 });
    const image = await picture(scene, { width: 48, height: 48, vpls: 60_000 });
    expectNear(mean(image) / mean(reference), 1, 0.04);
  });
});

test.each([0.35, 0.5])('VPLs on metal of roughness %f light the floor as `path` does', async (roughness) => {
  const spot = { type: 'spot', name: '', position: [-1, 0, 2], direction: [0.8, 0, -0.6], intensity: grey(20) };
  const lights = [{ ...spot, innerAngle: 5, outerAngle: 10, falloff: 'smooth' }];
  // The view ends beyond the clamping distance of the wall, so that all its light is the VPLs'.
  const cameras = [camera([-0.4, 0, 0.1], [-0.4, 0, 0], { projection: 'orthographic', fov: 1.6 })];
  const scene = { instances: [floor(), wall({ ...MIRROR, roughness })], lights, cameras };
  const { ratio, error } = await againstPath(scene, 256);
  expectNear(ratio, 1, 0.04);
  expect(error).toBeLessThan(0.06);
});
