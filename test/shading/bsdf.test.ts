import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createMaterial } from '../../src/scene/material.ts';
import { radians, scale } from '../../src/scene/math.ts';
import { directionScore, GRID, GRID_SOLID_ANGLE, SIGNIFICANT } from '../kernels/chi-square.ts';
import { meanOf, openLab } from '../kernels/lab.ts';
import { card, expectNear, grey, put, texture } from '../stage.ts';

/** Looks at a card from this many degrees off its normal; past 90, from behind. */
async function look(material, degrees) {
  const { probe } = await openLab({ instances: [put(card(), material)] });
  const [sin, cos] = [Math.sin(radians(degrees)), Math.cos(radians(degrees))];
  const point = [0.8 * sin, 0.6 * sin, cos];
  const ray = { point, direction: scale(point, -1) };
  return {
    sample: (count) => probe('sampleBsdf', { ...ray, count }),
    evaluate: (directions = GRID) => probe('evaluateBsdf', { ...ray, directions }),
  };
}

const GLASS = { transmission: 1, roughness: 0.6 };
const TILT = { texture: texture(1, 1, () => [0.7, 0.4, 0.9, 1]) };
const leaning = (degrees) => ({
  texture: texture(1, 1, () => [(1 + Math.sin(radians(degrees))) / 2, 0.5, (1 + Math.cos(radians(degrees))) / 2, 1]),
});
const SHAPED_GLASS = { ...GLASS, specularOnGlass: true, specular: 0.6, specularColor: [4, 1, 0] };
const ROUGH = {
  diffuse: {},
  metal: { metallic: 1, roughness: 0.5 },
  'very rough metal': { metallic: 1, roughness: 1 },
  plastic: { specular: 1, roughness: 0.5 },
  varnish: { specular: 1, roughness: 0.5, varnished: true },
  coat: { clearcoat: 1, clearcoatRoughness: 0.45 },
  glass: GLASS,
  'thin glass': { ...GLASS, thin: true },
  mixture: { ...GLASS, transmission: 0.5, metallic: 0.3, specular: 1, clearcoat: 0.7, clearcoatRoughness: 0.45 },
  sheen: { sheenColor: [1, 0.6, 0.3], sheenRoughness: 0.7 },
  'fine sheen': { sheenColor: [1, 1, 1], sheenRoughness: 0.3, specular: 1, roughness: 0.6 },
  'brushed metal': { metallic: 1, roughness: 0.45, anisotropy: 0.8, anisotropyRotation: 0.4 },
  'brushed pane': { ...GLASS, thin: true, anisotropy: 0.6 },
  leaf: { diffuseTransmission: 0.4, diffuseTransmissionColor: [1, 0.8, 0.1], specular: 1, roughness: 0.5 },
  'dispersing glass': { ...GLASS, dispersion: 5 },
  'dense coat': { clearcoat: 1, clearcoatRoughness: 0.5, clearcoatIor: 2.2 },
  'two parts': {
    mixAmount: 0.3,
    mixParts: [{ diffuseTransmission: 0.5 }, { metallic: 1, roughness: 0.5, clearcoat: 1 }].map((part) =>
      createMaterial({ baseColor: grey(1), ...part }),
    ),
  },
  'smooth coat and partial alpha': { metallic: 0.5, roughness: 0.6, clearcoat: 1, opacity: 0.7 },
};
const SMOOTH = {
  mirror: { metallic: 1, roughness: 0 },
  'smooth plastic': { specular: 1, roughness: 0 },
  'smooth glass': { transmission: 1, roughness: 0 },
  pane: { transmission: 1, roughness: 0, thin: true },
};
/** Under a film the base gets only what the most reflected colour leaves, so these are not white in a furnace. */
const FILMS = {
  'filmed plastic': { specular: 1, roughness: 0.5, metallic: 0.4, iridescence: 0.8 },
  'filmed glass': { ...GLASS, iridescence: 1, iridescenceIor: 2 },
};
const ANGLES = [10, 70, 125, 160];

describe('sampling follows the density, and its weights add up to the integral', () => {
  test.each(
    Object.entries({
      ...ROUGH,
      ...FILMS,
      'normal map': { ...ROUGH.mixture, normalMap: TILT },
      'steep normal map': { normalMap: leaning(60) },
      'steep normal map on metal': { ...ROUGH.metal, normalMap: leaning(60) },
      'glass with a tinted reflection': SHAPED_GLASS,
      'pane that absorbs its reflection': { ...SHAPED_GLASS, specularAbsorbs: true, thin: true },
      'coat normal map': { ...ROUGH.coat, clearcoatNormalMap: TILT },
    }),
  )('%s', async (_, fields) => {
    for (const degrees of ANGLES) {
      const bsdf = await look({ baseColor: [0.8, 0.5, 0.2], ...fields }, degrees);
      const [samples, values] = [await bsdf.sample(60_000), await bsdf.evaluate()];
      expect(
        directionScore(samples, (i) => values[8 * i + 3]),
        `${degrees}°`,
      ).toBeLessThan(SIGNIFICANT);
      let red = 0;
      for (let at = 0; at < values.length; at += 8) red += values[at] * GRID_SOLID_ANGLE;
      expectNear(
        meanOf(samples, (sample) => (sample[3] > 0 ? sample[4] : 0)),
        red,
        0.01,
      );
    }
  });

  test.each([
    ['roughness', { roughness: 0.62 }],
    ['index', { ior: 1.53 }],
  ])('the test notices a slightly wrong %s', async (_, change) => {
    const samples = await (await look(GLASS, 70)).sample(60_000);
    const values = await (await look({ ...GLASS, ...change }, 70)).evaluate();
    expect(directionScore(samples, (i) => values[8 * i + 3])).toBeGreaterThan(SIGNIFICANT);
  });
});

describe('a white furnace', () => {
  async function albedosOf(fields) {
    const albedos = [];
    for (const degrees of [0, 45, 80, 100, 135, 180]) {
      const samples = await (await look({ ...fields, baseColor: grey(1) }, degrees)).sample(20_000);
      albedos.push(meanOf(samples, (sample) => sample[4]));
    }
    return albedos;
  }

  const lossless = { ...ROUGH, ...SMOOTH, 'thin mixture': { ...ROUGH.mixture, thin: true } };
  test.each(Object.entries(lossless))('hides white %s', async (_, fields) => {
    expectNear(await albedosOf(fields), Array(6).fill(1), 0.02);
  });

  test.each([
    [0.2, 1.5],
    [1, 1.5],
    [0.5, 1.1],
    [0.8, 2.4],
  ])('hides solid glass of roughness %f and index %f', async (roughness, ior) => {
    expectNear(await albedosOf({ ...GLASS, roughness, ior }), Array(6).fill(1), 0.02);
  });

  test.each([0, 0.7, 1.3])('hides a mirror that is brushed at %f radians', async (anisotropyRotation) => {
    const albedos = await albedosOf({ metallic: 1, roughness: 0, anisotropy: 0.9, anisotropyRotation });
    expectNear(albedos, Array(6).fill(1), 0.02);
  });

  test.each([15, 25, 45, 60, 80])('hides surfaces whose normal map leans by %i°', async (degrees) => {
    for (const fields of [ROUGH.diffuse, ROUGH.metal, ROUGH.plastic]) {
      expectNear(await albedosOf({ ...fields, normalMap: leaning(degrees) }), Array(6).fill(1), 0.035);
    }
  });

  test.each([true, false])('hides glass that reflects nothing, thin: %s', async (thin) => {
    // The light of repeated bounces is tabulated for plain glass, and fits this less well.
    expectNear(await albedosOf({ ...GLASS, thin, specularOnGlass: true, specular: 0 }), Array(6).fill(1), 0.05);
  });

  test('shows no material brighter than itself', async () => {
    const share = fc.oneof(
      fc.constantFrom(0, 1),
      fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100),
    );
    const material = fc.record({
      ...Object.fromEntries(
        [
          'metallic',
          'roughness',
          'specular',
          'transmission',
          'clearcoat',
          'clearcoatRoughness',
          'anisotropy',
          'iridescence',
          'diffuseTransmission',
          'sheenRoughness',
          'dispersion',
        ].map((name) => [name, share]),
      ),
      baseColor: fc.tuple(fc.constant(1), share, share),
      sheenColor: fc.tuple(share, share, share),
      ior: fc.constantFrom(0.75, 1, 1.01, 1.33, 2.4),
      thin: fc.boolean(),
      varnished: fc.boolean(),
    });
    const property = fc.asyncProperty(material, fc.constantFrom(0, 60, 89, 91, 140), async (fields, degrees) => {
      const samples = await (await look(fields, degrees)).sample(20_000);
      expect(samples.every(Number.isFinite)).toBe(true);
      expect(meanOf(samples, (sample) => sample[4])).toBeLessThan(1.03);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

test('smooth glass follows Snell and Fresnel', async () => {
  const brewster = Math.atan(1.5);
  const samples = await (
    await look({ ...SMOOTH['smooth glass'], baseColor: grey(1) }, (brewster * 180) / Math.PI)
  ).sample(40_000);
  // At Brewster's angle the two rays are at right angles, and one polarisation is not reflected at all.
  expectNear(
    meanOf(samples, ([, , z]) => Number(z > 0)),
    Math.cos(2 * brewster) ** 2 / 2,
    0.004,
  );
  expectNear(
    meanOf(samples, ([, , z]) => Math.abs(z - (z > 0 ? Math.cos(brewster) : -Math.sin(brewster)))),
    0,
    1e-5,
  );
  const inside = await (await look(SMOOTH['smooth glass'], 135)).sample(100);
  expect(meanOf(inside, ([, , z]) => Number(z < 0))).toBe(1);
});
