import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeScene } from '../../src/cli/describe-scene.ts';
import {
  compareImages,
  createMaterial,
  createScene,
  loadScene,
  mixLights,
  OptionError,
  readImage,
  render,
} from '../../src/index.ts';
import { groupLights, MOST_GROUPS } from '../../src/relight/groups.ts';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';

const SMALL = { width: 40, height: 40, quality: 'draft' };
const point = (name, level = 1, position = [0, 0, 0]) => ({
  type: 'point',
  name,
  position,
  intensity: [level, level, level],
});
const layersOf = (lights) => groupLights(createScene({ lights })).map(({ layer }) => layer);
const errorOf = (image, reference) => compareImages(image, reference).error;

/** The Cornell box with a candle that is far dimmer than its lamp, and a sky. */
async function room() {
  const box = await loadScene('demo:cornell');
  const { min: low, max: high } = describeScene(box).bounds;
  const candle = point(
    'candle',
    1e-5 * (high[1] - low[1]) ** 2,
    low.map((at, axis) => at + 0.8 * (high[axis] - at)),
  );
  return { ...box, lights: [candle], environment: { radiance: [0.1, 0.2, 0.3] } };
}

test('lights are grouped by name, then by stem, then by strength', () => {
  expect(layersOf([point('Lamp.001'), point('Lamp.002'), point('Lamp.002'), point('off', 0)])).toEqual([
    'light_Lamp_001',
    'light_Lamp_002',
  ]);
  expect(layersOf([...Array.from({ length: 30 }, (_, i) => point(`Lamp.${i}`)), point('desk')])).toEqual([
    'light_Lamp',
    'light_desk',
  ]);
  expect(layersOf([...'abcdefghij'].map((name, i) => point(name, i + 1)))).toEqual(
    ['other', ...'defghij'].map((name) => `light_${name}`),
  );
  expect(layersOf([point(''), point(''), point('', 2)])).toEqual(['light_point_1', 'light_point_2']);
});

test('whatever their names, every light is in one group of a few, with a name that EXR takes', () => {
  const property = fc.property(fc.array(fc.string({ unit: 'binary', maxLength: 300 }), { maxLength: 40 }), (names) => {
    const lights = names.map((name) => point(name));
    const groups = groupLights(createScene({ lights }));
    expect(groups.length).toBeLessThanOrEqual(MOST_GROUPS);
    for (const light of lights) expect(groups.filter(({ sources }) => sources.has(light))).toHaveLength(1);
    for (const { layer } of groups) expect(layer).toMatch(/^light_[\p{L}\p{N}_]{1,48}$/u);
  });
  fc.assert(property, { seed: 1 });
});

test('the layers add up to the picture, and a dim one is as good as a render of that light alone', async () => {
  const scene = await room();
  const { image, layers } = await render(scene, { ...SMALL, lightGroups: true });
  const parts = Object.values(layers);
  expect(parts).toHaveLength(3);
  const sum = image.data.map((_, i) => parts.reduce((total, { data }) => total + data[i], 0));
  expect(errorOf({ ...image, data: sum }, image)).toBeLessThan(1e-6);

  const dark = ({ material, ...rest }) => ({ ...rest, material: { ...material, emission: [0, 0, 0] } });
  const alone = { ...scene, environment: undefined, instances: scene.instances.map(dark) };
  const truth = (await render(alone, { ...SMALL, method: 'path', spp: 512 })).image;
  const ownError = errorOf((await render(alone, SMALL)).image, truth);
  expect(errorOf(layers.light_candle, truth)).toBeLessThan(1.25 * ownError);
  expect(Math.max(...truth.data)).toBeLessThan(0.01 * Math.max(...image.data));
});

test('mixing layers, rendering with gains and changing the scene agree', async () => {
  const scene = await room();
  const options = { ...SMALL, method: 'path', spp: 256 };
  const lightGains = { light_sky: [4, 0, 1], light_candle: 20_000 };
  const candle = { ...scene.lights[0], intensity: scene.lights[0].intensity.map((value) => 20_000 * value) };
  const changed = (await render({ ...scene, lights: [candle], environment: { radiance: [0.4, 0, 0.3] } }, options))
    .image;
  expect(errorOf((await render(scene, { ...options, lightGains })).image, changed)).toBeLessThan(0.005);
  const { layers } = await render(scene, { ...options, lightGroups: true });
  expect(compareImages(mixLights(layers, lightGains), changed, { shrink: 8 }).error).toBeLessThan(0.02);
  expect(() => mixLights(layers, { light_moon: 1 })).toThrow(/no light group "light_moon"/);
  expect(() => mixLights(layers, { light_sky: -1 })).toThrow(OptionError);
});

test('an unlit surface and the alpha count once', async () => {
  const sign = {
    name: 'sign',
    mesh: { positions: Float32Array.of(-1, -1, 0, 1, -1, 0, 0, 1, 0), indices: Uint32Array.of(0, 1, 2) },
    material: createMaterial({ unlit: true, baseColor: [0.2, 0.4, 0.6] }),
    transform: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
  };
  const lights = [point('a', 1, [0, 0, 1]), point('b', 1, [1, 0, 1])];
  const scene = createScene({ instances: [sign], lights, environment: { radiance: [0, 0, 0] } });
  const { image, layers } = await render(scene, { ...SMALL, lightGroups: true, transparent: true });
  expect(Object.keys(layers)).toEqual(['light_a', 'light_b', 'light_unlit']);
  const centre = 4 * (20 * 40 + 20);
  expect([...image.data.subarray(centre, centre + 4)]).toEqual(
    [0.2, 0.4, 0.6, 1].map((value) => expect.closeTo(value, 4)),
  );
});

test('the command writes the layers to EXR, and takes gains', async () => {
  const at = scratch();
  const call = (output, ...flags) =>
    lightweave('render', 'demo:cornell', '-o', at(output), '--width', '16', '--quality', 'draft', '--sky', ...flags);
  expect((await call('a.exr', '--light-groups', '--light-gains', 'sky=0')).code).toBe(0);
  expect(readFileSync(at('a.exr'), 'latin1')).toContain('light_sky.R\0');
  await call('b.exr', '--light-groups');
  expect(compareImages(await readImage(at('a.exr')), await readImage(at('b.exr'))).bias).toBeLessThan(-0.05);
  expect(await call('a.png', '--light-groups')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('needs an .exr'),
  });
  expect(await call('a.png', '--light-gains', 'moon=1')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('light_sky'),
  });
});

test('groups that share the camera pass give the gloss, mirrors and lamps of each light alone', async () => {
  const plain = await room();
  const finishes = [
    { metallic: 1, roughness: 0.4 },
    { metallic: 1, roughness: 0 },
    { specular: 1, roughness: 0.3 },
  ];
  const instances = plain.instances.map((instance, i) => ({
    ...instance,
    material: { ...instance.material, ...finishes[i % 3] },
  }));
  const scene = { ...plain, instances };
  const options = { ...SMALL, quality: 'normal', vpls: 4000, tolerance: 0.03, fov: 60 };
  const { layers } = await render(scene, { ...options, lightGroups: true });
  const off = Object.fromEntries(Object.keys(layers).map((name) => [name, 0]));
  for (const [name, layer] of Object.entries(layers)) {
    const { image: alone } = await render(scene, { ...options, lightGains: { ...off, [name]: 1 } });
    const { error, bias } = compareImages(layer, alone, { shrink: 4 });
    expect(error, name).toBeLessThan(0.08);
    expect(Math.abs(bias), name).toBeLessThan(0.03);
  }
});
