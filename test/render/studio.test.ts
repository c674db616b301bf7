// The studio, the ground, the background and the turn of the sky.
import { describe, expect, test } from 'vitest';
import { parseBackground } from '../../src/cli/background.ts';
import { toDisplay } from '../../src/film/display.ts';
import { mixLights, prepareScene, prepareSequence, render } from '../../src/index.ts';
import { stageScene } from '../../src/render/defaults.ts';
import { rotation, scaling, translation } from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';
import { cube, sphere } from '../../src/scene/shapes.ts';
import { isStudio } from '../../src/scene/studio.ts';
import { camera, card, expectNear, grey, pointLight, put, room, texture } from '../stage.ts';
import { den, METHODS, pixel, snap } from './pictures.ts';

const BALL = put(sphere(), { baseColor: grey(0.5) });
const FLOOR = put(
  card(),
  { baseColor: grey(0.5) },
  translation([0, -1, 0]),
  rotation([1, 0, 0], -90),
  scaling(grey(4)),
);
const SUN = { type: 'directional', name: 'sun', direction: [0.6, -0.8, 0], irradiance: grey(3) };
const WHITE_SKY = { radiance: grey(1) };
const stage = (fields, options = {}) => stageScene(createScene(fields), options).scene;

describe('the studio', () => {
  const led = put(card(), { emission: grey(5) }, translation([0, 0, 1.01]), scaling(grey(0.1)));
  test.each([
    ['a bare model', { instances: [BALL] }, true],
    ['one with a glowing part', { instances: [put(cube()), led] }, true],
    [
      'one with a bulb inside',
      { instances: [put(cube(), {}, scaling([0.1, 1, 0.1]))], lights: [pointLight([0, 0, 0], 9)] },
      true,
    ],
    ['one that brings a sun', { instances: [BALL], lights: [SUN] }, true],
    ['one with a camera', { instances: [BALL], cameras: den().cameras }, false],
    ['one with a sky', { instances: [BALL], environment: WHITE_SKY }, false],
    ['one that is lit from afar', { instances: [BALL], lights: [pointLight([9, 9, 9], 9)] }, false],
    ['a lit floor with things on it', { instances: [FLOOR, BALL], lights: [SUN] }, false],
    ['a room', { instances: den().instances }, false],
    ['a dark room', { instances: [put(room())] }, false],
  ])('is or is not the default for %s, wherever the eye is', (_, fields, expected) => {
    const [usual, moved] = [{}, { eye: [0, 7, 0], up: [0, 0, -1] }].map((view) => stage(fields, view));
    expect([usual, moved].map(({ environment }) => isStudio(environment))).toEqual([expected, expected]);
    if (expected) expect(moved).toEqual(usual);
  });

  test('gives way to the options, and has no ground in a transparent picture unless asked', () => {
    const model = { instances: [put(cube())] };
    for (const options of [{ studio: false }, { sun: SUN }, { environment: WHITE_SKY }]) {
      expect(isStudio(stage(model, options).environment)).toBe(false);
    }
    const choices = [{}, { ground: false }, { transparent: true }, { transparent: true, ground: true }];
    expect(choices.map((options) => stage(model, options).ground?.point[1])).toEqual([-1, undefined, undefined, -1]);
  });

  test('keeps a colour true', async () => {
    const result = await snap(
      { instances: [put(cube(), { baseColor: [0.5, 0.2, 0.1], specular: 1 })] },
      { eye: [0, 0, 6] },
    );
    expectNear(pixel(toDisplay(result.image, result), 12, 12), [188, 124, 89], 10);
  });
});

describe.each([...METHODS, 'lightcuts'])('with %s', (method) => {
  const options = { method, denoise: false };
  /** From straight above, with a pixel for each quarter unit. */
  const above = {
    ...camera([0, 5, 0], [0, 0, 0], { projection: 'orthographic', fov: 6 }),
    transform: [1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0, 0, 5, 0, 1],
  };
  const ballAlone = { instances: [BALL], environment: WHITE_SKY, cameras: [above] };

  test("the ground's shadow is the share of the sky that a ball hides, in colour and in alpha", async () => {
    const shaded = await snap(ballAlone, { ...options, ground: true, background: [1, 0.5, 0] });
    const cutOut = await snap(ballAlone, { ...options, ground: true, transparent: true });
    for (const column of [17, 19, 23]) {
      const hidden = (1 + ((column - 11.5) / 4) ** 2 + (0.5 / 4) ** 2) ** -1.5;
      expectNear(pixel(shaded.image, column, 12), [1 - hidden, (1 - hidden) / 2, 0], 0.015);
      expectNear(pixel(cutOut.image, column, 12), [0, 0, 0, hidden], 0.015);
    }
    expectNear(pixel(shaded.image, 12, 12), grey(0.5), 0.02);
  });

  test('clear glass lets the backdrop through', async () => {
    const glass = { baseColor: grey(1), transmission: 1, roughness: 0, specular: 1, thin: false };
    for (const mesh of [sphere(), cube()]) {
      const scene = { ...ballAlone, instances: [put(mesh, glass)] };
      expectNear(
        pixel((await snap(scene, { ...options, transparent: true })).image, 12, 12),
        grey(0.078).concat(0.078),
        0.04,
      );
      expectNear(
        pixel((await snap(scene, { ...options, background: [1, 0, 0] })).image, 12, 12),
        [1, 0.078, 0.078],
        0.04,
      );
    }
  });

  test('an unlit dome lets in the sun and the sky, and a lampshade does not', async () => {
    const light = { lights: [{ ...SUN, direction: [0, -1, 0], irradiance: grey(Math.PI) }], environment: WHITE_SKY };
    const cameras = [camera([0, 0, 1], [0, -1, 0], { fov: 10 })];
    const dome = put(sphere(), { unlit: true }, scaling(grey(20)));
    expectNear(
      pixel((await snap({ instances: [FLOOR, dome], ...light, cameras }, options)).image, 12, 12),
      grey(1),
      0.04,
    );
    const shade = put(cube(), { unlit: true }, translation([0, 1, 0]), scaling(grey(0.5)));
    expect(
      pixel((await snap({ instances: [FLOOR, shade], ...light, cameras }, options)).image, 12, 12)[0],
    ).toBeLessThan(0.5);
  });
});

describe('the background', () => {
  const model = { instances: [BALL] };

  test('is displayed as given, whatever the exposure, and leaves the light alone', async () => {
    const [plain, coloured] = await Promise.all(
      [undefined, parseBackground('#ff8000')].map((background) => snap(model, { background, ground: false })),
    );
    expect(pixel(toDisplay(coloured.image, { exposure: 3 }), 0, 0)).toEqual([255, 128, 0]);
    expect(pixel(coloured.image, 12, 12)).toEqual(pixel(plain.image, 12, 12));
  });

  test('covers the picture with a photograph, and surrounds it with a panorama', async () => {
    const halves = (width, height) => ({
      radiance: grey(1),
      map: texture(width, height, (x) => [Number(x < width / 2), 0, 1, 1]),
    });
    const corners = async (background, envRotation) => {
      const { image } = await snap(model, { background, envRotation, ground: false, eye: [-9, 0, 0] });
      return [pixel(image, 1, 1)[0], pixel(image, 22, 1)[0]];
    };
    expect(await corners(halves(30, 10), 180)).toEqual([1, 0]);
    expect([await corners(halves(64, 32), 0), await corners(halves(64, 32), 180)]).toEqual([
      [1, 0],
      [0, 1],
    ]);
  });

  test('has a layer of its own among the light groups', async () => {
    const { image, layers } = await snap(model, { lightGroups: true });
    expect(Object.keys(layers)).toEqual(['light_sky', 'light_background']);
    expect(mixLights(layers)).toEqual(image);
  });

  test.each(['mauve', '#12', '1,2', ''])('"%s" is refused', (text) =>
    expect(() => parseBackground(text)).toThrow(/Expected/),
  );
});

test('the sky and its sun turn counter-clockwise and dim together, under the same exposure', () => {
  const light = { environment: WHITE_SKY, sun: SUN };
  const [usual, turned] = [light, { ...light, envRotation: 90, envIntensity: 2 }].map((options) =>
    stage({ instances: [BALL] }, options),
  );
  expectNear(turned.lights[0].direction, [0, -0.8, -0.6], 1e-9);
  expectNear(turned.environment.transform, rotation([0, 1, 0], 90), 1e-9);
  expect([turned.lights[0].irradiance, turned.environment.radiance, turned.exposure]).toEqual([
    grey(6),
    grey(2),
    usual.exposure,
  ]);
});

test('each render of a prepared scene, and a frame, may have its own light', async () => {
  const scene = createScene({ instances: [BALL] });
  const small = { width: 16, height: 16, quality: 'draft', vpls: 1000 };
  const prepared = await prepareScene(scene);
  const views = [
    { studio: false },
    { sun: SUN, ground: true },
    { envRotation: 40, envIntensity: 2 },
    { transparent: true },
    { up: [0, 0, 1] },
    {},
  ];
  for (const view of views) {
    const { stats, ...result } = await prepared.render({ ...small, ...view });
    expect(await render(scene, { ...small, ...view })).toMatchObject(result);
  }
  await prepared.dispose();
  const sequence = await prepareSequence(scene, {
    ...small,
    frames: { first: 0, last: 9 },
    orbit: true,
    background: [0, 1, 0],
  });
  const { image } = await sequence.renderFrame(1);
  await sequence.dispose();
  expect(pixel(image, 0, 0)).toEqual([0, 1, 0]);
  expect(pixel(image, 8, 15)[1]).toBeLessThan(0.95);
});
