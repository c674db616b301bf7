import { expect, test } from 'vitest';
import { linearToSrgb } from '../../../src/film/srgb.ts';
import { sampleImage } from '../../../src/formats/pbrt/sampling.ts';
import { combine, toNumber } from '../../../src/formats/pbrt/values.ts';

const SIDE = 256;
const noise = Uint8Array.from({ length: 4 * SIDE * SIDE }, (_, i) => Math.imul(i * i, 0x9e3779b1) >>> 24);

/** A value's linear RGB at each texel of the diagonal. */
function diagonal({ factor, map }) {
  const rgba = new Float64Array(4);
  return Array.from({ length: SIDE }, (_, i) => {
    sampleImage(map, (i + 0.5) / SIDE, (i + 0.5) / SIDE, rgba);
    return factor.map((value, k) => value * rgba[map.channel ?? k]);
  });
}

function expectWithinRounding(value, expected) {
  const wanted = expected.flat();
  const errors = diagonal(value)
    .flat()
    .map((actual, i) => Math.abs(linearToSrgb(actual) - linearToSrgb(wanted[i])));
  expect(255 * Math.max(...errors)).toBeLessThan(0.65);
}

const valueFrom = (srgb, channel?) => ({
  factor: [1, 0.5, 0.25],
  map: { texture: { name: 'noise', width: SIDE, height: SIDE, data: noise, srgb }, channel },
});

test.each([
  [true, undefined],
  [false, undefined],
  [true, 1],
  [true, 3],
])('a formula on one 8-bit image (sRGB %s, channel %s) stays 8-bit', (srgb, channel) => {
  const [value, tint] = [valueFrom(srgb, channel), [0.9, 0.6, 0.3]];
  const formula = (a, b, c) => b * Math.sqrt(a * (1 - c));
  const result = combine({}, [value, { factor: tint }, value], formula);
  expect(result.map.texture.data).toBeInstanceOf(Uint8Array);
  expectWithinRounding(
    result,
    diagonal(value).map((rgb) => rgb.map((x, k) => formula(x, tint[k], x))),
  );
});

test('a formula that passes 1 is not clipped', () => {
  const value = valueFrom(true);
  expectWithinRounding(
    combine({}, [value], (x) => 3 * x),
    diagonal(value).map((rgb) => rgb.map((x) => 3 * x)),
  );
});

test.each([true, false])('a colour image (sRGB %s) read as a number is the weighted sum of its channels', (srgb) => {
  const value = valueFrom(srgb);
  const result = toNumber({}, value, [0.2, 0.7, 0.1]);
  expect(result.map.texture.data).toBeInstanceOf(Uint8Array);
  expectWithinRounding(
    result,
    diagonal(value).map(([r, g, b]) => Array(3).fill(0.2 * r + 0.7 * g + 0.1 * b)),
  );
});
