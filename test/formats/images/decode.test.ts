import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { srgbToLinear } from '../../../src/film/srgb.ts';
import { encodeImage } from '../../../src/formats/images/encode.ts';
import { nodeCodecs } from '../../../src/node/images-codecs.ts';
import { InputError } from '../../../src/scene/errors.ts';
import { bytesOf, fixture, largestDifference, linear, paint, texture } from './helpers.ts';

const texels = async (bytes, srgb = false) => [...(await texture(bytes, srgb)).data];
const reds = async (bytes) => (await texels(bytes)).filter((_, i) => i % 4 === 0);
const raw = (data, width, channels) =>
  sharp(data, { raw: { width, height: data.length / width / channels, channels } });
const ramp = paint(37, 35, 4, (x, y) => [x / 64, Math.min(y / 32, 1), 0.25, 1 - (x + y) / 128]);

function tga({ kind = 2, bits = 24, flags = 0x20, width = 2, height = 1, palette = [] }, body) {
  const map = [palette.length ? 1 : 0, kind, 5, 0, palette.length / 3, 0, 24];
  return bytesOf([2, ...map, 0, 0, 0, 0, width, width >> 8, height, height >> 8, bits, flags], 'id', palette, body);
}

function ktx2(vkFormat, width, level, { scheme = 0, faces = 1, size = level.length } = {}) {
  const header = Uint32Array.of(vkFormat, 1, width, 1, 0, 0, faces, 1, scheme, 0, 0, 0, 0, 0, 0, 0, 0);
  const index = Uint32Array.of(104, 0, level.length, 0, size, 0);
  return bytesOf([0xab], 'KTX 20', [0xbb, 13, 10, 26, 10], header.buffer, index.buffer, level);
}

describe('PNG, JPEG and WebP', () => {
  test('grey, palette and alpha all become straight RGBA', async () => {
    const colours = [255, 0, 0, 255, 10, 200, 30, 128];
    expect(await texels(await raw(Uint8Array.from(colours), 2, 4).png({ palette: true }).toBuffer())).toEqual(colours);
    expect(await texels(await raw(Uint8Array.from(colours), 2, 4).webp({ lossless: true }).toBuffer())).toEqual(
      colours,
    );
    const grey = await raw(Uint8Array.of(7, 99), 1, 2).toColourspace('b-w').png().toBuffer();
    expect(await texels(grey)).toEqual([7, 7, 7, 99]);
  });

  test('16 bits become linear floats', async () => {
    const codes = [30001, 30002, 1, 40000];
    const bytes = await raw(Uint16Array.from(codes), 1, 4).toColourspace('rgb16').png().toBuffer();
    const values = codes.map((code) => code / 65535);
    expect(largestDifference(await texels(bytes), values)).toBeLessThan(1e-7);
    const decoded = [...values.slice(0, 3).map(srgbToLinear), values[3]];
    expect(largestDifference(await texels(bytes, true), decoded)).toBeLessThan(1e-7);
    expect((await texture(bytes, true)).srgb).toBe(false);
  });

  test('a JPEG may be progressive, turned by a tag, or have stray bytes', async () => {
    const source = raw(new Uint8Array(6 * 3).fill(90), 3, 3).withMetadata({ orientation: 6 });
    const bytes = await source.jpeg({ progressive: true }).toBuffer();
    const scan = bytes.indexOf(Buffer.of(0xff, 0xda));
    for (const file of [bytes, bytesOf(bytes.subarray(0, scan), [1, 2, 3], bytes.subarray(scan))]) {
      expect(await texture(file, true)).toMatchObject({ width: 3, height: 2, srgb: true });
      expect(await reds(file)).toEqual(Array(6).fill(90));
    }
  });

  test('a false size is refused', async () => {
    const png = await raw(new Uint8Array(3), 1, 3).png().toBuffer();
    png.writeUInt32BE(30_000, 16);
    png.writeUInt32BE(4_000, 20);
    await expect(texture(png)).rejects.toThrow(/cut short/);
    png.writeUInt32BE(30_000, 20);
    await expect(texture(png)).rejects.toThrow(/30000×30000 pixels is past the limit/);
    const jpeg = await raw(new Uint8Array(3), 1, 3).jpeg().toBuffer();
    jpeg.writeUInt16BE(500, jpeg.indexOf(Buffer.of(0xff, 0xc0)) + 5);
    await expect(texture(jpeg)).rejects.toThrow(InputError);
  });
});

describe('TGA', () => {
  test.each([
    [0x20, [1, 2, 3, 4]],
    [0x00, [3, 4, 1, 2]],
    [0x30, [2, 1, 4, 3]],
    [0x10, [4, 3, 2, 1]],
  ])('origin %d', async (flags, expected) => {
    expect(await reds(tga({ kind: 3, bits: 8, height: 2, flags }, [1, 2, 3, 4]))).toEqual(expected);
  });

  test('depths, palettes and runs', async () => {
    expect(await texels(tga({ width: 1, bits: 32 }, [1, 2, 3, 4]))).toEqual([3, 2, 1, 4]);
    expect(await texels(tga({ width: 1, bits: 16 }, [0x1f, 0x7c]))).toEqual([255, 0, 255, 255]);
    expect(await reds(tga({ kind: 1, bits: 8, palette: [0, 0, 7, 0, 0, 9] }, [6, 5]))).toEqual([9, 7]);
    expect(await reds(tga({ kind: 10, height: 2 }, [0x82, 0, 0, 5, 0, 0, 0, 6]))).toEqual([5, 5, 5, 6]);
  });

  test('an alpha of zero throughout means opaque', async () => {
    expect(await texels(tga({ width: 1, bits: 32 }, [1, 2, 3, 0]))).toEqual([3, 2, 1, 255]);
  });

  test('a colour outside the palette is refused', async () => {
    await expect(texture(tga({ kind: 1, bits: 8, palette: [0, 0, 7] }, [5, 6]))).rejects.toThrow(/colour 6/);
  });
});

describe('HDR', () => {
  const pixels = [1, 2, 3, 4, 5, 6].flatMap((red) => [red, 0, 0, 136]);

  test.each([
    ['-Y 2 +X 3', [1, 2, 3, 4, 5, 6]],
    ['+Y 2 +X 3', [4, 5, 6, 1, 2, 3]],
    ['-Y 2 -X 3', [3, 2, 1, 6, 5, 4]],
    ['+X 3 -Y 2', [1, 3, 5, 2, 4, 6]],
  ])('orientation %s', async (size, expected) => {
    expect(await reds(bytesOf(`#?RGBE\r\n\r\n${size}\r\n`, pixels))).toEqual(expected);
  });

  test('the old run-length coding', async () => {
    expect(await reds(bytesOf('#?RADIANCE\n\n-Y 1 +X 3\n', [128, 0, 0, 130, 1, 1, 1, 2]))).toEqual([2, 2, 2]);
  });

  test('a round trip is within half a step', async () => {
    const values = fc.array(fc.float({ min: 2 ** -60, max: 2 ** 60, noNaN: true }), { minLength: 1, maxLength: 5 });
    const counts = fc.integer({ min: 1, max: 300 });
    const property = fc.asyncProperty(counts, counts, values, async (width, run, levels) => {
      const level = (x) => levels[Math.floor(x / (run % 2 ? 1 : run)) % levels.length];
      const image = paint(width, 2, 3, (x, y) => [level(x), (level(x) * y) / 3, 0]);
      const { data } = await linear(await encodeImage(image, 'hdr', {}, nodeCodecs));
      expect(data.every((value, i) => Math.abs(value - image.data[i]) <= image.data[i - (i % 3)] / 255)).toBe(true);
    });
    await fc.assert(property, { seed: 2, numRuns: 60 });
  });
});

describe('PFM', () => {
  const little = (...values) => Float32Array.from(values).buffer;

  test('grey, both byte orders, the scale, and rows from the bottom', async () => {
    expect(await reds(bytesOf('Pf\n1 2\n-1.0\n', little(1, 2)))).toEqual([2, 1]);
    expect(await texels(bytesOf('PF\n1 1\n2\n', Buffer.from(little(1, 2, 3)).swap32()))).toEqual([2, 4, 6, 1]);
  });

  test.each(['Pf\r\n1 1\r\n-1\r\n', 'Pf 1 1 -1 ', 'Pf\n# note\n1\n1\n-1 \n'])('header %j', async (header) => {
    // The first byte of this float is a space.
    expect(await reds(bytesOf(header, [0x20, 0, 0x80, 0x3f]))).toEqual([1 + 2 ** -18]);
  });

  test('textures are cleaned, and measurements are not', async () => {
    const bytes = bytesOf('PF\n2 1\n-1\n', little(0 / 0, 1 / 0, -1 / 0, -2, 50, 3));
    expect(await texels(bytes)).toEqual([0, 50, 0, 1, 0, 50, 3, 1]);
    expect([...(await linear(bytes)).data]).toEqual([0 / 0, 1 / 0, -1 / 0, -2, 50, 3]);
  });
});

describe('KTX2', () => {
  test.each([
    ['etc1s', 24],
    ['uastc', 12],
    ['uastc-zstd', 12],
  ])('%s', async (name, tolerance) => {
    const expected = ramp.data.map((value) => 255 * value);
    expect(largestDifference(await texels(fixture(`${name}.ktx2`)), expected)).toBeLessThan(tolerance);
  });

  test('UASTC HDR', async () => {
    const expected = paint(37, 35, 4, (x, y) => [x / 64, y / 32, 0.25, 1]).data;
    expect(largestDifference(await texels(fixture('uastc-hdr.ktx2')), expected)).toBeLessThan(0.08);
  });

  test('plain formats', async () => {
    expect(await texels(ktx2(44, 1, [1, 2, 3, 4]))).toEqual([3, 2, 1, 4]);
    expect(await texels(ktx2(76, 1, [0, 0x40]))).toEqual([2, 2, 2, 1]);
    expect(await texels(ktx2(23, 1, deflateSync(Buffer.of(1, 2, 3)), { scheme: 3, size: 3 }))).toEqual([1, 2, 3, 255]);
    const zstdFrame = [0x28, 0xb5, 0x2f, 0xfd, 0x20, 2, 0x11, 0, 0, 8, 9];
    expect(await texels(ktx2(16, 1, zstdFrame, { scheme: 2, size: 2 }))).toEqual([8, 9, 0, 255]);
  });

  test('refusals', async () => {
    await expect(texture(ktx2(145, 4, Array(16).fill(0)))).rejects.toThrow(/format 145 is not supported/);
    await expect(texture(ktx2(9, 1, [0], { faces: 6 }))).rejects.toThrow(/cube maps/);
    await expect(texture(ktx2(9, 2, [0]))).rejects.toThrow(/don't match/);
  });
});

describe('bad files', async () => {
  const samples = [
    ...readdirSync(join(import.meta.dirname, 'fixtures'))
      .filter((name) => /(?<!multipart)\.(exr|ktx2)$/.test(name))
      .map((name) => [name, fixture(name)]),
    ['tga', tga({ kind: 10, height: 2 }, [0x82, 0, 0, 5, 0, 0, 0, 6])],
  ];
  for (const format of ['png', 'jpeg', 'webp', 'hdr', 'pfm']) {
    samples.push([format, await encodeImage(ramp, format, {}, nodeCodecs)]);
  }

  test.each([
    ['', /sample: the file is empty/],
    ['GIF89a', /GIF images are not supported/],
    ['version https://git-lfs.github.com/spec/v1', /Git LFS pointer/],
    ['<html>', /not an image/],
    ['PF\n40000 1\n-1\n', /past the limit/],
    ['#?RADIANCE\n\n-Y 8000 +X 16000\n', /cut short/],
  ])('%j', (text, reason) => expect(texture(bytesOf(text))).rejects.toThrow(reason));

  test.each(samples)('truncated %s is refused', async (_, bytes) => {
    for (const share of [0.02, 0.1, 0.3, 0.6, 0.9]) {
      await expect(texture(bytes.slice(0, share * bytes.length))).rejects.toThrow(InputError);
    }
  });

  test.each(samples)('changed %s is refused or comes out clean', async (_, bytes) => {
    const position = fc.oneof(fc.nat(Math.min(bytes.length, 600) - 1), fc.nat(bytes.length - 1));
    const property = fc.asyncProperty(
      fc.array(fc.tuple(position, fc.nat(255)), { minLength: 1, maxLength: 3 }),
      async (changes) => {
        const changed = Uint8Array.from(bytes);
        for (const [at, value] of changes) changed[at] = value;
        const result = await texture(changed).catch((error) => error);
        if (result instanceof InputError) return !/undefined|allocation|Invalid (typed )?array/.test(result.message);
        const { width, height, data } = result;
        return data.length === 4 * width * height && data.every((value) => value >= 0 && Number.isFinite(value));
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });
});
