// Scenes whose pictures are known, and changes to a scene that must not change its picture.
import { beforeAll, describe, expect, test } from 'vitest';
import { toDisplay } from '../../src/film/display.ts';
import { inOrder } from '../../src/pace.ts';
import { multiply, rotation, scale, scaling, translation } from '../../src/scene/math.ts';
import { cube, sphere } from '../../src/scene/shapes.ts';
import { camera, card, expectNear, grey, pointLight, put, room } from '../stage.ts';
import { den, difference, METHODS, mean, pixel, snap } from './pictures.ts';

const moved = ({ instances, cameras }, by) => ({
  instances: instances.map((instance) => ({ ...instance, transform: multiply(by, instance.transform) })),
  cameras: cameras.map((view) => ({ ...view, transform: multiply(by, view.transform) })),
});
const triangle = (...positions) => ({ positions: Float32Array.from(positions), indices: Uint32Array.of(0, 1, 2) });
const fromAbove = camera([0, 0, 0.5], [0, 0, 0], { projection: 'orthographic', fov: 1.8 });
const SUN = { type: 'directional', name: '', direction: [0, 0.6, -0.8], irradiance: grey(Math.PI) };

describe.each(METHODS)('%s', (method) => {
  const picture = async (scene, options) => (await snap(scene, { method, ...options })).image;

  test.each([0.3, 0.8])('finds a closed cube of uniform emission and albedo %f flat to 3%', async (albedo) => {
    const instances = [put(room(), { baseColor: grey(albedo), emission: grey(1 - albedo) })];
    const cameras = [camera([0.2, 0.1, 0.5], [-1, -1, -1], { fov: 90 })];
    const { data } = await picture({ instances, cameras }, { width: 16, height: 16, vpls: 50_000, spp: 2048 });
    expectNear([Math.min(...data), Math.max(...data)], [1, 1], 0.03);
  });

  test('gives I·cos θ/d² under a point light, through an orthographic camera', async () => {
    const image = await picture({
      instances: [put(card())],
      lights: [pointLight([0.3, 0.2, 1], 7)],
      cameras: [fromAbove],
    });
    for (const [x, y] of [
      [2, 3],
      [12, 12],
      [20, 5],
      [7, 21],
    ]) {
      const distance = Math.hypot(((x + 0.5) / 24 - 0.5) * 1.8 - 0.3, (0.5 - (y + 0.5) / 24) * 1.8 - 0.2, 1);
      expectNear(pixel(image, x, y)[0] / ((0.5 * 7) / Math.PI / distance ** 3), 1, 0.01);
    }
  });

  test.each([
    ['nothing', { opacity: 0 }, 1],
    ['partial alpha', { opacity: 0.4, baseColor: grey(0) }, 0.6],
    ['a pane', { transmission: 1, thin: true, roughness: 0, baseColor: grey(0.5) }, 0.46],
  ])('lets the sun through %s', async (_, material, share) => {
    const instances = [
      put(card(), { baseColor: grey(0.1) }),
      put(card(), material, translation([0, -6, 8]), scaling(grey(2))),
    ];
    expectNear(mean(await picture({ instances, lights: [SUN], cameras: [fromAbove] })) / 0.08, share, 0.01);
  });

  test.each([
    ['matte', {}],
    ['plastic', { specular: 1, roughness: 0.3 }],
    ['metal', { metallic: 1, roughness: 0.6 }],
    ['glass', { transmission: 1, roughness: 0 }],
  ])('hides a white %s ball under a white sky', async (_, material) => {
    const instances = [put(sphere(), { ...material, baseColor: grey(1) })];
    const scene = { instances, environment: { radiance: grey(1) }, cameras: [camera([0, 1, 3], [0, 0, 0])] };
    expectNear(mean(await picture(scene)), 1, 0.02);
  });

  describe('gives the same picture', () => {
    let usual = { data: new Float32Array() };
    beforeAll(async () => {
      usual = await picture(den(), { method: 'path', spp: 1024 });
    });
    const expectUsual = (image) => {
      expect(difference(image, usual)).toBeLessThan(0.07);
      expectNear(mean(image) / mean(usual), 1, 0.025);
    };

    test.each([
      ['as it is', scaling(grey(1))],
      ['at a hundredth of a millimetre', scaling(grey(1e-5))],
      ['at a thousand kilometres', scaling(grey(1e6))],
      ['far from the origin', translation([4e6, -7e5, 5e7])],
      ['turned and mirrored', multiply(rotation([1, 2, 3], 40), scaling([-1, 1, 1]))],
    ])('%s', async (_, by) => expectUsual(await picture(moved(den(), by))));

    const point = triangle(0, 0, 0, 0, 0, 0, 0, 0, 0);
    const line = triangle(-1, 0, 0, 0, 0, 0, 1, 0, 0);
    test.each([
      ['degenerate triangles', [put(point), put(line), put(cube(), {}, scaling(grey(0)))]],
      ['emitters of no area', [put(point, { emission: grey(1e9) }), put(line, { emission: grey(1e9) })]],
      ['a speck far away', [put(cube(), {}, translation([1e7, 0, 0]))]],
      [
        'a vast ground below',
        [put(card(), {}, translation([0, -1.5, 0]), rotation([1, 0, 0], -90), scaling(grey(1e5)))],
      ],
    ])('with %s', async (_, extras) =>
      expectUsual(await picture({ ...den(), instances: [...den().instances, ...extras] })),
    );

    const underSky = (radiance, seed = 0) => picture({ ...den(), environment: { radiance: grey(radiance) } }, { seed });
    test('with a black sky', async () => expectUsual(await underSky(0)));
    // The outside of the walls takes most of these few VPLs, so one picture's brightness varies by 2% with the seed.
    test('with a bright sky outside', async () => {
      const images = await inOrder([0, 1, 2, 3], (seed) => underSky(100, seed));
      for (const image of images) expect(difference(image, usual)).toBeLessThan(0.07);
      expectNear(mean({ data: images.map(mean) }) / mean(usual), 1, 0.0125);
    });

    test.each([1e-12, 1e12])('with %f times the light', async (factor) => {
      const scene = den();
      scene.instances[2].material.emission = scale(grey(10), factor);
      const image = await picture(scene);
      expectUsual({ data: image.data.map((value) => value / factor) });
    });
  });

  test.each([1e-6, 1, 10_000, 1e9])('shows a room under a lamp of %f cd in middle tones', async (candela) => {
    const scene = { ...den(), instances: den().instances.slice(0, 2), lights: [pointLight([0, 0.6, 0], candela)] };
    const { image, exposure } = await snap(scene, { method });
    expectNear(mean(toDisplay(image, { exposure })), 135, 30);
  });
});

test("weave's light paths keep their energy in a room of white, varnished paint", async () => {
  const paint = { baseColor: grey(0.88), specular: 1, roughness: 0.39, varnished: true };
  const scene = {
    instances: [put(room(), paint)],
    lights: [pointLight([0, 0.3, 0], 1)],
    cameras: [camera([0.2, 0.1, 0.5], [-1, -1, -1], { fov: 90 })],
  };
  const view = { width: 16, height: 16 };
  const [woven, exact] = [await snap(scene, view), await snap(scene, { ...view, method: 'path', spp: 256 })];
  expectNear(mean(woven.image) / mean(exact.image), 1, 0.02);
});

describe('weave under a white sky', () => {
  const under = async (instances, side) => {
    const scene = { instances, environment: { radiance: grey(1) }, cameras: [camera([0, 1, 3], [0, 0, 0])] };
    return (await snap(scene, { width: side, height: side, vpls: 20_000 })).image.data.slice().sort();
  };

  test.each([
    ['metal', { metallic: 1, roughness: 0.6 }],
    ['plastic', { specular: 1, roughness: 0.5 }],
  ])('shows 99%% of a white rough %s ball flat to 3%%', async (_, material) => {
    const sorted = await under([put(sphere(), { ...material, baseColor: grey(1) })], 96);
    expectNear(
      [0.005, 0.995].map((share) => sorted[Math.round(share * (sorted.length - 1))]),
      [1, 1],
      0.03,
    );
  });

  test('shows no black band where rays run along a wall of glass', async () => {
    const glass = { transmission: 1, roughness: 0, baseColor: grey(1) };
    // What enters its near end is reflected some fifty times.
    const slab = put(cube(), glass, translation([0, 0, -50]), scaling([0.8, 0.2, 50]));
    expect((await under([slab], 96))[0]).toBeGreaterThan(0.8);
  });
});
