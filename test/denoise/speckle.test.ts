import { expect, onTestFinished, test } from 'vitest';
import { acquireEngine, releaseEngine } from '../../src/backends/cpu/engines.ts';
import { removeSpeckle } from '../../src/denoise/speckle.ts';

// High enough for the disc to lie across the border of two bands.
const [WIDTH, HEIGHT] = [32, 160];
const isOnDisc = (pixel) => Math.hypot((pixel % WIDTH) - 16, Math.floor(pixel / WIDTH) - 128) < 10;
const noiseAt = (pixel) => 0.7 * (((Math.sin(12.9898 * pixel) * 43758.5453) % 1) ** 2 - 1 / 3);
const imageOf = (channels, valueAt) => ({
  ...{ width: WIDTH, height: HEIGHT, channels },
  data: Float32Array.from({ length: channels * WIDTH * HEIGHT }, (_, i) => valueAt(Math.floor(i / channels))),
});
const clean = imageOf(3, (pixel) => (isOnDisc(pixel) ? 1 : 0.2));
const noisy = imageOf(3, (pixel) => (isOnDisc(pixel) ? 1 + noiseAt(pixel) : 0.2));
const errorOf = ({ data }) => data.reduce((sum, value, i) => sum + Math.abs(value - clean.data[i]), 0);

async function smooth(denoised, variance = 0.2 ** 2) {
  const engine = acquireEngine(1);
  onTestFinished(() => releaseEngine(engine));
  const rawVariance = imageOf(1, (pixel) => (isOnDisc(pixel) ? variance : 0));
  return removeSpeckle(engine, { noisy, denoised, rawVariance, albedo: clean, normal: imageOf(3, () => 0.5) });
}

test('noise that the network has left is smoothed, and stays within its outline', async () => {
  const result = await smooth(noisy);
  expect(errorOf(result)).toBeLessThan(0.45 * errorOf(noisy));
  const around = ({ data }) => data.filter((_, i) => !isOnDisc(Math.floor(i / 3)));
  expect(around(result)).toEqual(around(clean));
});

test('detail with no variance is kept', async () => {
  expect(await smooth(noisy, 0)).toEqual(noisy);
});

test('what the network has denoised is kept', async () => {
  const striped = imageOf(3, (pixel) => (isOnDisc(pixel) ? 1 + 0.02 * (pixel % 2) : 0.2));
  expect(await smooth(striped)).toEqual(striped);
});
