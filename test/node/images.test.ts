import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { outputFormat } from '../../src/formats/images/encode.ts';
import { readImage, writeImage } from '../../src/node/images.ts';
import { OptionError } from '../../src/scene/errors.ts';
import { hasOiiotool, largestDifference, oiiotool, paint, scratchFolder } from '../formats/images/helpers.ts';

const scratch = scratchFolder();
const PLAIN = { toneMapping: 'linear', exposure: 0 };
const picture = paint(40, 24, 3, (x, y) => [0.2 + x / 100, 0.2 + y / 100, 0.3]);

test.each([
  ['a.PNG', 0.01],
  ['a.jpg', 0.03],
  ['a.WebP', 0.04],
  ['a.exr', 0],
  ['a.hdr', 0.002],
  ['a.pfm', 0],
])('%s comes back as it was written', async (name, tolerance) => {
  await writeImage(scratch(name), picture, PLAIN);
  expect(largestDifference((await readImage(scratch(name))).data, picture.data)).toBeLessThanOrEqual(tolerance);
});

test.skipIf(!hasOiiotool).each(['hdr', 'pfm'])('OpenImageIO reads the same from a .%s', async (extension) => {
  const path = scratch(`b.${extension}`);
  await writeImage(path, picture, { exposure: 3 });
  oiiotool(path, '-d', 'float', '-o', scratch('b.exr'));
  expect(largestDifference((await readImage(scratch('b.exr'))).data, picture.data)).toBeLessThan(0.002);
});

test.each([
  ['png', [0.25, 0.25, 0.25, 0.5]],
  ['webp', [0.25, 0.25, 0.25, 0.5]],
  ['exr', [0.25, 0.25, 0.25, 0.5]],
  ['pfm', [0.25, 0.25, 0.25]],
  ['jpg', [0.725, 0.725, 0.725]],
])('a half-covered pixel in .%s', async (extension, expected) => {
  const path = scratch(`c.${extension}`);
  await writeImage(
    path,
    paint(1, 1, 4, () => [0.25, 0.25, 0.25, 0.5]),
    PLAIN,
  );
  expect(largestDifference((await readImage(path)).data, expected)).toBeLessThan(0.015);
});

test('an unknown extension or a malformed image writes nothing', async () => {
  for (const name of ['a.tiff', 'png', 'a.png/b']) expect(() => outputFormat(name)).toThrow(OptionError);
  await expect(writeImage(scratch('d.png'), { ...picture, width: 3 })).rejects.toThrow(OptionError);
  expect(existsSync(scratch('d.png'))).toBe(false);
});

test('reading names a missing file, a folder and pixels that are not finite', async () => {
  await expect(readImage(scratch('absent.exr'))).rejects.toThrow(/absent.exr: .*no such file/);
  await expect(readImage(scratch('.'))).rejects.toThrow(/it is a folder/);
  await writeImage(
    scratch('nan.exr'),
    paint(2, 2, 3, (x, y) => [1, x && y ? 1 / 0 : 1, 1]),
  );
  await expect(readImage(scratch('nan.exr'))).rejects.toThrow(/pixel \(1, 1\): holds NaN or infinite pixels/);
});
