import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BLOCK_SIDE, blocksAcross, coverageOf, touches } from '../../src/pipeline/blocks.ts';
import { Film } from '../../src/pipeline/film.ts';

const side = fc.integer({ min: 1, max: 3 * BLOCK_SIDE + 5 });
const allBlocks = (size) => [...Array(blocksAcross(size) * Math.ceil(size.height / BLOCK_SIDE)).keys()];
const areaIn = ({ width, height }) =>
  fc.tuple(fc.nat(width - 1), fc.nat(height - 1), side, side).map(([left, top, across, down]) => {
    return { left, top, width: Math.min(across, width - left), height: Math.min(down, height - top) };
  });
const cases = fc
  .record({ width: side, height: side })
  .chain((size) => fc.record({ size: fc.constant(size), blocks: fc.subarray(allBlocks(size)), area: areaIn(size) }));
const check = (predicate) => fc.assert(fc.property(cases, predicate), { seed: 1, numRuns: 200 });
const pixelsOf = ({ left, top, width, height }) =>
  Array.from({ length: width * height }, (_, i) => [left + (i % width), top + Math.floor(i / width)]);

test('some blocks and all the others cover each pixel once, also past the border', () =>
  check(({ size, blocks }) => {
    const area = { left: -4, top: -4, width: size.width + 8, height: size.height + 8 };
    const others = coverageOf(
      allBlocks(size).filter((block) => !blocks.includes(block)),
      size,
      area,
    );
    return coverageOf(blocks, size, area).every((share, i) => share >= 0 && Math.abs(share + others[i] - 1) < 1e-6);
  }));

test("a pixel's coverage is its own block's in the middle, and does not depend on the tile", () =>
  check(({ size, blocks, area }) => {
    const [whole, part] = [{ left: 0, top: 0, ...size }, area].map((within) => coverageOf(blocks, size, within));
    return pixelsOf(area).every(([x, y], i) => {
      const isMiddle = [x, y].every((at) => Math.abs((at % BLOCK_SIDE) - BLOCK_SIDE / 2) < BLOCK_SIDE / 4);
      const block = Math.floor(y / BLOCK_SIDE) * blocksAcross(size) + Math.floor(x / BLOCK_SIDE);
      return part[i] === whole[y * size.width + x] && (!isMiddle || part[i] === Number(blocks.includes(block)));
    });
  }));

test('blocks touch just the areas that they cover a pixel of', () =>
  check(
    ({ size, blocks, area }) =>
      touches(blocks, size, area) === coverageOf(blocks, size, area).some((share) => share > 0),
  ));

test('the film is the weighted mean of passes that light some pixels, in any order of tiles', () => {
  const size = { width: 5, height: 2 };
  const tiles = [0, 3].map((left) => ({ sheet: 0, area: { left, top: 0, width: left ? 2 : 3, height: 2 } }));
  const pixel = (least) => fc.record({ value: fc.nat(100), weight: fc.integer({ min: least, max: 3 }) });
  const pass = (least) =>
    fc.record({
      pixels: fc.array(pixel(least), { minLength: 10, maxLength: 10 }),
      order: fc.shuffledSubarray([0, 1], { minLength: 2 }),
    });
  const rays = { shadow: 0, other: 0 };
  const property = fc.property(pass(1), fc.array(pass(0), { maxLength: 5 }), (first, later) => {
    const passes = [first, ...later];
    const film = new Film({ size, tiles, groups: 1 });
    for (const [i, { pixels, order }] of passes.entries()) {
      for (const tile of order) {
        const { area } = tiles[tile];
        const image = (read) => ({
          ...area,
          channels: 1,
          data: Float32Array.from(pixelsOf(area), ([x, y]) => read(pixels[5 * y + x])),
        });
        // What a pass leaves in a pixel that it does not light must not matter.
        const values = image(({ value, weight }) => (weight > 0 ? value : Number.NaN));
        const buffers = {
          colour: values,
          squaredBias: values,
          variance: values,
          rawVariance: values,
          samples: image(({ weight }) => weight),
        };
        film.add({ tile, pass: i, round: i, group: 0 }, { buffers, rays, passRays: rays });
      }
    }
    const [sheet] = film.groups[0].sheets;
    expect(film.passes).toBe(passes.length);
    for (let at = 0; at < 10; at++) {
      const sum = (term) => passes.reduce((total, { pixels }) => total + term(pixels[at]), 0);
      const mean = (power) => sum(({ value, weight }) => value * weight ** power) / sheet.samples.data[at] ** power;
      expect(sheet.samples.data[at]).toBe(sum(({ weight }) => weight));
      for (const [name, power] of Object.entries({ colour: 1, squaredBias: 1.7, variance: 2, rawVariance: 2 }))
        expect(sheet[name].data[at]).toBeCloseTo(mean(power), 3);
    }
  });
  fc.assert(property, { seed: 1 });
});
