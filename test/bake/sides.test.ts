import { describe, expect, test } from 'vitest';
import { bake, createScene } from '../../src/index.ts';
import { identity, multiply, rotation, scaling, translation } from '../../src/scene/math.ts';
import { cube, rectangle } from '../../src/scene/shapes.ts';
import { floor, place, QUICK, room, sun } from '../shipping/scenes.ts';
import { meanOf, rangeOf, samplesOf } from './surface.ts';

const baked = async (scene, options = {}) => samplesOf(scene, await bake(scene, { ...QUICK, size: 64, ...options }), 8);
const near = (value, share) => [0, 1].map(() => expect.toSatisfy((x) => Math.abs(x - value) <= share * value));

/** A cube whose face toward `axis` points inward. */
function withFlippedFace(axis) {
  const { positions, indices } = cube();
  for (let at = 0; at < indices.length; at += 3) {
    const triangle = indices.subarray(at, at + 3);
    if (triangle.every((vertex) => positions[3 * vertex + axis] === 1)) triangle.reverse();
  }
  return { positions, indices };
}

describe('the side that is seen is baked', () => {
  test.each([0, 1, 2])('of a flipped face toward axis %i, open to the sun', async (axis) => {
    const lights = [sun([0, 1, 2].map((k) => (k === axis ? -1 : 0)))];
    const scene = createScene({ instances: [place(withFlippedFace(axis))], lights });
    const onFace = (samples) => samples.filter(({ point, normal }) => point[axis] > 0 && normal[axis] < -0.9);
    expect(rangeOf(onFace(await baked(scene)))).toEqual(near(3, 0.01));
    expect(rangeOf(onFace(await baked(scene, { frontOnly: true })))).toEqual([0, 0]);
  });

  test('of a room with a lamp, whichever way its faces point', async () => {
    const lights = [{ type: 'point', name: '', position: [0, 0, 0], intensity: [1, 1, 1] }];
    const [outward, inward] = [cube(), room()].map((mesh) =>
      createScene({ instances: [place(mesh, identity(), { baseColor: [0.5, 0.5, 0.5], specular: 0 })], lights }),
    );
    const mean = meanOf(await baked(inward));
    expect(mean).toBeGreaterThan(0.8);
    expect(meanOf(await baked(outward)) / mean).toBeCloseTo(1, 1);
  });
});

describe('own UVs', () => {
  /** A cube whose faces each get the rectangle that `cellOf` gives as left, top and side. */
  function withSecondSet(cellOf) {
    const { positions, indices, uvs } = cube();
    const second = uvs[0].map((at, i) => cellOf(i >> 3)[i & 1] + at * cellOf(i >> 3)[2]);
    return createScene({ instances: [place({ positions, indices, uvs: [uvs[0], second] })], lights: [sun()] });
  }
  const grid = (margin) => (face) => [(face % 3) / 3 + margin, Math.floor(face / 3) / 3 + margin, 1 / 3 - 2 * margin];

  test.each([
    ['with margins', grid(0.04), true],
    ['with no margins', grid(0), false],
    ['with faces on top of each other', (face) => grid(0.04)(face >> 1), false],
    ['past the unit square', (face) => [face, 0, 0.9], false],
  ])('%s', async (_, cellOf, isKept) => {
    const scene = withSecondSet(cellOf);
    const result = await bake(scene, { ...QUICK, size: 64 });
    expect([result.stats.ownUvs, result.notices.some((notice) => notice.includes('UV'))]).toEqual([isKept, !isKept]);
    const facing = (y) => samplesOf(scene, result).filter(({ normal }) => normal[1] * y > 0.9);
    expect([rangeOf(facing(1)), rangeOf(facing(-1))]).toEqual([near(3, 0.01), [0, 0]]);
  });

  test('are kept with their flaws on request', async () => {
    expect((await bake(withSecondSet(grid(0)), { ...QUICK, keepUvs: true })).stats.ownUvs).toBe(true);
  });
});

test.each([33, 64, 128])("a half-clear pane's shadow has no diagonal, at size %i", async (size) => {
  const lying = multiply(translation([0, 1, 0]), multiply(rotation([1, 0, 0], -90), scaling([2, 2, 1])));
  const pane = place(rectangle(), lying, { opacity: 0.25, baseColor: [0, 0, 0], specular: 0 });
  const scene = createScene({ instances: [floor({ baseColor: [0, 0, 0], specular: 0 }), pane], lights: [sun()] });
  const samples = samplesOf(scene, await bake(scene, { ...QUICK, size }), 64);
  expect(rangeOf(samples.filter(({ name }) => name === 'floor'))).toEqual(near(0.75 * 3, 0.005));
});
