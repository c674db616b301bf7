import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { applyCurve, tabulate } from '../../src/film/curve.ts';
import { toDisplay } from '../../src/film/display.ts';
import { autoExposure } from '../../src/film/exposure.ts';
import { falseColour } from '../../src/film/false-colour.ts';
import { linearToSrgb, srgbToLinear } from '../../src/film/srgb.ts';
import { TONE_MAPPINGS, toneMap } from '../../src/film/tone-mapping.ts';
import { luminance } from '../../src/scene/math.ts';
import { largestDifference, paint } from '../formats/images/helpers.ts';

const PLAIN = { toneMapping: 'linear', exposure: 0 };

function mapped(rgb, toneMapping) {
  const values = Float32Array.from(rgb);
  toneMap(values, toneMapping);
  return [...values];
}

describe('tone mapping', () => {
  test('a table agrees with its function', () => {
    const srgb = (x) => linearToSrgb(Math.min(x, 1));
    const curve = tabulate(srgb);
    const property = fc.property(fc.float32Array(), (inputs) => {
      const outputs = inputs.slice();
      applyCurve(outputs, curve);
      return (
        largestDifference(
          outputs,
          [...inputs].map((x) => (x > 0 ? srgb(x) : 0)),
        ) < 1e-5
      );
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test.each(TONE_MAPPINGS)('%s takes greys from black to white, in order and without a tint', (toneMapping) => {
    const greys = Array.from({ length: 60 }, (_, i) => mapped(Array(3).fill(2 ** (i / 3 - 16)), toneMapping));
    expect(greys.every(([r, g, b]) => Math.abs(r - g) + Math.abs(b - g) < 2e-3 * Math.abs(g) + 1e-6)).toBe(true);
    expect(greys.every(([, g], i) => !i || g >= greys[i - 1][1])).toBe(true);
    const { data } = toDisplay(
      paint(5, 1, 1, (x) => [[0, -1, 0 / 0, 1e30, 1 / 0][x]]),
      { toneMapping, exposure: 0 },
    );
    expect([...data.subarray(0, 9)]).toEqual(Array(9).fill(0));
    expect(Math.min(...data.subarray(9))).toBeGreaterThanOrEqual(254);
  });

  test('middle grey lands where each formula puts it', () => {
    const greys = ['aces', 'agx', 'neutral'].map((name) => mapped([0.18, 0.18, 0.18], name)[1]);
    expect(largestDifference(greys, [0.2131, 0.2145, 0.14])).toBeLessThan(5e-4);
  });

  test('Neutral gives back base colours under its 4% reflection', () => {
    expect(largestDifference(mapped([0.74, 0.34, 0.14], 'neutral'), [0.7, 0.3, 0.1])).toBeLessThan(1e-6);
  });
});

describe('display', () => {
  test('exact codes survive the dither', () => {
    const { data } = toDisplay(
      paint(256, 32, 1, (x) => [srgbToLinear(x / 255)]),
      PLAIN,
    );
    expect(data.every((code, i) => code === Math.floor(i / 3) % 256)).toBe(true);
  });

  test('the dither keeps the mean between two codes', () => {
    const { data } = toDisplay(
      paint(64, 64, 1, () => [srgbToLinear(100.3 / 255)]),
      PLAIN,
    );
    expect(data.reduce((sum, code) => sum + code, 0) / data.length).toBeCloseTo(100.3, 1);
  });

  test('exposure is in stops, and alpha comes out straight', () => {
    const image = paint(2, 1, 4, (x) => (x ? [0, 0, 0, 0] : [srgbToLinear(0.8) / 20, 0, 0.05, 0.2]));
    expect([...toDisplay(image, { ...PLAIN, exposure: 2 }).data]).toEqual([204, 0, 255, 51, 0, 0, 0, 0]);
  });

  test('wrong options are refused', () => {
    const image = paint(1, 1, 1, () => [1]);
    expect(() => toDisplay(image, { toneMapping: 'vivid' })).toThrow(/one of agx/);
    expect(() => toDisplay(image, { exposure: Number.NaN })).toThrow(/finite/);
  });
});

describe('automatic exposure', () => {
  const wall = (x, y) => [1, 0.8, 0.5].map((tint) => tint * (1.2 + Math.sin(x / 3) * Math.cos(y / 2)));
  const lit = (scale) => paint(100, 100, 3, (x, y) => wall(x, y).map((value) => value * scale));
  const usual = autoExposure(lit(1));

  test('follows the scale of the lights', () => {
    const property = fc.property(fc.double({ min: -60, max: 60, noNaN: true }), (stops) => {
      expect(autoExposure(lit(2 ** stops))).toBeCloseTo(usual - stops, 4);
    });
    fc.assert(property, { seed: 1, numRuns: 10 });
    const [dim, bright] = [1, 10_000].map((scale) => toDisplay(lit(scale)).data);
    expect(largestDifference(dim, bright)).toBeLessThanOrEqual(1);
    expect(dim.filter((code, i) => code !== bright[i]).length).toBeLessThan(dim.length / 1000);
  });

  test.each([
    ['a black background', 90, [0, 0, 0, 1]],
    ['a dim backdrop', 90, [1e-4, 1e-4, 1e-4, 1]],
    ['a transparent background', 90, [0, 0, 0, 0]],
    ['a large lamp', 60, [500, 500, 500, 1]],
    ['broken pixels', 50, [0 / 0, 1 / 0, 0, 1]],
  ])('is not moved by %s', (_, columns, colour) => {
    const image = paint(100, 100, 4, (x, y) => (x < columns ? colour : [...wall(x, y), 1]));
    expect(Math.abs(autoExposure(image) - usual)).toBeLessThan(0.2);
  });

  test("holds a spot's pool above its faint bounce, but lets a window or a glint burn out", () => {
    const withPatch = (columns, factor) =>
      paint(100, 100, 3, (x, y) => wall(x, y).map((value) => (x < columns ? value * factor : value)));
    expect(autoExposure(withPatch(12, 2 ** 11))).toBeCloseTo(usual - 10, 0);
    expect(usual - autoExposure(withPatch(5, 2 ** 7))).toBeLessThan(0.5);
    const glint = paint(100, 100, 3, (x, y) => wall(x, y).map((value) => (x < 5 && y < 5 ? value * 1e6 : value)));
    expect(usual - autoExposure(glint)).toBeLessThan(0.2);
  });

  test('copes with black, even and one-pixel pictures', () => {
    expect(autoExposure(paint(4, 4, 3, () => [0, 0, 0]))).toBe(0);
    for (const side of [1, 9]) expect(50 * 2 ** autoExposure(paint(side, side, 1, () => [50]))).toBeCloseTo(0.33);
  });
});

test('the false-colour ramp brightens all the way, and clamps', () => {
  const ramp = Array.from({ length: 101 }, (_, i) => luminance(falseColour(i / 100)));
  expect(ramp.every((value, i) => !i || value > ramp[i - 1])).toBe(true);
  expect([-1, Number.NaN, 7].map(falseColour)).toEqual([0, 0, 1].map(falseColour));
});
