import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dot, luminance, normalize } from '../../src/scene/math.ts';
import { defaultSky, sunAndSky } from '../../src/scene/sky.ts';

function texels({ map: { width, height, data } }) {
  return Array.from({ length: width * height }, (_, i) => {
    const polar = (Math.PI * (Math.floor(i / width) + 0.5)) / height;
    const azimuth = 2 * Math.PI * (((i % width) + 0.5) / width - 0.5);
    const direction = [Math.sin(polar) * Math.cos(azimuth), Math.cos(polar), Math.sin(polar) * Math.sin(azimuth)];
    return {
      direction,
      color: data.subarray(4 * i),
      solidAngle: (2 * Math.PI ** 2 * Math.sin(polar)) / (width * height),
    };
  });
}

const integrate = (sky, value) => texels(sky).reduce((sum, texel) => sum + value(texel) * texel.solidAngle, 0);

test.each([0, 1, 2])('the default sky has a mean near 1 in channel %i', (k) => {
  expect(Math.abs(integrate(defaultSky(), ({ color }) => color[k]) / (4 * Math.PI) - 1)).toBeLessThan(0.08);
});

test('a clear day has the illuminance of one, a blue zenith, and its glow around the sun', () => {
  const toSun = normalize([1, 2, -1]);
  const { environment, sun } = sunAndSky({ sunDirection: toSun, unit: 1, groundAlbedo: 0.5 });
  const fromSky = integrate(environment, ({ color, direction }) => luminance(color) * Math.max(0, direction[1]));
  expect(luminance(sun.irradiance)).toSatisfy((lux) => lux > 75_000 && lux < 110_000);
  expect(fromSky).toSatisfy((lux) => lux > 10_000 && lux < 35_000);
  const all = texels(environment);
  expect(all[0].color[2]).toBeGreaterThan(1.3 * all[0].color[0]);
  const brightest = all.slice(0, all.length / 2).reduce((a, b) => (luminance(b.color) > luminance(a.color) ? b : a));
  expect(dot(brightest.direction, toSun)).toBeGreaterThan(0.999);
  const ground = (0.5 * (fromSky + luminance(sun.irradiance) * toSun[1])) / Math.PI;
  expect(luminance(all.at(-1).color) / ground).toBeCloseTo(1, 3);
});

test('a low sun is red, and one that has set gives nothing', () => {
  const [red, , blue] = sunAndSky({ sunDirection: [1, 0.05, 0] }).sun.irradiance;
  expect(red).toBeGreaterThan(5 * blue);
  expect(sunAndSky({ sunDirection: [1, -0.1, 0] })).toMatchObject({
    environment: { radiance: [0, 0, 0] },
    sun: { irradiance: [0, 0, 0] },
  });
});

test('every sun and haze gives finite, positive light', () => {
  const check = (degrees, turbidity) => {
    const sunDirection = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180), 0];
    const { environment, sun } = sunAndSky({ sunDirection, turbidity });
    return [environment.map.data, sun.irradiance].every((values) => values.every((v) => v >= 0 && v < 100));
  };
  const property = fc.property(fc.integer({ min: 0, max: 90 }), fc.integer({ min: 0, max: 12 }), check);
  fc.assert(property, {
    seed: 1,
    numRuns: 12,
    examples: [
      [0, 1],
      [90, 10],
    ],
  });
});
