// Suns with a disc, lamps with a radius, and measured profiles.
import { describe, expect, test } from 'vitest';
import { Channel } from '../../src/backends/cpu/generated/layouts.ts';
import { dot, normalize, radians, rotation, scaling, translation } from '../../src/scene/math.ts';
import { tabulateProfile } from '../../src/scene/profile.ts';
import { createScene } from '../../src/scene/scene.ts';
import { validateScene } from '../../src/scene/validate.ts';
import { directionScore, GRID, SIGNIFICANT } from '../kernels/chi-square.ts';
import { meanOf, openLab } from '../kernels/lab.ts';
import { pixel, snap } from '../render/pictures.ts';
import { camera, card, expectNear, grey, pointLight, put } from '../stage.ts';

const COUNT = 40_000;
const gridDirection = (i) => [GRID[4 * i], GRID[4 * i + 1], GRID[4 * i + 2]];
const sunOf = (angularDiameter, direction = [0, 0, -1]) => ({
  type: 'directional',
  name: '',
  direction,
  irradiance: grey(Math.PI),
  angularDiameter,
});
const ballOf = (radius, height) => ({ ...pointLight([0, 0, height], Math.PI * height ** 2), radius });
/** Its mean over the sphere is 0.4, and it has no symmetry between X and Y. */
const lopsided = ([x, y, z]) => 0.4 + 0.3 * x + 0.1 * y - 0.2 * z;
const { profile, peak } = tabulateProfile(91, 72, (polar, azimuth) => {
  const [down, around] = [radians(polar), radians(azimuth)];
  return lopsided([Math.sin(down) * Math.cos(around), Math.sin(down) * Math.sin(around), -Math.cos(down)]);
});
const measured = (position, transform) => ({ ...pointLight(position, peak), profile: { ...profile, transform } });

/** A delta sample has no pdf, so its weight says that it counts. */
async function draw(light) {
  const samples = await (await openLab({ lights: [light] })).probe('sampleLight', { count: COUNT });
  return samples.map((value, i) => (i % 8 === 3 ? samples[i + 1] : value));
}

async function emit(light, channel) {
  const { heap, frame, probe } = await openLab({ lights: [light] });
  const guide = heap.create('EmissionGuide', {
    focusRadius: frame.scale,
    sceneRadius: 3 * frame.scale,
    channelSums: heap.copy(Float32Array.from({ length: 5 }, (_, i) => Number(i > channel))),
    binSums: heap.copy(Float32Array.from(Array(20).fill([0, 1]).flat())),
    bins: 1,
    stretch: Math.asinh(3),
  });
  return probe('sampleEmission', { guide, count: COUNT });
}

describe('a sun with a disc', () => {
  const axis = normalize([0.3, 0.2, 1]);
  const sun = sunOf(
    100,
    axis.map((value) => -value),
  );
  const cosine = Math.cos(radians(50));
  const disc = (side) => (i) => (side * dot(gridDirection(i), axis) > cosine ? 1 / (2 * Math.PI * (1 - cosine)) : 0);

  test('is sampled evenly, and gives its irradiance', async () => {
    const samples = await draw(sun);
    expect(directionScore(samples, disc(1))).toBeLessThan(SIGNIFICANT);
    expect(directionScore(await draw({ ...sun, angularDiameter: 96 }), disc(1))).toBeGreaterThan(SIGNIFICANT);
    expectNear(
      meanOf(samples, (sample) => dot(sample, axis) * sample[4]),
      Math.PI,
      0.01,
    );
  });

  test('sends its paths from all over the disc', async () => {
    expect(directionScore(await emit(sun, Channel.Suns), disc(-1))).toBeLessThan(SIGNIFICANT);
  });
});

describe('a lamp with a radius', () => {
  test('looks like a ball, and lights as its centre would', async () => {
    // Along a ray, the density 1/(π²R²√(R² - r²)) times t² integrates to (b² + h²/2)/(πR²), with h half the chord.
    const [radius, height] = [1.5, 2];
    const density = (i) => {
      const nearest = height * gridDirection(i)[2];
      const squaredHalfChord = radius ** 2 - height ** 2 + nearest ** 2;
      return nearest > 0 && squaredHalfChord > 0 ? (nearest ** 2 + squaredHalfChord / 2) / (Math.PI * radius ** 2) : 0;
    };
    const samples = await draw(ballOf(radius, height));
    expect(directionScore(samples, density)).toBeLessThan(SIGNIFICANT);
    expectNear(meanOf(samples, (sample) => sample[2] * sample[4]) / Math.PI, 1, 0.02);
  });

  test('emits the flux of a point, from inside its ball', async () => {
    const samples = await emit({ ...pointLight([0, 0, 0], 2), radius: 0.5 }, Channel.Points);
    expectNear(
      meanOf(samples, (sample) => sample[3]),
      8 * Math.PI,
      1e-3,
    );
    expectNear(
      meanOf(samples, (sample) => dot(sample.subarray(4), sample.subarray(4))),
      0.75 * 0.5 ** 2,
      2e-3,
    );
  });
});

test('a profile emits in proportion to its table, with its flux', async () => {
  const samples = await emit(measured([0, 0, 0]), Channel.Points);
  expectNear(meanOf(samples, (sample) => sample[3]) / (4 * Math.PI), 0.4, 0.005);
  // Paths leave evenly and carry the profile, so keeping each by its flux must leave the profile's density.
  const kept = samples.map((value, i) =>
    i % 8 === 3 ? Number(((i * 0.7548776662) % 1) * 4 * Math.PI < value) : value,
  );
  expect(directionScore(kept, (i) => lopsided(gridDirection(i)) / (4 * Math.PI))).toBeLessThan(SIGNIFICANT);
});

describe.each(['weave', 'lightcuts', 'path'])('with %s, a white floor', (method) => {
  const SIDE = 16;
  const floor = put(card(), { baseColor: grey(1) }, scaling(grey(50)));
  /** Sees from -1 to 1. */
  const above = camera([0, 0, 0.5], [0, 0, 0], { projection: 'orthographic', fov: 2 });
  const xOf = (column) => (2 * column + 1) / SIDE - 1;
  const rowOf = async (instances, light) => {
    const options = { method, width: SIDE, height: SIDE, spp: 256, denoise: false, vpls: 8000 };
    const { image } = await snap({ instances: [floor, ...instances], lights: [light], cameras: [above] }, options);
    return (column, row = SIDE / 2) => pixel(image, column, row)[0];
  };
  /** Black, at a height of 2, over all x below 0. */
  const awning = put(card(), { baseColor: grey(0) }, translation([-100, 0, 2]), scaling(grey(100)));
  /** The share of a disc on one side of a chord that is `t` radii from its centre. */
  const uncovered = (t) =>
    Math.abs(t) < 1 ? 0.5 + (t * Math.sqrt(1 - t * t) + Math.asin(t)) / Math.PI : Number(t > 0);

  test.each([
    ['a sun', sunOf(2 * (180 / Math.PI) * Math.asin(0.3)), (x) => uncovered(x / Math.hypot(x, 2) / 0.3)],
    ['a lamp', ballOf(30, 100), (x) => uncovered((x * 98) / Math.hypot(x, 2) / 30)],
  ])('has the penumbra of %s', async (_, light, expected) => {
    const at = await rowOf([awning], light);
    const columns = [1, 5, 7, 8, 10, 14];
    expectNear(
      columns.map((column) => at(column)),
      columns.map((column) => expected(xOf(column))),
      0.05,
    );
  });

  test('shows a turned profile', async () => {
    const at = await rowOf([], measured([0, 0, 1], rotation([0, 0, 1], 90)));
    for (const [column, row] of [
      [3, 8],
      [12, 8],
      [8, 3],
      [8, 12],
    ]) {
      const [x, y, z] = normalize([xOf(column), -xOf(row), -1]);
      expectNear(at(column, row) / ((lopsided([y, -x, z]) * (-z) ** 3) / Math.PI), 1, 0.03);
    }
  });
});

test.each([
  [sunOf(-1), /angularDiameter must be from 0 to 180/],
  [ballOf(Number.NaN, 1), /radius must be a finite/],
  [{ ...measured([0, 0, 0]), profile: { columns: 2, values: Float32Array.of(1, 1, 1) } }, /whole rows/],
  [{ ...measured([0, 0, 0]), profile: { columns: 1, values: Float32Array.of(1, 7) } }, /from 0 to 1/],
])('a wrong light is refused: %#', (light, message) => {
  expect(() => validateScene(createScene({ lights: [light] }))).toThrow(message);
});
