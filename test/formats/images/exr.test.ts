import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { FloatType } from 'three';
import { EXRLoader } from 'three/examples/jsm/loaders/EXRLoader.js';
import { describe, expect, test } from 'vitest';
import { encodeImage } from '../../../src/formats/images/encode.ts';
import { chooseChannels } from '../../../src/formats/images/exr/colour.ts';
import { halfValues, toHalf } from '../../../src/formats/images/half.ts';
import { nodeCodecs } from '../../../src/node/images-codecs.ts';
import { hasShared, sharedPath } from '../../shared.ts';
import { fixture, hasOiiotool, largestDifference, linear, oiiotool, paint, scratchFolder, texture } from './helpers.ts';

const scratch = scratchFolder();
const ramp = paint(37, 35, 4, (x, y) => [x / 64, y / 32, 0.25, 1 - (x + y) / 128]);
const encode = (image, layers = {}) => encodeImage(image, 'exr', { layers }, nodeCodecs);

function withWindow(bytes, name, box) {
  const copy = Buffer.from(bytes);
  copy.set(new Uint8Array(Int32Array.from(box).buffer), copy.indexOf(`${name}\0box2i\0`) + name.length + 11);
  return copy;
}

describe('reading', () => {
  test.each(['none', 'rle', 'zips', 'zip', 'piz', 'pxr24', 'tiled-piz', 'tiled-pxr24', 'multipart'])(
    '%s is exact',
    async (name) => expect(await linear(fixture(`${name}.exr`))).toEqual(ramp),
  );

  test.each(['b44', 'b44a', 'dwaa', 'dwab', 'tiled-dwab'])('%s is close', async (name) => {
    expect(largestDifference((await linear(fixture(`${name}.exr`))).data, ramp.data)).toBeLessThan(0.02);
  });

  test('a texture shows the display window; a measurement keeps the data window', async () => {
    const bytes = withWindow(
      await encode(paint(3, 2, 3, (x, y) => [1 + x + 10 * y, 0, 0])),
      'displayWindow',
      [1, -1, 3, 0],
    );
    const { width, height, data } = await texture(bytes);
    expect([width, height]).toEqual([3, 2]);
    expect([...data.filter((_, i) => i % 4 === 0)]).toEqual([0, 0, 0, 2, 3, 0]);
    expect((await linear(bytes)).data[0]).toBe(1);
  });

  test('a texture has straight alpha', async () => {
    expect([...(await texture(await encode(paint(1, 1, 4, () => [1, 2, 3, 0.5])))).data]).toEqual([2, 4, 6, 0.5]);
  });

  test('a false size is refused', async () => {
    const claim = (side) => texture(withWindow(fixture('zip.exr'), 'dataWindow', [0, 0, side, side]));
    await expect(claim(2 ** 30)).rejects.toThrow(/past the limit/);
    await expect(claim(8000)).rejects.toThrow(/size is false/);
    await expect(claim(35)).rejects.toThrow(/damaged/);
  });

  test('colour comes from the main pass of a layered file', () => {
    const choose = (...names) => chooseChannels(names.map((name) => ({ name }))).sources.map((c) => c?.name);
    const passes = ['V.Albedo', 'V.Combined'].flatMap((pass) => [...'BGR'].map((c) => `${pass}.${c}`));
    expect(choose(...passes)).toEqual(['V.Combined.R', 'V.Combined.G', 'V.Combined.B', undefined]);
    expect(choose('Z')).toEqual(['Z', 'Z', 'Z']);
    expect(() => choose('N.X', 'N.Y', 'N.Z')).toThrow(/none of its channels/);
  });

  test.skipIf(!hasShared).each([
    ['exr/LuminanceChroma/Garden.exr', 0],
    ['envmaps/night.exr', 1e-3],
    // three repeats the chroma samples that are interpolated here.
    ['exr/LuminanceChroma/Flowers.exr', 0.02],
  ])("%s matches three's reader", async (name, tolerance) => {
    const bytes = new Uint8Array(readFileSync(sharedPath('formats', name)));
    const { width, height, data } = await texture(bytes);
    const theirs = new EXRLoader().setDataType(FloatType).parse(bytes.buffer).data;
    let [difference, total] = [0, 0];
    for (let i = 0; i < data.length; i++) {
      const expected = theirs[(height - 1 - Math.floor(i / (4 * width))) * 4 * width + (i % (4 * width))];
      difference += Math.abs(data[i] - Math.max(expected, 0));
      total += expected;
    }
    expect(difference / total).toBeLessThanOrEqual(tolerance);
  });

  test('halves convert both ways', () => {
    const values = halfValues();
    expect([0x3c00, 0xc000, 1, 0x7bff, 0x7c00, 0x7e00].map((i) => values[i])).toEqual([
      1,
      -2,
      2 ** -24,
      65504,
      1 / 0,
      0 / 0,
    ]);
    expect(values.subarray(0, 0x7c00).every((value, bits) => toHalf(value) === bits)).toBe(true);
  });
});

describe('writing', () => {
  test('any floats come back bit for bit', async () => {
    const sides = fc.integer({ min: 1, max: 40 });
    const property = fc.asyncProperty(
      sides,
      sides,
      fc.float32Array({ minLength: 1 }),
      async (width, height, values) => {
        const image = paint(width, height, 3, (x, y) => [x, y, x * y].map((i) => values[i % values.length]));
        expect(await linear(await encode(image))).toEqual(image);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('a smooth picture shrinks', async () => {
    expect((await encode(ramp)).length).toBeLessThan(ramp.data.byteLength / 3);
  });

  test('a layer must have the size of the image', async () => {
    await expect(encode(ramp, { depth: paint(1, 1, 1, () => [0]) })).rejects.toThrow(/"depth" is not the size/);
  });
});

describe.skipIf(!hasOiiotool)('with OpenImageIO', () => {
  test('it finds every layer that was written', async () => {
    const long = 'a layer with a name past thirty-one bytes';
    const layer = (channels, first) => paint(2, 20, channels, (x, y) => [first + x, y, -1, 0.5]);
    const layers = { normal: layer(3, 20), depth: layer(1, 30), albedo: layer(3, 10), [long]: layer(1, 40) };
    writeFileSync(scratch('layers.exr'), await encode(layer(4, 0), layers));
    const names = `R,G,B,A,albedo.R,albedo.G,albedo.B,normal.X,normal.Y,normal.Z,depth.Z,${long}.Y`;
    oiiotool(scratch('layers.exr'), '--ch', names, '-o', scratch('layers.tif'));
    const last = oiiotool('--dumpdata', scratch('layers.tif')).match(/\(1, 19\): (.*)/)[1];
    expect(last.split(' ').map(Number)).toEqual([1, 19, -1, 0.5, 11, 19, -1, 21, 19, -1, 31, 41]);
  });

  test('PIZ with more than 2¹⁴ different words is exact', async () => {
    const image = paint(601, 33, 3, (x, y) => [x / 601 + y * 1e-5, Math.sqrt(x + y / 33), 0]);
    writeFileSync(scratch('wide.exr'), await encode(image));
    oiiotool(scratch('wide.exr'), '--compression', 'piz', '-o', scratch('piz.exr'));
    const bytes = readFileSync(scratch('piz.exr'));
    expect(bytes.length).toBeLessThan(0.9 * image.data.byteLength);
    expect(largestDifference((await linear(bytes)).data, image.data)).toBe(0);
  });

  test('other primaries are converted to Rec. 709', async () => {
    writeFileSync(scratch('red.exr'), await encode(paint(1, 1, 3, () => [0.6274, 0.0691, 0.0164])));
    const rec2020 = '0.708,0.292,0.17,0.797,0.131,0.046,0.3127,0.329';
    oiiotool(scratch('red.exr'), '--attrib:type=float[8]', 'chromaticities', rec2020, '-o', scratch('2020.exr'));
    expect(largestDifference((await texture(readFileSync(scratch('2020.exr')))).data, [1, 0, 0, 1])).toBeLessThan(1e-3);
  });
});
