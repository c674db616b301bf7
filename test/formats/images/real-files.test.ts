import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasShared, sharedPath } from '../../shared.ts';
import { hasOiiotool, linear, oiiotool, texture } from './helpers.ts';

const IMAGE = /\.(png|jpe?g|webp|tga|hdr|exr|pfm|ktx2)$/i;
const names = hasShared ? readdirSync(sharedPath('formats'), { recursive: true }).filter((n) => IMAGE.test(n)) : [];
const bytesOf = (name) => readFileSync(sharedPath('formats', name));

function meanColour({ data, width, height }) {
  const channels = data.length / (width * height);
  const sums = [0, 0, 0];
  for (let i = 0; i < data.length; i += channels) for (let c = 0; c < 3; c++) sums[c] += data[i + c];
  return sums.map((sum) => sum / (width * height));
}

describe.skipIf(!hasShared)('the format samples', () => {
  test('every image loads', async () => {
    expect(names.length).toBeGreaterThan(100);
    for (const name of names) {
      const { width, height, data } = await texture(bytesOf(name));
      expect(data.length, name).toBe(4 * width * height);
    }
  });

  test.skipIf(!hasOiiotool)('float images have the mean colour that OpenImageIO finds', async () => {
    const floats = names.filter((name) => /\.(exr|hdr)$/.test(name) && !name.includes('LuminanceChroma'));
    const report = oiiotool('--stats', ...floats.map((name) => sharedPath('formats', name)));
    const means = [...report.matchAll(/Stats Avg: (\S+) (\S+) (\S+)/g)].map((match) => match.slice(1).map(Number));
    expect(means).toHaveLength(floats.length);
    for (const [i, name] of floats.entries()) {
      const ratios = meanColour(await linear(bytesOf(name))).map((mean, c) => mean / means[i][c]);
      expect(ratios, name).toEqual(Array(3).fill(expect.closeTo(1, 2)));
    }
  });

  test('a texture has the size of the display window, and a measurement that of the data window', async () => {
    const bytes = bytesOf('exr/DisplayWindow/t07.exr');
    expect(await texture(bytes)).toMatchObject({ width: 481, height: 371 });
    expect(await linear(bytes)).toMatchObject({ width: 400, height: 300 });
  });
});
