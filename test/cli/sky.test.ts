import { expect, test } from 'vitest';
import { loadSky } from '../../src/cli/sky.ts';
import { stageScene } from '../../src/render/defaults.ts';
import { identity, transformVector } from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';

const near = (vector) => vector.map((value) => expect.closeTo(value, 6));

test.each([
  ['y', [0, 1, 0]],
  ['z', [0, 0, 1]],
])('with %s up, the sun shines from where --sun says', async (skyUp, zenith) => {
  const { environment, sun } = await loadSky({ sun: [-2, 3, 6], skyUp });
  expect(sun.direction).toEqual(near([2 / 7, -3 / 7, -6 / 7]));
  expect(transformVector(environment.transform ?? identity(), [0, 1, 0])).toEqual(near(zenith));
});

test('only a new sun replaces directional lights', async () => {
  const scene = createScene({ lights: [{ type: 'directional' }, { type: 'point' }], exposure: 0 });
  const sunny = await loadSky({ sun: [0, 1, 0] });
  expect(stageScene(scene, sunny).scene.lights).toEqual([{ type: 'point' }, sunny.sun]);
  expect(stageScene(scene, await loadSky({ sky: true })).scene.lights).toEqual(scene.lights);
  expect(await loadSky({})).toBeUndefined();
});
