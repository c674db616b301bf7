import { expect, onTestFinished, test } from 'vitest';
import { changes, followPoints, renderGuide } from '../../bench/animation/flicker.ts';
import { withGlide } from '../../bench/animation/move.ts';
import { poseScene } from '../../src/animation/pose.ts';
import { prepareSequence } from '../../src/animation/sequence.ts';
import { compareImages } from '../../src/film/compare.ts';
import { render } from '../../src/render/render.ts';
import { shadows } from '../methods/scenes.ts';

const SIZE = { width: 64, height: 64 };
const SMALL = { ...SIZE, vpls: 20_000, tolerance: 0.015, threads: 2 };
const frames = { first: 0, last: 8 };

const gliding = () => withGlide(shadows(), [0.3, 0, -0.3], 1);

function sliding(carry) {
  const scene = shadows();
  const [times, values] = [Float32Array.of(0, 8 / 24), Float32Array.of(0.5, 1.2, 0.8, -0.3, 1, 0.8)];
  const tracks = [{ node: 0, property: 'translation', interpolation: 'linear', times, values }];
  carry(scene);
  return { ...scene, animation: { nodes: [{ rest: {} }], tracks } };
}

const SCENES = {
  camera: gliding,
  light: () => sliding(({ lights }) => Object.assign(lights[0], { node: 0, intensity: [2, 2, 2] })),
  geometry: () =>
    sliding(({ instances }) => {
      const [pane] = instances.slice(-1);
      const offset = pane.transform.map((value, i) => (i >= 12 && i < 15 ? [0, -0.5, -0.5][i - 12] : value));
      instances.push({ ...pane, material: instances[0].material, rig: { node: 0, offset } });
    }),
};

async function prepare(scene, options = {}) {
  const sequence = await prepareSequence(scene, { ...SMALL, frames, ...options });
  onTestFinished(() => sequence.dispose());
  return sequence;
}

test.each(Object.keys(SCENES))('a frame with a moving %s is as true as a still, in any order', async (name) => {
  const scene = SCENES[name]();
  const alone = await (await prepare(scene, { threads: 1 })).renderFrame(4);
  const sequence = await prepare(structuredClone(scene), { frames });
  const others = [await sequence.renderFrame(8), await sequence.renderFrame(1)];
  const later = await sequence.renderFrame(4);
  expect(later.image.data).toEqual(alone.image.data);
  expect(new Set([alone, later, ...others].map(({ exposure }) => exposure)).size).toBe(1);

  const posed = poseScene(scene, 4 / 24);
  const truth = (await render(posed, { ...SMALL, vpls: 100_000, tolerance: 0.005, seed: 7 })).image;
  const errorOf = ({ image }) => compareImages(image, truth).error;
  const stillError = errorOf(await render(posed, SMALL));
  expect(errorOf(alone)).toBeLessThan(1.3 * stillError);
  expect(errorOf(others[0])).toBeGreaterThan(2 * stillError);
});

test('frames change far less than stills, and take fewer rays', async () => {
  // The edges of hard shadows would count as change, since the points are read between pixels.
  const scene = { ...gliding(), lights: [] };
  const sequence = await prepare(scene, { diffuseOnly: true });
  const [guides, steady, stills] = [[], [], []];
  for (const frame of [3, 4]) {
    guides.push(await renderGuide(scene, frame / 24, SIZE, 2));
    steady.push(await sequence.renderFrame(frame));
    stills.push(await render(poseScene(scene, frame / 24), { ...SMALL, diffuseOnly: true, seed: frame }));
  }
  const { trails } = followPoints(guides);
  const [own, separate] = [steady, stills].map(
    (results) =>
      changes(
        results.map(({ image }) => image),
        guides,
        trails,
      )[0],
  );
  expect(own).toBeLessThan(separate / 2);
  expect(steady[1].stats.shadowRaysPerPixel).toBeLessThan(stills[1].stats.shadowRaysPerPixel / 2);
});

test('an orbit starts at the camera, and is opposite after half its frames', async () => {
  const view = { ...SIZE, method: 'path', spp: 1, layers: ['depth'], target: [0, 1, 0] };
  const sequence = await prepare(shadows(), { ...view, eye: [0, 1, 0.9], orbit: true, frames: { first: 3, last: 6 } });
  for (const [frame, z] of [
    [3, 0.9],
    [5, -0.9],
  ]) {
    const { layers } = await render(shadows(), { ...view, eye: [0, 1, z] });
    expect(compareImages((await sequence.renderFrame(frame)).layers.depth, layers.depth).error).toBeLessThan(1e-3);
  }
});

test('an aborted frame leaves the sequence as it was', async () => {
  const expected = await (await prepare(SCENES.geometry(), { vpls: 2000 })).renderFrame(2);
  const sequence = await prepare(SCENES.geometry(), { vpls: 2000 });
  for (const stage of ['Building the BVH', 'Tracing VPLs', 'Solving the lighting matrix']) {
    const controller = new AbortController();
    const onProgress = (progress) => progress.stage === stage && controller.abort(new Error('enough'));
    await expect(sequence.renderFrame(2, { signal: controller.signal, onProgress })).rejects.toThrow('enough');
  }
  expect((await sequence.renderFrame(2)).image.data).toEqual(expected.image.data);
});

test('wrong frames and broken animation are refused', async () => {
  await expect(prepareSequence(gliding(), { frames: { first: 2, last: 1 } })).rejects.toThrow(/frames must run/);
  await expect(prepareSequence(gliding(), { frames, fps: 0 })).rejects.toThrow(/fps must be/);
  await expect((await prepare(gliding())).renderFrame(9)).rejects.toThrow(/from 0 to 8, not 9/);
  const scene = gliding();
  scene.animation.nodes[0].parent = 1;
  await expect(prepareSequence(scene, { frames })).rejects.toThrow(/animation node 0.*earlier node/);
});

test('frames that share their light say so when they pass over a GPU', async () => {
  const options = { width: 16, height: 16, vpls: 500, quality: 'draft' };
  const [usual, asked] = [
    await prepare(gliding(), options),
    await prepare(gliding(), { ...options, backend: 'webgpu' }),
  ];
  expect((await usual.renderFrame(0)).warnings).toEqual([]);
  expect(await asked.renderFrame(0)).toMatchObject({
    warnings: [expect.stringMatching(/CPU/)],
    stats: { backend: 'cpu' },
  });
});
