import fc from 'fast-check';
import { SphericalHarmonics3, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { bake, createScene } from '../../src/index.ts';
import { multiply, normalize, rotation, scaling, translation } from '../../src/scene/math.ts';
import { cube } from '../../src/scene/shapes.ts';
import { COLD, floor, furnace, place, QUICK, sun, twoRooms, WARM } from './scenes.ts';

const SMALL = { size: 32, spacing: 0.5 };
const irradianceOf = ({ harmonics }, probe, normal) =>
  new SphericalHarmonics3()
    .fromArray(harmonics, 27 * probe)
    .getIrradianceAt(new Vector3(...normal), new Vector3())
    .toArray();
const meanOf = ({ data }) =>
  [0, 1, 2].map((k) => data.reduce((sum, value, i) => sum + (i % 3 === k ? value : 0), 0) / (data.length / 3));
const expectNear = (values, goals, share) => {
  for (const [k, goal] of goals.entries()) expect(Math.abs(values[k] / goal - 1)).toBeLessThan(share);
};

test('each of two rooms gets its own light, a probe that fits it, and a wall to the other', async () => {
  const { grid, reflections, sky } = (await bake(twoRooms(), { ...QUICK, probes: SMALL })).probes;
  expect([grid.counts, sky, new Set(reflections.map(({ position }) => Math.sign(position[0])))]).toEqual([
    [8, 4, 4],
    undefined,
    new Set([-1, 1]),
  ]);
  for (let probe = 0; probe < 128; probe++) {
    expectNear(
      irradianceOf(grid, probe, [0, 1, 0]),
      (probe % 8 < 4 ? WARM : COLD).map((value) => Math.PI * value),
      0.15,
    );
    expect([...grid.walls.subarray(3 * probe, 3 * probe + 3)]).toEqual([
      probe % 8 === 3 ? expect.closeTo(0.5, 1) : -1,
      -1,
      -1,
    ]);
  }
  for (const { position, low, high, levels } of reflections) {
    expect(high.map((side, axis) => side - low[axis])).toEqual(Array(3).fill(expect.closeTo(2, 2)));
    for (const level of levels) expectNear(meanOf(level), position[0] < 0 ? WARM : COLD, 0.08);
  }
});

test("a sun gives the harmonics of a clamped cosine, and a panorama's last level is its irradiance", async () => {
  const toward = normalize([0.6, 0.7, -0.3]);
  const scene = createScene({
    instances: [floor({ baseColor: [0, 0, 0], specular: 0 })],
    lights: [sun(toward.map((at) => -at))],
  });
  const { grid, reflections } = (
    await bake(scene, { ...QUICK, probes: { ...SMALL, size: 64, positions: [[0, 1, 0]] } })
  ).probes;
  const { width, height, data } = reflections[0].levels.at(-1);
  const above = grid.counts[0];
  const property = fc.property(fc.nat(width - 1), fc.nat(height - 1), (x, y) => {
    const [longitude, polar] = [2 * Math.PI * ((x + 0.5) / width - 0.5), (Math.PI * (y + 0.5)) / height];
    const normal = [Math.sin(polar) * Math.sin(longitude), Math.cos(polar), -Math.sin(polar) * Math.cos(longitude)];
    const exact =
      3 *
      Math.max(
        0,
        normal.reduce((sum, at, k) => sum + at * toward[k], 0),
      );
    // Nine harmonics miss a clamped cosine by a tenth of its peak, and a texel of 32 is 11° wide.
    expect(Math.abs(irradianceOf(grid, above, normal)[0] - exact)).toBeLessThan(0.45);
    expect(Math.abs(Math.PI * data[3 * (y * width + x)] - exact)).toBeLessThan(0.45);
  });
  fc.assert(property, { seed: 1 });
});

test('no probe stays inside a solid, and a box turns with its room', async () => {
  const block = place(cube(), scaling([0.7, 0.7, 0.7]), { baseColor: [1, 1, 1], specular: 0 });
  const scene = createScene({
    instances: [furnace(WARM, multiply(rotation([0, 1, 0], 30), scaling([3, 2, 2]))), block],
  });
  const { probes, notices } = await bake(scene, {
    ...QUICK,
    probes: {
      size: 32,
      spacing: 0.8,
      positions: [
        [0, 0, 0],
        [0, 1.5, 0],
      ],
    },
  });
  expect(notices).toEqual([expect.stringContaining('The probe at 0,0,0 is inside a solid')]);
  const [moved, kept] = probes.reflections;
  expect(Math.max(...moved.position.map(Math.abs))).toBeGreaterThan(0.7);
  expect(kept).toMatchObject({ position: [0, 1.5, 0], turn: expect.closeTo(Math.PI / 6, 2) });
  expect([kept.high[0], kept.high[2]]).toEqual([expect.closeTo(3, 2), expect.closeTo(2, 2)]);
});

test('probes are the same on any number of threads', async () => {
  const scene = createScene({
    instances: [floor(), place(cube(), multiply(translation([0, 0.3, 0]), scaling([0.3, 0.3, 0.3])))],
    environment: { radiance: [1, 2, 3] },
  });
  const on = async (threads) =>
    (await bake(scene, { ...QUICK, threads, probes: { ...SMALL, positions: [[0.6, 0.4, 0]] } })).probes;
  const one = await on(1);
  expectNear(meanOf(one.sky), [1, 2, 3], 1e-3);
  expect(await on(2)).toEqual(one);
});

test.each([
  [{ size: 100 }, 'probes.size must be one of'],
  [{ spacing: 0 }, 'probes.spacing must be'],
  [{ positions: [[0, 0]] }, 'probes.positions must be'],
  [{ count: 3 }, 'no field "count"'],
  [{ spacing: 0.001 }, 'the limits are'],
])('refuses %o', async (probes, message) => {
  await expect(bake(twoRooms(), { ...QUICK, probes })).rejects.toThrow(message);
});
