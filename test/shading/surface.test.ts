import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { normalize, rotation, scale, scaling, transformVector, translation } from '../../src/scene/math.ts';
import { cube } from '../../src/scene/shapes.ts';
import { openLab } from '../kernels/lab.ts';
import { card, expectNear, grey, put, texture } from '../stage.ts';

const DOWN = [0, 0, -1];
/** Above the card's point with these UVs. The width is in UV too. */
const over = (u, v, width = 0) => [2 * u - 1, 1 - 2 * v, 3, 2 * width];
const decodeSrgb = (x) => (x <= 0.04045 ? x / 12.92 : ((x + 0.055) / 1.055) ** 2.4);

async function colourAt(baseColorMap, point) {
  const { probe } = await openLab({ instances: [put(card(), { baseColor: grey(1), baseColorMap })] });
  return (await probe('describeSurface', { direction: DOWN, points: [point] })).subarray(0, 3);
}

/** Reads a map as the glTF specification does. */
function oracle(
  { texture: { width, height, data, srgb }, transform: [a, b, c, d, e, f], wrapU, wrapV, nearest },
  u,
  v,
) {
  const modulo = (i, n) => ((i % n) + n) % n;
  const wrap = (i, n, mode) =>
    ({
      repeat: modulo(i, n),
      clamp: Math.max(0, Math.min(n - 1, i)),
      mirror: Math.min(modulo(i, 2 * n), modulo(-1 - i, 2 * n)),
    })[mode];
  const decode = (value) => (data instanceof Float32Array ? value : srgb ? decodeSrgb(value / 255) : value / 255);
  const texel = (i, j, k) => decode(data[4 * (wrap(j, height, wrapV) * width + wrap(i, width, wrapU)) + k]);
  const [x, y] = [(a * u + c * v + e) * width - 0.5, (b * u + d * v + f) * height - 0.5];
  if (nearest) return [0, 1, 2].map((k) => texel(Math.round(x), Math.round(y), k));
  const [i, j] = [Math.floor(x), Math.floor(y)];
  const row = (at, k) => texel(i, at, k) * (i + 1 - x) + texel(i + 1, at, k) * (x - i);
  return [0, 1, 2].map((k) => row(j, k) * (j + 1 - y) + row(j + 1, k) * (y - j));
}

describe('textures', () => {
  const noise = (x, y) => [0, 1, 2, 3].map((k) => (x * 97 + y * 57 + k * 83 + x * y * 31) % 256);

  test('are read as the oracle reads them', async () => {
    const side = fc.integer({ min: 1, max: 7 });
    const wrap = fc.constantFrom('repeat', 'clamp', 'mirror');
    const number = fc.integer({ min: -20, max: 20 }).map((n) => n * 0.1371 + 0.0113);
    const unit = fc.integer({ min: 1, max: 96 }).map((n) => n / 97);
    const kind = fc.constantFrom({ Type: Uint8Array, srgb: true }, { Type: Uint8Array }, {});
    const map = fc.record({
      texture: fc.tuple(side, side, kind).map(([width, height, options]) => texture(width, height, noise, options)),
      transform: fc.array(number, { minLength: 6, maxLength: 6 }),
      wrapU: wrap,
      wrapV: wrap,
      nearest: fc.boolean(),
    });
    const property = fc.asyncProperty(map, unit, unit, async (fields, u, v) => {
      const range = fields.texture.data instanceof Float32Array ? 255 : 1;
      expectNear(await colourAt(fields, over(u, v)), oracle(fields, u, v), 1e-4 * range);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test('are averaged in linear light under a wide ray', async () => {
    const checker = texture(64, 64, (x, y) => [...grey(255 * ((x + y) & 1)), 255], { Type: Uint8Array, srgb: true });
    for (const width of [2 / 64, 0.1, 5])
      expectNear(await colourAt({ texture: checker }, over(0.3, 0.6, width)), grey(0.5), 0.005);
  });

  test.each([
    [16, 16],
    [3, 5],
    [37, 21],
    [100, 1],
    [65, 129],
  ])('of %i×%i keep their mean at the coarsest level', async (width, height) => {
    const lines = texture(width, height, (x, y) => [
      Number(x % 4 === 1),
      Number(y % 3 === 1),
      Number(x === width >> 1),
      1,
    ]);
    const mean = [0, 1, 2].map(
      (k) => lines.data.reduce((sum, value, i) => sum + (i % 4 === k ? value : 0), 0) / (width * height),
    );
    expectNear(await colourAt({ texture: lines }, over(0.5, 0.5, 100)), mean, 1e-4);
  });

  test('keep detail that is wider than the ray', async () => {
    const halves = texture(64, 64, (x) => [...grey(Number(x >= 32)), 1]);
    expectNear(await colourAt({ texture: halves }, over(0.4, 0.5, 1 / 16)), grey(0), 1e-6);
    expectNear(await colourAt({ texture: halves }, over(0.6, 0.5, 1 / 16)), grey(1), 1e-6);
  });
});

describe('shading normals', () => {
  const tilt = normalize([0.3, 0.2, 1]);
  const normalMap = { texture: texture(1, 1, () => [...tilt.map((value) => (value + 1) / 2), 1]) };
  // Over the card's side of 2, it falls by 0.6 toward +X and by 0.4 toward +Y.
  const bumpMap = {
    texture: texture(16, 16, (x, y) => [(-0.3 * x + 0.2 * y) / 16, 0, 0, 1]),
    wrapU: 'clamp',
    wrapV: 'clamp',
  };

  describe.each([
    ['a normal map', { normalMap }],
    ['a bump map', { bumpMap, bumpScale: 2 }],
  ])('of %s', (_, material) => {
    test.each([
      ['as it is', scaling([1, 1, 1])],
      ['turned', rotation([1, 2, 3], 70)],
      ['mirrored', scaling([-1, 1, 1])],
      ['mirrored through its plane', scaling([1, 1, -1])],
    ])('tilt the right way on both sides of a card %s', async (_, transform) => {
      const { probe } = await openLab({ instances: [put(card(), material, transform)] });
      for (const side of [1, -1]) {
        const facing = transformVector(transform, [0, 0, side]);
        const found = await probe('describeSurface', { points: [facing], direction: scale(facing, -1) });
        expectNear(found.subarray(4), transformVector(transform, scale(tilt, side)), 1e-4);
      }
    });
  });
});

describe('shadow rays', () => {
  const PANE = { transmission: 1, roughness: 0, thin: true, baseColor: [1, 0.5, 0.25] };
  const opacityMap = { texture: texture(2, 1, (x) => [0, 0, 0, x ? 0.8 : 0.3]), channel: 3, nearest: true };
  /** Of two faces with an index of 1.5, head-on. */
  const CLEAR = 0.96 / 1.04;

  async function shadow(instances, point = over(0.3, 0.6)) {
    const found = await (await openLab({ instances })).probe('castShadow', { direction: DOWN, points: [point] });
    return { ofArea: found.subarray(0, 3), ofPoint: found.subarray(4, 7) };
  }

  test.each([
    ['an opaque card', {}, grey(0)],
    ['partial alpha', { opacity: 0.25 }, grey(0.75)],
    ['an alpha map', { opacity: 0.5, opacityMap }, grey(0.85)],
    ['a mask below its cutoff', { opacityMap, alphaCutoff: 0.5 }, grey(1)],
    ['a mask above its cutoff', { opacityMap, alphaCutoff: 0.2 }, grey(0)],
    ['a tinted pane', PANE, scale(PANE.baseColor, CLEAR)],
    ['a frosted pane', { ...PANE, roughness: 0.5 }, grey(0)],
  ])('pass %s, and two of them', async (_, material, left) => {
    const cards = [put(card(), material), put(card(), material, translation([0, 0, 1]))];
    expectNear((await shadow(cards.slice(1))).ofArea, left, 1e-5);
    expectNear(
      (await shadow(cards)).ofPoint,
      left.map((value) => value ** 2),
      1e-5,
    );
  });

  test('count a card once on the edge between its triangles', async () => {
    expectNear((await shadow([put(card(), { opacity: 0.5 })], over(0.5, 0.5))).ofArea, grey(0.5), 1e-6);
  });

  test('pass a pane with an index of 1 whatever its roughness, as scattered rays do', async () => {
    expectNear((await shadow([put(card(), { ...PANE, ior: 1, roughness: 0.5 })])).ofArea, PANE.baseColor, 1e-5);
  });

  test('lose light inside solid glass, which only those of point lights cross', async () => {
    const glass = { ...PANE, thin: false, baseColor: grey(1), attenuationColor: [1, 0.5, 0.1], attenuationDistance: 1 };
    const { ofArea, ofPoint } = await shadow([put(cube(), glass)]);
    expect([...ofArea]).toEqual(grey(0));
    expectNear(ofPoint, scale([1, 0.25, 0.01], CLEAR), 1e-4);
  });
});
