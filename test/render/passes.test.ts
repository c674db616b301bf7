import { readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { bake, compareImages, createScene, loadScene, prepareScene, prepareSequence, render } from '../../src/index.ts';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';
import { grey, put, room } from '../stage.ts';

vi.mock('../../src/core/settings.ts', async (load) => (await import('../few-vpls.ts')).withFewVpls(await load()));
afterEach(() => vi.restoreAllMocks());

const scene = await loadScene('demo:cornell');
const SMALL = { width: 32, height: 24, vpls: 1000, tileSize: 20 };
const third = await render(scene, { ...SMALL, passes: 3, threads: 1 });
const targetError = third.stats.estimatedError;
const isRising = (values) => values.every((value, i) => i === 0 || value >= values[i - 1]);

test('a target ends the passes when it is met, with steady progress and the pictures so far', async () => {
  const [fractions, pictures] = [[], []];
  const watch = {
    onProgress: ({ fraction }) => fractions.push(fraction),
    onPicture: (picture) => pictures.push(picture),
  };
  const { image, stats } = await render(scene, { ...SMALL, targetError, threads: 2, ...watch });
  expect(stats).toMatchObject({ passes: 3, estimatedError: targetError, estimatedMatrixError: expect.any(Number) });
  expect(image).toEqual(third.image);
  expect(isRising(fractions)).toBe(true);
  expect(fractions.indexOf(1)).toBe(fractions.length - 1);
  const first = await render(scene, SMALL);
  expect(pictures[0].image).toEqual(first.image);
  expect(pictures[0].stats).toMatchObject({ passes: 1, estimatedError: first.stats.estimatedError });
  expect(pictures.length).toBeLessThan(3);
});

test.each(['Tracing VPLs', 'Solving the lighting matrix'])(
  'a pass is dropped whole if the time ends in "%s"',
  async (at) => {
    const timer = new AbortController();
    vi.spyOn(AbortSignal, 'timeout').mockReturnValue(timer.signal);
    let [last, rounds] = ['', 0];
    const onProgress = ({ stage }) => {
      if (stage !== last && stage === 'Surveying the view') rounds++;
      if (rounds === 4 && stage === at) timer.abort();
      last = stage;
    };
    const { image, stats } = await render(scene, { ...SMALL, time: 1e9, onProgress });
    expect(stats).toMatchObject({ passes: 3, shadowRaysPerPixel: third.stats.shadowRaysPerPixel });
    expect(image).toEqual(third.image);
  },
);

test('an abort in a later pass rejects, and leaves the scene usable', async () => {
  const prepared = await prepareScene(scene);
  const controller = new AbortController();
  const options = { ...SMALL, time: 1000, signal: controller.signal, onPicture: () => controller.abort('stop') };
  await expect(prepared.render(options)).rejects.toBe('stop');
  expect((await prepared.render({ ...SMALL, passes: 3 })).image).toEqual(third.image);
  await prepared.dispose();
});

test('the command reports its passes, which repeat it, and keeps some of its time for writing', async () => {
  const at = scratch();
  const run = (name, ...flags) =>
    lightweave('render', 'demo:cornell', '-o', at(name), '--width', '24', '--vpls', '500', '--stats', '-', ...flags);
  const timeout = vi.spyOn(AbortSignal, 'timeout');
  const timed = await run('a.exr', '--time', '1000', '--target-error', '0.001', '--passes', '2');
  expect(timed.stderr).toMatch(/estimated error [\d.]+% after 2 passes\./);
  const { passes, seconds } = JSON.parse(timed.stdout);
  expect(timeout.mock.calls[0][0] / 1000).toBeLessThan(1000 - seconds.load - 0.3);
  await run('b.exr', '--passes', String(passes), '--threads', '1');
  expect(readFileSync(at('b.exr'))).toEqual(readFileSync(at('a.exr')));
  expect((await run('c.exr', '--time', '0.001')).stderr).toMatch(/longer than --time.*after 1 pass\./s);
});

test.each([
  ['render -o a.png --target-error 5', /--target-error must be a number from 0.001 to 1, not 5/],
  ['render -o a.png --time 0', /--time must be a number of seconds above 0/],
  ['render -o a.png --passes 1.5', /--passes must be a whole number/],
  ['render -o a.png --time 5 --method path', /--time needs --method weave/],
  ['render -o a.png --passes 2 --debug-view cut', /--debug-view and --passes exclude each other/],
  ['render -o a.png --denoise --method path --stride 2', /--denoise needs every pixel/],
  ['render -o a#.png --frames 0-1 --time 5', /give a sequence --target-error or --passes/],
  ['bake -o a.glb --time 5', /a bake has no --time; give it --target-error/],
  ['bake -o a.glb --target-error 0', /--target-error must be/],
])('%s is refused', async (line, message) => {
  expect(await lightweave(...line.split(' '), 'demo:cornell')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test('each frame of a sequence is rendered to the target, with the same seeds', async () => {
  const sequence = await prepareSequence(scene, { ...SMALL, frames: { first: 0, last: 9 }, targetError });
  const { image, stats } = await sequence.renderFrame(5);
  await sequence.dispose();
  expect(stats.estimatedError).toBeLessThanOrEqual(targetError);
  expect(image).toEqual(third.image);
});

test('a bake refines its worst tiles to the target, toward the truth, and its passes repeat it', async () => {
  const furnace = createScene({ instances: [put(room(), { emission: grey(0.5), baseColor: grey(0.5) })] });
  const options = { size: 16, density: 5, quality: 'draft', vpls: 300 };
  const errorOf = ({ lightmaps }) =>
    lightmaps.reduce((sum, { image }) => {
      const truth = { ...image, data: image.data.map((value) => value && Math.PI) };
      return sum + compareImages(image, truth).error / lightmaps.length;
    }, 0);
  const first = await bake(furnace, options);
  const target = 0.5 * first.stats.estimatedError;
  const refined = await bake(furnace, { ...options, targetError: target });
  expect(first.stats.passes).toBe(1);
  expect(refined.stats.estimatedError).toBeLessThanOrEqual(target);
  expect(errorOf(refined)).toBeLessThan(0.7 * errorOf(first));
  expect(refined.lightmaps.map(({ coverage }) => coverage)).toEqual(first.lightmaps.map(({ coverage }) => coverage));
  expect((await bake(furnace, { ...options, passes: refined.stats.passes, threads: 1 })).lightmaps).toEqual(
    refined.lightmaps,
  );
});
