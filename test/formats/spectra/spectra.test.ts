import { expect, test } from 'vitest';
import { conductorColor, namedConductor } from '../../../src/formats/spectra/conductors.ts';
import { namedIor } from '../../../src/formats/spectra/dielectrics.ts';
import { namedIlluminant } from '../../../src/formats/spectra/illuminants.ts';
import {
  blackbody,
  emissionToRgb,
  normalizedBlackbody,
  reflectanceToRgb,
  sampledSpectrum,
} from '../../../src/formats/spectra/spectrum.ts';
import { luminance, scale } from '../../../src/scene/math.ts';
import { near } from '../pbrt/helpers.ts';

test('a flat spectrum is illuminant E as light, and grey as a reflectance', () => {
  expect(emissionToRgb(() => 1)).toEqual(near([1.205, 0.948, 0.909], 2));
  expect(reflectanceToRgb(() => 0.3)).toEqual(near([0.3, 0.3, 0.3]));
});

test("Planck's law integrates to the Stefan-Boltzmann law, and peaks at 1 when normalized", () => {
  const [radiance, normalized] = [blackbody(5000), normalizedBlackbody(5000)];
  const wavelengths = Array.from({ length: 50_000 }, (_, i) => i + 1);
  const total = wavelengths.reduce((sum, nm) => sum + radiance(nm), 0);
  expect((Math.PI * total) / (5.670374e-8 * 5000 ** 4)).toBeCloseTo(1, 3);
  expect(Math.max(...wavelengths.slice(0, 2000).map(normalized))).toBeCloseTo(1, 5);
  expect(emissionToRgb(normalizedBlackbody(0))).toEqual([0, 0, 0]);
});

test('a blackbody at 2856 K is illuminant A, and D65 is white', () => {
  const color = emissionToRgb(blackbody(2856));
  expect(scale(color, 1 / luminance(color))).toEqual(near(namedIlluminant('A'), 1.5));
  expect(namedIlluminant('D65')).toEqual(near([1, 1, 1], 3));
});

test('samples are joined in order of wavelength', () => {
  const pairs = [600, 3, 400, 1];
  expect([300, 400, 450, 600, 700].map(sampledSpectrum(pairs))).toEqual([0, 1, 1.5, 3, 0]);
  expect([300, 700].map(sampledSpectrum(pairs, 'hold'))).toEqual([1, 3]);
});

test('metals have their known colours', () => {
  expect(conductorColor(namedConductor('Al'))).toEqual(near([0.92, 0.92, 0.92], 1.5));
  expect(conductorColor(namedConductor('Au_palik'))).toEqual(near([0.97, 0.79, 0.32], 1));
  expect(conductorColor(namedConductor('CuZn'))).toEqual(near([0.91, 0.78, 0.42], 1));
  expect(conductorColor({ eta: [1.5, 1.5, 1.5], k: [0, 0, 0] })).toEqual(near([0.04, 0.04, 0.04]));
});

test('unknown names give nothing', () => {
  expect(namedIor('Water')).toBe(1.333);
  for (const find of [namedIor, namedConductor, namedIlluminant]) expect(find('constructor')).toBeUndefined();
});
