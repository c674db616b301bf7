import { expect, test } from 'vitest';
import { compareImages, loadScene, mixLights, poseScene, prepareSequence, render } from '../../src/index.ts';

const VIEW = { width: 32, height: 32, quality: 'draft', vpls: 4000 };
const FILM = { ...VIEW, frames: { first: 0, last: 8 }, fps: 8 };

/** The Cornell box, with a candle that is dark in the first frame and then brightens. */
async function room() {
  const box = await loadScene('demo:cornell');
  const candle = { type: 'point', name: 'candle', position: [0, 0, 0], intensity: [0.2, 0.1, 0.1], node: 0 };
  const track = { node: 0, property: 'intensity', interpolation: 'linear' };
  const animation = {
    nodes: [{ rest: { translation: [0, 1, 0.5], color: candle.intensity } }],
    tracks: [{ ...track, times: Float32Array.of(0, 1), values: Float32Array.of(0, 1) }],
  };
  return { ...box, lights: [candle], animation };
}

async function framesOf(scene, options, numbers) {
  const sequence = await prepareSequence(scene, options);
  const frames = [];
  for (const frame of numbers) frames.push(await sequence.renderFrame(frame));
  await sequence.dispose();
  return frames;
}

test('steady frames have the same light groups throughout, each as in a still, in any order', async () => {
  const scene = await room();
  const [first, between] = await framesOf(scene, { ...FILM, lightGroups: true }, [0, 5]);
  expect(between.notices.join()).not.toMatch(/on its own/);
  expect(Object.keys(first.layers)).toEqual(Object.keys(between.layers));
  expect(Math.max(...first.layers.light_candle.data)).toBe(0);
  expect(mixLights(between.layers)).toEqual(between.image);
  const still = await render(poseScene(scene, 5 / 8), { ...VIEW, lightGroups: true });
  expect(Object.keys(still.layers)).toHaveLength(2);
  for (const [name, layer] of Object.entries(still.layers)) {
    expect(compareImages(between.layers[name], layer, { shrink: 4 }).error, name).toBeLessThan(0.05);
  }
  expect((await framesOf(scene, { ...FILM, lightGroups: true }, [5]))[0].layers).toEqual(between.layers);
});

test('the frames of a turntable take gains, and stay steady', async () => {
  const scene = poseScene(await room(), 1);
  const options = { ...FILM, frames: { first: 0, last: 999 }, orbit: true, lightGains: { light_candle: 5 } };
  const [key, between] = await framesOf({ ...scene, animation: undefined }, options, [0, 3]);
  const still = await render(scene, { ...VIEW, lightGains: options.lightGains });
  expect(compareImages(key.image, still.image, { shrink: 4 }).error).toBeLessThan(0.03);
  expect(between.notices.join()).not.toMatch(/on its own/);
});
