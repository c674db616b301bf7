import { execFileSync, spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { compareImages } from '../../src/film/compare.ts';
import { readImage, writeImage } from '../../src/node/images.ts';
import { paint, scratchFolder } from '../formats/images/helpers.ts';
import { hasShared, sharedPath } from '../shared.ts';

const PYTHON = '/usr/bin/python3';
const hasTool = hasShared && spawnSync(PYTHON, ['-c', 'import numpy, OpenImageIO']).status === 0;
const scratch = scratchFolder();
const row = (...values) => paint(values.length, 1, 1, (x) => [values[x]]);

test('both images are clipped at 8 medians of the positive reference', () => {
  const { error, bias, difference } = compareImages(row(1, 0.5, 2, 4, 900), row(0, 1, 2, 4, 100));
  expect([error, bias]).toEqual([1.5 / 31, 0.5 / 31]);
  expect(difference.data).toEqual(paint(5, 1, 3, (x) => Array(3).fill([8, 4, 0, 0, 0][x])).data);
});

test('a stride picks pixels from the first', () => {
  expect(compareImages(row(1, 9, 2, 9, 3), row(1, 2, 3), { stride: 2 }).error).toBe(0);
});

test('refusals name the cause', () => {
  expect(() => compareImages(row(1, 2), row(1))).toThrow(/sizes differ: 2×1, and 1×1/);
  expect(() => compareImages(row(1), row(0))).toThrow(/reference is black/);
  expect(() => compareImages(row(1, 0 / 0), row(1, 1))).toThrow(/pixel \(1, 0\): holds NaN/);
  expect(() => compareImages(row(1), row(1), { shrink: 2 })).toThrow(/leaves nothing/);
  expect(() => compareImages(row(1), row(1), { stride: 0 })).toThrow(/stride must be/);
});

test.skipIf(!hasTool).each([
  { size: [31, 22], stride: 1, shrink: 4 },
  { size: [11, 8], stride: 3, shrink: 1 },
  { size: [94, 68], stride: 1, shrink: 2 },
  { size: [32, 22], stride: 2, shrink: 3 },
])('agrees with the independent tool: %j', async ({ size, stride, shrink }) => {
  const scene = (phase) => (x, y) => [Math.exp(5 * Math.sin(x / 4 + y / 5 + phase)), Math.cos(y + phase), x % 3, 0.5];
  const paths = [scratch('image.exr'), scratch('reference.exr')];
  await writeImage(paths[0], paint(31, 22, 4, scene(0)));
  await writeImage(paths[1], paint(...size, 3, scene(0.3)));
  const flags = [`--stride=${stride}`, `--shrink=${shrink}`];
  const expected = JSON.parse(execFileSync(PYTHON, [sharedPath('tools', 'image_error.py'), ...paths, ...flags]));
  const { error, bias } = compareImages(await readImage(paths[0]), await readImage(paths[1]), { stride, shrink });
  expect(error).toBeCloseTo(expected.error, 12);
  expect(bias).toBeCloseTo(expected.bias, 12);
});
