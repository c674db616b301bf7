import { describe, expect, test } from 'vitest';
import { Channel } from '../../src/backends/cpu/generated/layouts.ts';
import { dot, length, normalize, radians, rotation, scaling, translation } from '../../src/scene/math.ts';
import { directionScore, GRID, SIGNIFICANT, score } from '../kernels/chi-square.ts';
import { meanOf, openLab } from '../kernels/lab.ts';
import { card, expectNear, grey, pointLight, put, texture } from '../stage.ts';

const COUNT = 60_000;
const gridDirection = (i) => [GRID[4 * i], GRID[4 * i + 1], GRID[4 * i + 2]];
/** A card that faces the origin from above, swung about the Y axis and then the Z axis. */
const panel = (material, tilt, turn, distance) =>
  put(
    card(),
    material,
    rotation([0, 0, 1], turn),
    rotation([0, 1, 0], tilt),
    translation([0, 0, distance]),
    scaling([0.6, 0.6, -1]),
  );

const PANELS = [
  panel({ emission: [3, 2, 1] }, 0, 20, 2),
  panel({ emission: grey(9), emitsBothSides: true }, 60, 100, 3),
  panel({ emission: grey(2), emissionMap: { texture: texture(2, 2, (x, y) => [x + 0.1, y, 1, 1]) } }, 55, 220, 2.5),
  // The horizon cuts this one.
  panel({ emission: grey(20) }, 88, 320, 4),
];
const LAMPS = [pointLight([1, 0, 1], 2), pointLight([-2, 1, 3], 30), pointLight([0, -1, 0.3], 1)];
const SKY = {
  radiance: [1, 2, 0.5],
  map: texture(10, 7, (x, y) => [(x * 7 + y * 3) % 5, y === 2 ? 0 : x % 3, x === 4 && y === 1 ? 60 : 0, 1]),
  transform: rotation([1, 2, 3], 50),
};
const SUN = { type: 'directional', name: '', direction: [0, -0.6, -0.8], irradiance: grey(5) };
const SPOT = {
  ...pointLight([0, 0, 2], 8),
  type: 'spot',
  direction: [0, 0, -1],
  innerAngle: 20,
  outerAngle: 60,
  falloff: 'square',
};

describe('light sampling', () => {
  async function sampleAndDensity(scene, elsewhere = [0, 0, 0]) {
    const { probe } = await openLab(scene);
    const densities = await probe('lightDensity', { point: elsewhere, directions: GRID });
    return [await probe('sampleLight', { count: COUNT }), (i) => densities[8 * i]];
  }

  test.each([
    ['one emitter', { instances: PANELS.slice(0, 1) }],
    ['emitters', { instances: PANELS }],
    ['emitters, points and a sun', { instances: PANELS, lights: [...LAMPS, SPOT, SUN] }],
    ['a uniform sky', { environment: { radiance: grey(2) } }],
    ['a sky map', { environment: SKY }],
    [
      'a mirrored sky map, a sun and points',
      { environment: { ...SKY, transform: scaling([-1, 1, 1]) }, lights: [SUN, ...LAMPS] },
    ],
  ])('of %s follows the density that weighs it', async (_, scene) => {
    expect(directionScore(...(await sampleAndDensity(scene)))).toBeLessThan(SIGNIFICANT);
  });

  test('is told from that of a point nearby', async () => {
    expect(directionScore(...(await sampleAndDensity({ instances: PANELS }, [0.02, 0, 0])))).toBeGreaterThan(
      SIGNIFICANT,
    );
  });

  test('picks each point light as often as its weight claims', async () => {
    const samples = await (await openLab({ lights: LAMPS })).probe('sampleLight', { count: COUNT });
    const [observed, expected] = [LAMPS.map(() => 0), LAMPS.map(() => 0)];
    for (let at = 0; at < samples.length; at += 8) {
      const lamp = LAMPS.findIndex(({ position }) => dot(normalize(position), samples.subarray(at)) > 0.999);
      observed[lamp]++;
      expected[lamp] = (COUNT * LAMPS[lamp].intensity[0]) / length(LAMPS[lamp].position) ** 2 / samples[at + 4];
    }
    expect(Math.min(...observed)).toBeGreaterThan(100);
    expect(score(observed, expected)).toBeLessThan(SIGNIFICANT);
  });

  const side = 0.3 / Math.hypot(1, 0.3);
  test.each([
    ['a square emitter', { instances: PANELS.slice(0, 1) }, 3 * 4 * side * Math.atan(side)],
    ['a uniform sky and a sun', { environment: { radiance: grey(2) }, lights: [SUN] }, 2 * Math.PI + 4],
  ])('gives the irradiance of %s', async (_, scene, irradiance) => {
    const samples = await (await openLab(scene)).probe('sampleLight', { count: COUNT });
    expectNear(meanOf(samples, (sample) => Math.max(0, sample[2]) * sample[4]) / irradiance, 1, 0.01);
  });

  const [cosInner, cosOuter, cosine] = [20, 60, 45].map((degrees) => Math.cos(radians(degrees)));
  const t = (cosine - cosOuter) / (cosInner - cosOuter);
  test.each(Object.entries({ square: t ** 2, quartic: t ** 4, smooth: t * t * (3 - 2 * t), angle: 15 / 40 }))(
    'fades a spot with the %s falloff',
    async (falloff, share) => {
      const { probe } = await openLab({ lights: [{ ...SPOT, falloff }] });
      const weightAt = async (x) => (await probe('sampleLight', { point: [x, 0, 0], count: 1 }))[4];
      expectNear([await weightAt(0), await weightAt(2), await weightAt(4)], [2, share, 0], 1e-5);
    },
  );
});

describe('emission', () => {
  const RADIUS = 3;
  const EVEN = [0, 0.25, 0.5, 0.75, 1];
  const UNEVEN = [0, 0.15, 0.5, 0.8, 1];

  /** The flux is in world units. */
  async function emit(scene, channel, bins) {
    const { heap, frame, probe } = await openLab(scene);
    const guide = heap.create('EmissionGuide', {
      focusRadius: frame.scale,
      sceneRadius: RADIUS * frame.scale,
      channelSums: heap.copy(Float32Array.from({ length: 5 }, (_, i) => Number(i > channel))),
      binSums: heap.copy(Float32Array.from(Array(20).fill(bins).flat())),
      bins: bins.length - 1,
      stretch: Math.asinh(RADIUS),
    });
    const samples = await probe('sampleEmission', { guide, count: COUNT });
    return samples.map((value, i) => (i % 8 === 3 ? value / frame.scale ** 2 : value));
  }

  const hardSpot = { ...SPOT, innerAngle: 60 };
  const upperHalf = { radiance: grey(1), map: texture(1, 2, (_, y) => [...grey(y ? 1 : 3), 1]) };
  const sky = ([, y]) => (y < 0 ? 3 : 1) * (2 * RADIUS) ** 2;

  // Each case ends with its intensity in a direction, and its whole flux.
  describe.each([
    ['point lights', { lights: LAMPS }, Channel.Points, () => 33, 33 * 4 * Math.PI],
    ['a spot', { lights: [hardSpot] }, Channel.Points, ([, , z]) => (z < -0.5 ? 8 : 0), 8 * Math.PI],
    [
      'emitters',
      {
        instances: [
          put(card(), { emission: grey(2) }),
          put(card(), { emission: grey(1), emitsBothSides: true }, rotation([0, 1, 0], 90)),
        ],
      },
      Channel.Emitters,
      ([x, , z]) => 8 * Math.max(0, z) + 4 * Math.abs(x),
      16 * Math.PI,
    ],
    ['a sky map', { environment: upperHalf }, Channel.Sky, sky, 8 * Math.PI * (2 * RADIUS) ** 2],
  ])('from %s', (_, scene, channel, intensity, flux) => {
    const density = (i) => intensity(gridDirection(i)) / flux;

    test('leaves in proportion to the intensity', async () => {
      expect(directionScore(await emit(scene, channel, EVEN), density)).toBeLessThan(SIGNIFICANT);
    });

    test('is steered by a guide, and carries the same flux', async () => {
      const samples = await emit(scene, channel, UNEVEN);
      expect(directionScore(samples, density)).toBeGreaterThan(SIGNIFICANT);
      expectNear(meanOf(samples, (sample) => sample[3]) / flux, 1, 0.02);
    });
  });

  test('from a sun gives its irradiance to a disc', async () => {
    const samples = await emit({ lights: [SUN] }, Channel.Suns, UNEVEN);
    const onDisc = ([, , , flux, ...origin]) => (dot(origin, origin) - dot(origin, SUN.direction) ** 2 < 4 ? flux : 0);
    expectNear(meanOf(samples, onDisc) / (4 * Math.PI), 5, 0.1);
  });
});
