import { expect, test } from 'vitest';
import { scaling, translation } from '../../src/scene/math.ts';
import { mean, snap } from '../render/pictures.ts';
import { camera, card, grey, put } from '../stage.ts';

test('the close layers of a blind before a lamp each keep their own light', async () => {
  const layer = (z) => put(card(), { baseColor: grey(0.9), opacity: 0.9 }, translation([0, 0, z]), scaling(grey(3)));
  const lamp = put(card(), { baseColor: grey(0), emission: grey(10) }, translation([0, 0, -0.1]), scaling(grey(3)));
  const cameras = [camera([0.3, 0.2, 1], [0, 0, 0], { fov: 30 })];
  const { image } = await snap({ instances: [layer(0), layer(-3e-4), lamp], cameras }, { width: 8, height: 8 });
  // Each layer passes t = 0.1 and reflects r = 0.81, so together they pass t² / (1 − r²).
  const right = (10 * 0.1 ** 2) / (1 - 0.81 ** 2);
  expect(Math.abs(mean(image) / right - 1)).toBeLessThan(0.1);
  expect(Math.max(...image.data) / right).toBeLessThan(1.3);
});
