import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseIes } from '../../src/formats/ies/load.ts';
import { loadScene } from '../../src/index.ts';
import { InputError } from '../../src/scene/errors.ts';
import { transformVector } from '../../src/scene/math.ts';
import { meanOfProfile, profileDirection } from '../../src/scene/profile.ts';
import { expectNear } from '../stage.ts';

function ies(vertical, horizontal, candela, { type = 1, multiplier = 1, tilt = 'NONE' } = {}) {
  const counts = `1 -1 ${multiplier} ${vertical.length} ${horizontal.length} ${type} 2 0 0 0`;
  const rows = horizontal.map((across) => vertical.map((down) => candela(down, across)).join(' '));
  return [
    'IESNA:LM-63-2002',
    '[TEST] 42',
    `TILT=${tilt}`,
    counts,
    '1 1 20',
    vertical.join(' '),
    horizontal.join(' '),
    ...rows,
    '',
  ].join('\n');
}

function candelaAt({ intensity, profile: { columns, values } }, polar, azimuth) {
  const row = Math.round((polar / 180) * (values.length / columns - 1));
  return intensity[0] * values[row * columns + (Math.round((azimuth / 360) * columns) % columns)];
}

const DOWNLIGHT = ies([0, 45, 90], [0], (down) => 100 - down, { multiplier: 2 });

describe('an IES file', () => {
  test('is a lamp in candela that hangs, and is dark past its last angle', () => {
    const lamp = parseIes(DOWNLIGHT);
    expectNear(
      [0, 30, 90, 91].map((polar) => candelaAt(lamp, polar, 77)),
      [200, 140, 20, 0],
      1e-3,
    );
    expectNear(transformVector(lamp.profile.transform, profileDirection(0, 0)), [0, -1, 0], 1e-9);
  });

  test.each([
    ['a quadrant', [0, 90], [40, 40, 40, 40]],
    ['a half', [0, 90, 180], [40, 140, 140, 40]],
    ['the other half', [90, 180, 270], [140, 140, 220, 220]],
    ['a whole turn', [0, 180, 360], [40, 140, 220, 320]],
    ['a turn that is not closed', [0, 120, 240], [40, 140, 220, 80]],
  ])('of %s is completed by its symmetry', (_, planes, expected) => {
    const lamp = parseIes(ies([0, 180], planes, (_down, across) => across));
    expectNear(
      [40, 140, 220, 320].map((azimuth) => candelaAt(lamp, 60, azimuth)),
      expected,
      1e-3,
    );
  });

  test.each([2, 3])('of type %d aims its middle at the nadir', (type) => {
    const lamp = parseIes(ies([-90, 0, 90], [0, 90], (up, aside) => 300 + up - 2 * aside, { type }));
    const angles = [
      [0, 0],
      [30, 0],
      [30, 180],
      [30, 90],
      [30, 270],
      [120, 0],
    ];
    expectNear(
      angles.map((pair) => candelaAt(lamp, ...pair)),
      [300, 330, 270, 240, 240, 0],
      1e-3,
    );
  });

  test('that is even has a mean of 1', () =>
    expectNear(meanOfProfile(parseIes(ies([0, 180], [0], () => 5)).profile), 1, 1e-6));

  test.each([
    ['Windows line ends and an end mark', `${DOWNLIGHT.replaceAll('\n', '\r\n')}\x1a`],
    ['commas', DOWNLIGHT.replaceAll(' ', ', ')],
    ['a tilt table', DOWNLIGHT.replace('NONE', 'INCLUDE\n1\n2\n0 90\n1 0.9')],
    ['UTF-16', new Uint8Array(Buffer.from(`\ufeff${DOWNLIGHT}`, 'utf16le'))],
  ])('reads the same with %s', (_, source) => expect(parseIes(source)).toEqual(parseIes(DOWNLIGHT)));

  test.each([
    ['hello', /a\.ies: it has no TILT line/],
    [DOWNLIGHT.replace('55', 'x'), /line 8: candela value 2 of 3 must be a number, not "x"/],
    [DOWNLIGHT.replace('0 45 90', '0 90 45'), /line 6: vertical angle 3 is 45/],
    [DOWNLIGHT.replace('55', '55,5'), /decimals take a point/],
    [DOWNLIGHT.replace('2 3 1', '2 2000000000 1'), /ends before vertical angle/],
  ])('that is broken is refused with the place and the cause: %#', (text, message) => {
    expect(() => parseIes(text, 'a.ies')).toThrow(message);
  });

  test('that is damaged anywhere is refused, or gives a sound lamp', () => {
    const damage = fc.constantFrom('', '-', '1e99', ' 0 ', '9', '.', '\n');
    const property = fc.property(fc.nat(DOWNLIGHT.length), fc.nat(4), damage, (at, cut, text) => {
      try {
        const lamp = parseIes(DOWNLIGHT.slice(0, at) + text + DOWNLIGHT.slice(at + cut));
        return lamp.intensity[0] >= 0 && lamp.profile.values.every((value) => value >= 0 && value <= 1);
      } catch (error) {
        return error instanceof InputError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

const loadFiles = (files) => loadScene(new Map(Object.entries(files)));
const bytes = (text) => new TextEncoder().encode(text);

test('EXT_lights_ies gives lamps that shine down -Z of their nodes, and warns of a broken profile', async () => {
  const use = (light) => ({ EXT_lights_ies: { light, multiplier: 3, color: [1, 0.5, 2] } });
  const lights = [
    { uri: `data:application/x-ies-lm-63;base64,${btoa(DOWNLIGHT)}` },
    { uri: 'a.ies' },
    { uri: 'b.ies' },
  ];
  const gltf = {
    asset: { version: '2.0' },
    extensionsUsed: ['EXT_lights_ies'],
    extensionsRequired: ['EXT_lights_ies'],
    extensions: { EXT_lights_ies: { lights } },
    scenes: [{ nodes: [0, 1, 2] }],
    nodes: [0, 1, 2].map((light) => ({
      translation: [1, 2, 3],
      rotation: [0, Math.SQRT1_2, 0, Math.SQRT1_2],
      extensions: use(light),
    })),
  };
  const scene = await loadFiles({
    'a.gltf': bytes(JSON.stringify(gltf)),
    'a.ies': bytes(DOWNLIGHT),
    'b.ies': bytes('?'),
  });
  expect(scene.lights).toHaveLength(2);
  for (const lamp of scene.lights) {
    expect(lamp).toMatchObject({ position: [1, 2, 3], intensity: [600, 300, 600] });
    expectNear(candelaAt(lamp, 45, 0), 330, 1e-3);
    expectNear(transformVector(lamp.profile.transform, [0, 0, -1]), [-1, 0, 0], 1e-6);
  }
  expect(scene.warnings).toContainEqual(expect.stringMatching(/b\.ies.*no TILT line/));
});

describe("pbrt's goniometric light", () => {
  /** A grey PFM file, whose rows run from the bottom. */
  function image(width, height, valueAt) {
    const values = Float32Array.from({ length: width * height }, (_, i) =>
      valueAt(i % width, height - 1 - Math.floor(i / width)),
    );
    return new Uint8Array(Buffer.concat([bytes(`Pf\n${width} ${height}\n-1\n`), Buffer.from(values.buffer)]));
  }
  async function load(parameters, map) {
    const text = `WorldBegin\nLightSource "goniometric" "rgb I" [2 2 2] ${parameters}\n`;
    return (await loadFiles({ 'a.pbrt': bytes(text), 'm.pfm': map })).lights[0];
  }

  test('has the top of its map toward +Y, and a quarter of the way across toward +Z', async () => {
    const lamp = await load(
      '"string mapname" "m.pfm"',
      image(16, 8, (x, y) => (y < 4 ? 3 : 1) * (x < 8 ? 1 : 0.5)),
    );
    expectNear(
      [
        [30, 90],
        [150, 90],
        [30, 270],
      ].map((pair) => candelaAt(lamp, ...pair)),
      [6, 2, 3],
      1e-3,
    );
    expectNear(transformVector(lamp.profile.transform, profileDirection(0, 0)), [0, 1, 0], 1e-9);
    expectNear(transformVector(lamp.profile.transform, profileDirection(90, 90)), [0, 0, 1], 1e-9);
  });

  test('has its pole in the middle of a square map, and keeps its power', async () => {
    const lamp = await load(
      '"string filename" "m.pfm" "float power" 10',
      image(8, 8, (x, y) => (Math.hypot(x - 3.5, y - 3.5) < 2 ? 9 : 1)),
    );
    expectNear(candelaAt(lamp, 0, 0) / candelaAt(lamp, 180, 0), 9, 1e-3);
    expectNear(4 * Math.PI * meanOfProfile(lamp.profile) * lamp.intensity[0], 20, 0.2);
  });
});
