import { expect, test } from 'vitest';
import { identity, luminance, rotation, transformVector, transpose } from '../../../src/scene/math.ts';
import { near, pfm, TRIANGLE, v3, v4 } from './helpers.ts';

const { PI, sin, cos, sqrt, abs, sign } = Math;
const lightOf = async (version, text) => (await version(text)).lights[0];

test('point lights are placed as each version does', async () => {
  const text = 'Scale 2 2 2 LightSource "point" "point from" [1 0 0] "rgb I" [1 2 3]';
  expect(await lightOf(v3, `${text} "rgb scale" [3 2 1]`)).toMatchObject({ position: [1, 0, 0], intensity: [3, 4, 3] });
  expect(await lightOf(v4, `${text} "float power" ${8 * PI}`)).toMatchObject({
    position: [2, 0, 0],
    intensity: near([2, 4, 6]),
  });
});

test('spot and distant lights', async () => {
  const spot = 'Rotate 90 0 1 0 LightSource "spot" "float coneangle" 90';
  expect(await lightOf(v3, spot)).toMatchObject({
    direction: near([1, 0, 0]),
    innerAngle: 85,
    outerAngle: 90,
    falloff: 'quartic',
  });
  expect(await lightOf(v4, `${spot} "float conedeltaangle" 0 "float power" ${2 * PI}`)).toMatchObject({
    intensity: near([1, 1, 1]),
    falloff: 'smooth',
  });
  const sun = await lightOf(
    v4,
    'LightSource "distant" "point3 from" [0 5 0] "point3 to" [0 0 0] "float illuminance" 3',
  );
  expect(sun).toMatchObject({ direction: near([0, -1, 0]), irradiance: [3, 3, 3] });
});

test('v4 scales spectra to luminance 1, and v3 a blackbody to its peak', async () => {
  for (const spectrum of ['"blackbody I" 2700', '"spectrum I" [400 9 700 30]', '"spectrum I" "stdillum-F4"']) {
    expect(luminance((await lightOf(v4, `LightSource "point" ${spectrum} "float scale" 5`)).intensity)).toBeCloseTo(
      5,
      2,
    );
  }
  // At 5200 K the peak is at 557 nm, where the eye's is.
  expect(luminance((await lightOf(v3, 'LightSource "point" "blackbody I" [5200 10]')).intensity)).toBeCloseTo(
    9.85,
    0.7,
  );
});

test('the power of an area light is that of each quadric or triangle', async () => {
  const { instances } = await v4(
    `Scale 2 2 2 AreaLightSource "diffuse" "float power" 100 "bool twosided" true Shape "sphere" ${TRIANGLE}`,
  );
  expect(instances.map(({ material }) => material.emission[0])).toEqual(
    near([100 / (2 * PI * 16 * PI), 100 / (2 * PI * 2)], 3),
  );
  expect(instances[0].material.emitsBothSides).toBe(true);
});

function radianceToward({ radiance, map, transform = identity() }, direction) {
  const [x, y, z] = transformVector(transpose(transform), direction);
  const texel =
    Math.floor((Math.atan2(z, x) / (2 * PI) + 0.5) * map.width) +
    map.width * Math.floor((Math.acos(y) / PI) * map.height);
  return radiance.map((factor, k) => factor * map.data[4 * texel + k]);
}

/** The mappings from image to sphere, where the loader has only their inverses. */
const latLong = (u, v) => [sin(PI * v) * cos(2 * PI * u), sin(PI * v) * sin(2 * PI * u), cos(PI * v)];
function equalArea(s, t) {
  const [u, v] = [2 * s - 1, 2 * t - 1];
  const inside = 1 - abs(u) - abs(v);
  const r = 1 - abs(inside);
  const phi = (((abs(v) - abs(u)) / r + 1) * PI) / 4;
  return [
    sign(u) * cos(phi) * r * sqrt(2 - r * r),
    sign(v) * sin(phi) * r * sqrt(2 - r * r),
    sign(inside) * (1 - r * r),
  ];
}

/** Each texel holds its own direction, plus 1. */
const directions = (width, height, mapping) =>
  pfm(width, height, (x, y) => mapping((x + 0.5) / width, (y + 0.5) / height).map((c) => c + 1));
const SKIES = { 'long.pfm': directions(256, 128, latLong), 'square.pfm': directions(128, 128, equalArea) };

test.each([
  ['v3', v3, '"string mapname" "long.pfm"', 0],
  ['v4', v4, '"string filename" "square.pfm"', 0],
  ['summed', v3, '"string mapname" "long.pfm" LightSource "infinite" "rgb L" [2 2 2]', 2],
])('a %s sky shows each texel in its direction', async (_, version, text, added) => {
  const { environment } = await version(`Rotate 70 1 2 3 LightSource "infinite" ${text}`, SKIES);
  for (let i = 0; i < 50; i++) {
    const local = latLong((i + 1) * 0.618, (i + 0.5) / 50);
    expect(radianceToward(environment, transformVector(rotation([1, 2, 3], 70), local))).toEqual(
      near(
        local.map((c) => c + 1 + added),
        1.3,
      ),
    );
  }
});

test('uniform skies add, and illuminance sets the light on a surface facing up', async () => {
  const uniform = await v4(`LightSource "infinite" "rgb L" [1 2 3] LightSource "infinite" "float illuminance" ${PI}`);
  expect(uniform.environment).toEqual({ radiance: near([2, 3, 4]) });
  const files = {
    'a.pfm': pfm(64, 64, (x, y) => Array(3).fill(equalArea((x + 0.5) / 64, (y + 0.5) / 64)[2] > 0 ? 7 : 1)),
  };
  const { environment } = await v4(`LightSource "infinite" "string filename" "a.pfm" "float illuminance" ${PI}`, files);
  expect(radianceToward(environment, [0, 0, 1])).toEqual(near([1, 1, 1], 2));
});
