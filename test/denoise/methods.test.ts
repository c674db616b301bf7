import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/core/settings.ts';
import { Timeline } from '../../src/core/timeline.ts';
import { compareImages, createScene, loadScene, prepareSequence, render } from '../../src/index.ts';
import { prepareWorld } from '../../src/render/prepare.ts';
import { aimCamera, pictureExecutor } from '../../src/render/render-world.ts';
import { translation } from '../../src/scene/math.ts';
import { camera, card, expectNear, put } from '../stage.ts';

const cornell = await loadScene('demo:cornell');
const VIEW = { width: 96, height: 80 };
const { image: truth } = await render(cornell, { ...VIEW, method: 'path', spp: 256 });
const errorOf = ({ image }) => compareImages(image, truth).error;

async function pathBuffers(scene, options) {
  const prepared = await prepareWorld(scene);
  const settings = resolveSettings({ method: 'path', spp: 16, width: 5, height: 5, ...options });
  const executor = prepared.executor((world) => pictureExecutor(aimCamera(world, settings, new Timeline()), [{}]));
  const results = [];
  await executor.run([{ tile: 0, pass: 0, round: 0, group: 0 }], (_, result) => results.push(result));
  await prepared.dispose();
  return results[0];
}

test("path's guides show what a mirror does, and leave its colours and rays as they are", async () => {
  const mirror = put(card(), { metallic: 1, roughness: 0, baseColor: [1, 0.5, 1] });
  const behindTheEye = put(card(), { baseColor: [0.2, 0.4, 0.8] }, translation([0, 0, 3]));
  const cameras = [camera([0, 0, 2], [0, 0, 0], { fov: 5 })];
  const scene = createScene({ instances: [mirror, behindTheEye], cameras, environment: { radiance: [1, 1, 1] } });
  const [plain, guided] = [await pathBuffers(scene), await pathBuffers(scene, { denoise: true })];
  const { albedo, normal, ...rest } = guided.buffers;
  expect({ ...guided, buffers: rest }).toEqual(plain);
  expectNear(albedo.data.subarray(36), [0.2, 0.2, 0.8], 0.03);
  expectNear(normal.data.subarray(36), [0, 0, -1], 0.001);
});

test('denoising halves the error of path, whatever the bands and the threads', async () => {
  const options = { ...VIEW, method: 'path', spp: 2, seed: 1 };
  const denoised = await render(cornell, { ...options, denoise: true });
  expect(errorOf(denoised)).toBeLessThan(0.5 * errorOf(await render(cornell, options)));
  expect((await render(cornell, { ...options, denoise: true, tileSize: 16, threads: 1 })).image).toEqual(
    denoised.image,
  );
});

test.each(['weave', 'sparse', 'lightcuts', 'lightslice', 'mrcs', 'brute'])(
  '%s can be denoised, or left raw',
  async (method) => {
    const options = { ...VIEW, method, vpls: 1000, cutSize: 32 };
    const [raw, denoised] = [
      await render(cornell, { ...options, denoise: false }),
      await render(cornell, { ...options, denoise: true }),
    ];
    expect([raw, denoised].map(({ stats }) => 'denoise' in stats.seconds)).toEqual([false, true]);
    // The sum of all VPLs has no noise to remove, and must come to no harm.
    expect(errorOf(denoised) / errorOf(raw)).toBeLessThan(method === 'brute' ? 1.02 : 1);
  },
);

test('steady frames are denoised only on request', async () => {
  const frameWith = async (denoise) => {
    const frames = { first: 0, last: 800 };
    const sequence = await prepareSequence(cornell, { ...VIEW, vpls: 1000, frames, orbit: true, denoise });
    const result = await sequence.renderFrame(1);
    await sequence.dispose();
    return result;
  };
  const [usual, denoised, raw] = [await frameWith(undefined), await frameWith(true), await frameWith(false)];
  expect([usual, denoised, raw].map(({ stats }) => 'denoise' in stats.seconds)).toEqual([false, true, false]);
  expect([usual, denoised, raw].map(({ notices }) => /may flicker/.test(notices))).toEqual([false, false, true]);
  expect(compareImages(denoised.image, usual.image).error).toSatisfy((error) => error > 0 && error < 0.05);
});

test('a large draft lights every pixel of its raw gloss', async () => {
  const instances = [put(card(), { metallic: 1, roughness: 0.05, baseColor: [1, 1, 1] })];
  const cameras = [camera([0, 0, 1], [0, 0, 0])];
  const scene = createScene({ instances, cameras, environment: { radiance: [1, 1, 1] } });
  const { image } = await render(scene, { width: 400, height: 260, quality: 'draft', denoise: true });
  expect(image.data.filter((value) => Math.abs(value - 1) > 0.05)).toHaveLength(0);
});
