import { describe, expect, test } from 'vitest';
import { chooseCamera } from '../../src/core/view.ts';
import { toDisplay } from '../../src/film/display.ts';
import { stageScene } from '../../src/render/defaults.ts';
import { boundsOf, contains } from '../../src/scene/bounds.ts';
import { column, multiply, rotation, scaling, translation } from '../../src/scene/math.ts';
import { findRoom } from '../../src/scene/room.ts';
import { createScene } from '../../src/scene/scene.ts';
import { cube, sphere } from '../../src/scene/shapes.ts';
import { defaultSky } from '../../src/scene/sky.ts';
import { camera, card, expectNear, grey, pointLight, put, room, texture } from '../stage.ts';
import { den, mean, pixel, snap } from './pictures.ts';

const UP = [0, 1, 0];
const FRONT = [camera([0, 0, 8], [0, 0, 0])];
const [WALLS, BOX, PANEL] = den().instances;
/** Five walls, with none toward +Z. */
const STAGE = [
  [0, 1, 0, 0],
  [0, 1, 0, 90],
  [0, 1, 0, -90],
  [1, 0, 0, 90],
  [1, 0, 0, -90],
].map(([x, y, z, degrees]) => put(card(), {}, rotation([x, y, z], degrees), translation([0, 0, -1])));
const led = (radiance) => put(card(), { emission: grey(radiance) }, translation([0, 0, 1.01]), scaling(grey(0.1)));
const map = { texture: texture(1, 1, () => [1, 1, 1, 1]) };
const stage = (fields, options = {}) => stageScene(createScene(fields), options);
const turned = (instances, by) =>
  instances.map((instance) => ({ ...instance, transform: multiply(by, instance.transform) }));

describe('the default sky', () => {
  const gadget = [put(cube()), led(5)];
  test.each([
    ['no light', { instances: [put(cube())], cameras: FRONT }, /has no light, so/],
    [
      'a glowing texture',
      { instances: [put(cube(), { emission: grey(1), emissionMap: map, baseColorMap: map })], cameras: FRONT },
      /glowing/,
    ],
    [
      'a glowing label beside its paint',
      {
        instances: [put(cube(), { baseColorMap: map }), put(card(), { emission: grey(1), emissionMap: map })],
        cameras: FRONT,
      },
      /glowing/,
    ],
    ['a small lamp on its outside', { instances: gadget }, /fills in/],
    ['a lamp beside it', { instances: [put(cube())], lights: [pointLight([3, 3, 3], 1)] }, /fills in/],
  ])('lights a model with %s, and says so', (_, fields, notice) => {
    const { scene, notices } = stage(fields, { studio: false });
    expect(scene.environment.radiance[0]).toBeGreaterThan(0);
    expect(notices).toEqual([expect.stringMatching(notice)]);
  });

  test.each([
    ['a room that lacks a wall', { instances: [...STAGE, BOX, PANEL] }, {}],
    ['a closed room', { instances: den().instances }, {}],
    ['a scene with a camera', { instances: gadget, cameras: FRONT }, {}],
    ['a view from a given eye', { instances: gadget }, { eye: [0, 0, 5], studio: false }],
  ])('stays out of %s, if there is a lamp', (_, fields, options) => {
    const { scene, notices } = stage(fields, options);
    expect([scene.environment, notices]).toEqual([undefined, []]);
  });

  test('fills in proportion to the lamps', () => {
    const [dim, bright] = [1, 10_000].map(
      (radiance) => stage({ instances: [put(cube()), led(radiance)] }, { studio: false }).scene.environment,
    );
    expectNear(bright.radiance[0] / dim.radiance[0], 10_000, 1e-3);
  });

  test('and the view turn with the up direction', async () => {
    const instances = [put(cube(), {}, scaling([1, 0.7, 0.5]))];
    const usual = await snap({ instances }, { method: 'path' });
    const other = await snap(
      { instances: turned(instances, rotation([1, 0, 0], 90)) },
      { method: 'path', up: [0, 0, 1] },
    );
    expectNear(other.image.data, [...usual.image.data], 0.05);
  });
});

describe('exposure under a sky', () => {
  const lamp = {
    radiance: grey(300),
    map: texture(64, 32, (x, y) => [...grey(x >> 2 === 11 && y >> 2 === 3 ? 1 : 1e-4), 1]),
  };
  test.each([
    ['the default sky', defaultSky()],
    ['a dim sky', { radiance: grey(1e-3) }],
    ['a dark studio with one lamp', lamp],
  ])('shows a white ball as white, unclipped, under %s', async (_, environment) => {
    const { image, exposure } = await snap({ instances: [put(sphere(), { baseColor: grey(0.9) })], environment });
    expectNear(pixel(toDisplay(image, { exposure }), 11, 11)[1], 225, 18);
  });

  test("is left to the picture's meter indoors, and to the scene if it has its own", () => {
    expect(stage({ instances: [WALLS] }, { eye: [0, 0, 0] }).scene.exposure).toBeUndefined();
    expect(stage({ instances: [BOX], exposure: 3 }).scene.exposure).toBe(3);
  });
});

describe('a model with no camera', () => {
  const lattice = Array.from({ length: 125 }, (_, i) =>
    put(
      cube(),
      {},
      translation([i % 5, Math.floor(i / 5) % 5, Math.floor(i / 25)]),
      rotation([1, 2, 3], 7 * i),
      scaling(grey(0.25)),
    ),
  );
  test.each([
    ['a cube', [put(cube())], undefined],
    ['a ball', [put(sphere())], undefined],
    ['a card', [put(card())], undefined],
    ['a thicket', lattice, undefined],
    ['a room with no ceiling', turned(STAGE, rotation([1, 0, 0], -90)), undefined],
    ['a stage', STAGE, 'open'],
    ['a room', [WALLS, BOX], 'closed'],
    ['a mirrored room', turned([WALLS], scaling([-300, 100, 200])), 'closed'],
    ['a room with thick walls', [put(room()), put(cube(), {}, scaling(grey(1.1)))], 'closed'],
  ])('that is %s is known for what it is', (_, instances, kind) => expect(findRoom(instances, UP)?.kind).toBe(kind));

  const eyeFor = (instances) =>
    column(chooseCamera(createScene({ instances }), boundsOf(instances), { width: 4, height: 3 }, {}).transform, 3);

  test('is seen from above a corner, through its open side, or from inside', () => {
    expect(Math.min(...eyeFor([put(cube())]))).toBeGreaterThan(1.5);
    const [x, ...rest] = eyeFor(turned(STAGE, rotation(UP, -90)));
    expect(x).toBeLessThan(-2);
    expectNear(rest, [0, 0], 1e-6);
    expect(contains(boundsOf([WALLS]), eyeFor([WALLS, BOX]))).toBe(true);
  });

  test('gets a lamp if it is a dark room', async () => {
    const { image, notices } = await snap({ instances: [WALLS, BOX] });
    expect(mean(image)).toBeGreaterThan(0.05);
    expect(notices).toEqual([expect.stringContaining('a lamp in the room'), expect.stringContaining('from inside')]);
  });
});

test.each([
  ['the sky is black', { instances: [BOX], environment: { radiance: grey(0) } }],
  ['no surface', { lights: [pointLight([0, 0, 0], 1)] }],
  ['faces away', { instances: [BOX, PANEL], cameras: [camera([0, 0, 5], [0, 0, 9])] }],
  ['shut inside', { ...den(), cameras: FRONT }],
  ['closed room', { ...den(), instances: [WALLS] }],
  ['no emitter faces', { instances: [put(card(), { emission: grey(1) }, rotation(UP, 180))], cameras: FRONT }],
])('a black picture comes with its cause: %s', async (cause, scene) => {
  const { image, notices } = await snap(scene);
  expect(mean(image)).toBe(0);
  expect(notices.at(-1)).toContain(cause);
});
