import { expect, onTestFinished, test } from 'vitest';
import { acquireEngine, releaseEngine } from '../../src/backends/cpu/engines.ts';
import { resolveSettings } from '../../src/core/settings.ts';
import { Timeline } from '../../src/core/timeline.ts';
import { denoise, noisyOf } from '../../src/denoise/denoise.ts';
import { compareImages, loadScene } from '../../src/index.ts';
import { prepareWorld } from '../../src/render/prepare.ts';
import { aimCamera, pictureExecutor } from '../../src/render/render-world.ts';

const [WIDTH, HEIGHT] = [128, 160];
const imageOf = (channels, valueAt) => ({
  ...{ width: WIDTH, height: HEIGHT, channels },
  data: Float32Array.from({ length: channels * WIDTH * HEIGHT }, (_, i) => valueAt(Math.floor(i / channels))),
});
/** Even, with a deviation of 1. */
const noiseAt = (pixel) => Math.sqrt(12) * (Math.abs((Math.sin(12.9898 * pixel) * 43758.5453) % 1) - 0.5);
const QUIET = {
  albedo: imageOf(3, () => 0.5),
  normal: imageOf(3, () => 0.577),
  residual: imageOf(3, () => 0),
  ...Object.fromEntries(
    ['variance', 'rawVariance', 'residualVariance', 'pathLight'].map((name) => [name, imageOf(1, () => 0)]),
  ),
};

function denoised(noisy) {
  const engine = acquireEngine(1);
  onTestFinished(() => releaseEngine(engine));
  return denoise(engine, noisyOf({ ...QUIET, ...noisy }));
}

test("a pass's colour and residual add up to its unfiltered picture", async () => {
  const prepared = await prepareWorld(await loadScene('demo:cornell'), { diffuseOnly: true });
  onTestFinished(() => prepared.dispose());
  const buffersOf = async (denoise) => {
    const settings = resolveSettings({ width: 40, height: 32, vpls: 2000, tolerance: 0.1, denoise });
    const executor = prepared.executor((world) => pictureExecutor(aimCamera(world, settings, new Timeline()), [{}]));
    const results = [];
    await executor.run([{ tile: 0, pass: 0, round: 0, group: 0 }], (_, { buffers }) => results.push(buffers));
    return results[0];
  };
  const [{ colour, residual }, raw] = [await buffersOf(true), await buffersOf(false)];
  const sum = { ...colour, data: colour.data.map((value, i) => Math.max(0, value + residual.data[i])) };
  expect(compareImages(colour, raw.colour).error).toBeGreaterThan(0.02);
  expect(compareImages(sum, raw.colour).error).toBeLessThan(0.001);
});

test('detail with no variance is kept exactly', async () => {
  const colour = imageOf(3, (pixel) => 1 + 0.3 * noiseAt(pixel));
  expect(await denoised({ colour })).toEqual(colour);
});

test('a small glossy thing among smooth walls is denoised within its outline, across two bands', async () => {
  const isOnDisc = (pixel) => Math.hypot((pixel % WIDTH) - 24, Math.floor(pixel / WIDTH) - 128) < 10;
  const clean = imageOf(3, (pixel) => (isOnDisc(pixel) ? 1 : 0.2));
  const colour = imageOf(3, (pixel) => (isOnDisc(pixel) ? 1 + 0.2 * noiseAt(pixel) : 0.2));
  const variance = imageOf(1, (pixel) => (isOnDisc(pixel) ? 0.2 ** 2 : 0));
  const pathLight = imageOf(1, (pixel) => (isOnDisc(pixel) ? colour.data[3 * pixel] : 0));
  const result = await denoised({ colour, albedo: clean, variance, rawVariance: variance, pathLight });
  expect(compareImages(result, clean).error).toBeLessThan(0.6 * compareImages(colour, clean).error);
  const around = ({ data }) => data.filter((_, i) => !isOnDisc(Math.floor(i / 3)));
  expect(around(result)).toEqual(around(clean));
});

test('most of a shadow that the filter has blurred away comes back from a residual with little noise', async () => {
  const clean = imageOf(3, (pixel) => ((pixel % WIDTH) % 12 < 3 ? 0.85 : 1.05));
  const colour = imageOf(3, () => 1);
  const residual = imageOf(3, (pixel) => clean.data[3 * pixel] - 1 + 0.01 * noiseAt(pixel));
  const noise = { variance: imageOf(1, () => 0.003 ** 2), residualVariance: imageOf(1, () => 0.01 ** 2) };
  const result = await denoised({ colour, residual, ...noise });
  expect(compareImages(result, clean).error).toBeLessThan(0.5 * compareImages(colour, clean).error);
});

test('even light stays even up to the border', async () => {
  const [variance, residualVariance] = [0.005, 0.05].map((deviation) => imageOf(1, () => deviation ** 2));
  const residual = imageOf(3, (pixel) => 0.05 * noiseAt(pixel));
  const { data } = await denoised({ colour: imageOf(3, () => 1), residual, variance, residualVariance });
  expect(data.filter((value) => Math.abs(value - 1) > 0.03)).toHaveLength(0);
});
