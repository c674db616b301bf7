import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { resolveSettings } from '../../src/core/settings.ts';
import { Timeline } from '../../src/core/timeline.ts';
import { compareImages, loadScene, render } from '../../src/index.ts';
import { wholePass } from '../../src/pipeline/job.ts';
import { LocalExecutor } from '../../src/pipeline/local.ts';
import { runPipeline } from '../../src/pipeline/pipeline.ts';
import { Goal } from '../../src/pipeline/refine.ts';
import { prepareWorld } from '../../src/render/prepare.ts';
import { aimCamera, pictureExecutor, planPicture } from '../../src/render/render-world.ts';

vi.mock('../../src/core/settings.ts', async (load) => (await import('../few-vpls.ts')).withFewVpls(await load()));

const NO_RAYS = { shadow: 0, other: 0 };
const dot = (value) => ({ width: 1, height: 1, channels: 1, data: Float32Array.of(value) });
const TWO_DOTS = {
  size: { width: 2, height: 1 },
  tiles: [0, 1].map((left) => ({ sheet: 0, area: { left, top: 0, width: 1, height: 1 } })),
  groups: 1,
};
const firstSheet = (film) => film.groups[0].sheets[0];

/** Answers each job with the given buffers, last job first. */
const answering = (buffersOf) => ({
  async run(jobs, take) {
    for (const job of jobs.toReversed()) take(job, { buffers: buffersOf(job), rays: NO_RAYS, passRays: NO_RAYS });
  },
});

test('passes accumulate to the mean by samples, and to its variance, only where the controller asks', async () => {
  const pass = fc.record({ value: fc.nat(100), samples: fc.integer({ min: 1, max: 9 }), variance: fc.nat(100) });
  const property = fc.asyncProperty(
    fc.array(pass, { minLength: 1, maxLength: 6 }),
    fc.boolean(),
    async (passes, counts) => {
      const executor = answering(({ pass: i }) => ({
        colour: dot(passes[i].value),
        variance: dot(passes[i].variance),
        ...(counts && { samples: dot(passes[i].samples) }),
      }));
      const controller = (film) => (film.passes < passes.length ? { round: 1, tiles: [1] } : undefined);
      const { colour, variance, samples } = await runPipeline({
        plan: TWO_DOTS,
        executor,
        controller,
        resolve: firstSheet,
      });
      const sum = (term) => passes.reduce((total, one) => total + term(one, counts ? one.samples : 1), 0);
      const weight = sum((_, n) => n);
      expect(colour.data[0]).toBe(passes[0].value);
      expect(colour.data[1]).toBeCloseTo(sum(({ value }, n) => n * value) / weight, 3);
      expect(variance.data[1]).toBeCloseTo(sum((one, n) => n * n * one.variance) / weight ** 2, 3);
      expect(samples?.data[1]).toBe(counts ? weight : undefined);
    },
  );
  await fc.assert(property, { seed: 1 });
});

test('the denoiser gets each group once, whole and accumulated, before the resolver', async () => {
  const colours = await runPipeline({
    plan: { ...TWO_DOTS, groups: 2 },
    executor: answering(({ tile, pass, group }) => ({ colour: dot(tile + 2 * pass + 10 * group) })),
    controller: (film) => (film.passes < 2 ? wholePass(TWO_DOTS, 1) : undefined),
    denoiser: async ({ colour }) => ({ colour: { ...colour, data: colour.data.toReversed() } }),
    resolve: ({ groups }) => groups.map(({ sheets }) => [...sheets[0].colour.data]),
  });
  expect(colours).toEqual([
    [2, 1],
    [12, 11],
  ]);
});

test('jobs that come one at a time share their round and their tile, whose memory stays', async () => {
  const engine = { heap: { top: 100 }, rays: NO_RAYS };
  const steps = [];
  const allocate = (name) => steps.push(`${name} at ${engine.heap.top++}`);
  const integrator = async (round) => {
    allocate(`round ${round}`);
    return async ({ tile }) => {
      allocate(`tile ${tile}`);
      return async ({ group }) => void allocate(`group ${group}`);
    };
  };
  const executor = new LocalExecutor(engine, integrator, new Timeline());
  for (const digits of ['0000', '0001', '0010', '1110', '1210']) {
    const [round, pass, tile, group] = [...digits].map(Number);
    await executor.run([{ round, pass, tile, group }], () => {});
    engine.heap.top = 100;
  }
  expect(steps.join(', ')).toBe(
    'round 0 at 100, tile 0 at 101, group 0 at 102, group 1 at 102, tile 1 at 101, group 0 at 102, ' +
      'round 1 at 100, tile 1 at 101, group 0 at 102, tile 1 at 101, group 0 at 102',
  );
});

test('a target is given up, with a warning, only when the error has stopped falling', () => {
  const follow = (options, errorAfter) => {
    const goal = new Goal(resolveSettings(options), new Timeline(), 4);
    let passes = 1;
    while (!goal.isReached(errorAfter(passes))) passes++;
    return [passes, ...goal.warnings];
  };
  expect(follow({ targetError: 0.01 }, (passes) => 0.995 / passes)).toEqual([100]);
  expect(follow({ targetError: 0.01 }, () => 0.02)).toEqual([8, expect.stringMatching(/stays at 2.00%/)]);
  expect(follow({ targetError: 0.01, passes: 50 }, () => 0.02)).toEqual([50]);
  expect(follow({ time: 60 }, () => 0)).toEqual([1]);
});

test.each([
  { method: 'path', spp: 4 },
  { method: 'weave', vpls: 300 },
])('further passes of $method bring a picture nearer to the truth', async (own) => {
  const scene = await loadScene('demo:cornell');
  const view = { width: 24, height: 24, quality: 'draft', tileSize: 16 };
  const { image: truth } = await render(scene, { ...view, method: 'path', spp: 1024 });
  const settings = resolveSettings({ ...view, ...own });
  const plan = planPicture(view, settings, 1);
  const prepared = await prepareWorld(scene);
  const errorAfter = async (passes) => {
    const executor = prepared.executor((world) => pictureExecutor(aimCamera(world, settings, new Timeline()), [{}]));
    const controller = (film) => (film.passes < passes ? wholePass(plan, film.passes) : undefined);
    return compareImages((await runPipeline({ plan, executor, controller, resolve: firstSheet })).colour, truth).error;
  };
  expect(await errorAfter(8)).toBeLessThan(0.8 * (await errorAfter(1)));
  await prepared.dispose();
});
