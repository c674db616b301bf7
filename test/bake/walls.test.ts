import { expect, test } from 'vitest';
import { freeTexels, pickTexels, traceTexels } from '../../bench/bake/reference.ts';
import { withBaker } from '../../src/bake/bake.ts';
import { bake, compareImages, createScene } from '../../src/index.ts';
import { normalize } from '../../src/scene/math.ts';
import { floor, QUICK, sun } from '../shipping/scenes.ts';
import { box, isIndoors, rangeOf, samplesOf, walledRoom } from './surface.ts';

const daylit = (instances) =>
  createScene({ instances, lights: [sun(normalize([1, -1, -0.3]))], environment: { radiance: [0.2, 0.3, 0.5] } });

test.each([
  [0.2, 128],
  [0.2, 256],
  [0.05, 128],
  [0.01, 160],
])('a sealed room with walls of %d is black at size %i', async (thickness, size) => {
  const scene = daylit(walledRoom(thickness));
  const samples = samplesOf(scene, await bake(scene, { ...QUICK, size }), 100);
  expect(rangeOf(samples)[1]).toBeGreaterThan(2);
  expect(rangeOf(samples.filter(isIndoors))[1]).toBeLessThan(3e-4);
});

test('a thin wall on an uncut floor keeps the daylight out', async () => {
  const scene = daylit([floor({ specular: 0 }, 4), ...walledRoom(0.02).slice(1)]);
  const samples = samplesOf(scene, await bake(scene, { ...QUICK, size: 128 }), 200);
  expect(rangeOf(samples.filter(isIndoors))[1]).toBeLessThan(3e-4);
});

test("a dim room has path's light, and no specks from its sunlit outside", async () => {
  const scene = daylit(walledRoom(0.2, true));
  await withBaker(scene, { size: 128 }, async (baker) => {
    const result = await baker.bake();
    const farWall = samplesOf(scene, result, 100).filter((each) => isIndoors(each) && each.normal[0] > 0.9);
    const [least, most] = rangeOf(farWall);
    expect(most / least).toBeLessThan(2.5);

    const { image } = result.lightmaps[0];
    const isDim = (texel) => image.data[3 * texel + 1] > least / 2 && image.data[3 * texel + 1] < 2 * most;
    const texels = (await freeTexels(baker)).filter(isDim).filter((_, i) => i % 20 === 0);
    const truth = await traceTexels(baker, texels, 8192, 1);
    expect(texels.length).toBeGreaterThan(100);
    // Few light paths find the window, so the room's brightness varies with the seed.
    const again = (await bake(scene, { size: 128, seed: 1 })).lightmaps[0].image;
    const [first, second] = [image, again].map((each) => compareImages(pickTexels(each, texels), truth).bias);
    expect(Math.abs(first + second) / 2).toBeLessThan(0.02);
  });
});

test("a slanted edge of the sun's shadow has values between light and dark", async () => {
  const black = { baseColor: [0, 0, 0], specular: 0 };
  const scene = createScene({ instances: [floor(black), box([-0.3, 0.5, -0.3], [0.3, 0.6, 0.3], black)] });
  const { lightmaps } = await bake({ ...scene, lights: [sun(normalize([0.3, -1, 0.2]))] }, { size: 64, threads: 1 });
  const full = Math.max(...lightmaps[0].image.data);
  const between = lightmaps[0].image.data.filter((value) => value > 0.35 * full && value < 0.9 * full);
  expect(between.length / 3).toBeGreaterThan(15);
});

test('a black bake says why', async () => {
  const lights = [{ type: 'point', name: '', position: [0, 0, 0], intensity: [1, 1, 1] }];
  const scene = createScene({ instances: [box([-1, -1, -1], [1, 1, 1])], lights });
  expect((await bake(scene, { ...QUICK, frontOnly: true })).notices.join()).toMatch(/is black.*only fronts are baked/);
});
