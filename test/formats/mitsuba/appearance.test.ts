import { describe, expect, test } from 'vitest';
import { sampleImage } from '../../../src/formats/pbrt/sampling.ts';
import { column, luminance, radians, transformVector } from '../../../src/scene/math.ts';
import { near, pfm, tga } from '../obj/helpers.ts';
import { load, plugin, toWorld } from './helpers.ts';

const FILES = {
  'leaf.tga': tga([10, 200, 10, 255], [0, 0, 0, 0]),
  'grey.tga': tga([64, 64, 64, 255], [255, 255, 255, 255]),
  'sky.pfm': pfm([1, 2, 3]),
  'flat.spd': '# nm value\n300 0.25\n900 0.25\n',
};
const bitmap = (name, filename, values = {}, ...inner) =>
  plugin(`texture bitmap ${name}`, { filename, ...values }, ...inner);
const MATTE = plugin('bsdf diffuse', { reflectance: [0.1, 0.2, 0.3] });
const materialOf = async (inner, version) =>
  (await load(plugin('shape cube', {}, inner), FILES, version)).instances[0].material;

describe('materials', () => {
  test.each([
    ['twosided', {}, MATTE, { baseColor: [0.1, 0.2, 0.3], specular: 0 }],
    ['conductor', {}, '', { baseColor: [1, 1, 1], metallic: 1, roughness: 0 }],
    ['conductor', { material: 'Au' }, '', { baseColor: near([0.967, 0.802, 0.324], 2) }],
    ['roughconductor', { eta: 1, k: 2, alpha: 0.25 }, '', { baseColor: near([0.5, 0.5, 0.5]), roughness: 0.5 }],
    [
      'conductor',
      { eta: 1, k: 2, specular_reflectance: 0.3 },
      '',
      { baseColor: [0, 0, 0], specular: 0.3, specularColor: near([12.5, 12.5, 12.5]) },
    ],
    ['dielectric', { int_ior: 'water', ext_ior: 1 }, '', { transmission: 1, ior: 1.333, thin: false, roughness: 0 }],
    ['dielectric', { int_ior: 3, ext_ior: 2 }, '', { ior: 1.5, relativeIor: true }],
    ['thindielectric', { specularTransmittance: 0.5 }, '', { thin: true, baseColor: [0.5, 0.5, 0.5] }],
    ['roughplastic', { intIOR: 3, extIOR: 2, nonlinear: true }, '', { ior: 1.5, varnished: true, specular: 1 }],
    ['phong', { exponent: 7.5 }, '', { roughness: 0.5, specularColor: [5, 5, 5] }],
    ['principled', { metallic: 0.25 }, '', { metallic: 0.25, roughness: 0.5, ior: expect.closeTo(1.5) }],
    ['coating', {}, MATTE, { varnished: true, specular: 1, roughness: 0, baseColor: [0.1, 0.2, 0.3] }],
    ['coating', {}, plugin('bsdf conductor'), { clearcoat: 1, metallic: 1 }],
    ['mask', {}, MATTE, { opacity: 0.5 }],
    ['mask', {}, MATTE + bitmap('opacity', 'leaf.tga'), { opacity: 1, opacityMap: { channel: 3 } }],
    [
      'bumpmap',
      {},
      MATTE + plugin('texture scale', { scale: 0.01 }, bitmap('', 'grey.tga')),
      { bumpScale: 0.01, bumpMap: { channel: 0 } },
    ],
    ['normalmap', {}, MATTE + bitmap('normalmap', 'grey.tga'), { normalMap: { texture: { srgb: false } } }],
    [
      'diffuse',
      {},
      bitmap('reflectance', 'grey.tga', { uscale: 2, voffset: 0.5, wrapModeV: 'mirror' }),
      { baseColorMap: { transform: [2, 0, 0, 1, 0, 0.5], wrapU: 'repeat', wrapV: 'mirror', texture: { srgb: true } } },
    ],
    [
      'diffuse',
      {},
      bitmap(
        'reflectance',
        'grey.tga',
        { raw: true },
        '<transform name="to_uv"><scale value="3"/><translate x="1"/></transform>',
      ),
      { baseColorMap: { transform: [3, 0, 0, 3, 1, 0], texture: { srgb: false } } },
    ],
  ])('%s %j (%#)', async (type, values, inner, expected) => {
    const { instances, warnings } = await load(plugin('shape cube', {}, plugin(`bsdf ${type}`, values, inner)), FILES);
    expect(instances[0].material).toMatchObject(expected);
    expect(warnings).toEqual([]);
  });

  test('a conductor of 0.x is copper', async () => {
    expect((await materialOf(plugin('bsdf conductor'), '0.6.0')).baseColor).toEqual(near([0.95, 0.62, 0.51], 1));
  });

  test('blends and mixtures weigh their parts', async () => {
    const parts = plugin('bsdf diffuse') + plugin('bsdf conductor');
    expect((await materialOf(plugin('bsdf blendbsdf', { weight: 0.25 }, parts))).metallic).toBe(0.25);
    expect((await materialOf(plugin('bsdf mixturebsdf', { weights: '0.75, 0.25' }, parts))).metallic).toBe(0.25);
  });

  test('a checkerboard has its first colour at the origin', async () => {
    const { baseColorMap } = await materialOf(plugin('bsdf diffuse', {}, plugin('texture checkerboard reflectance')));
    const rgba = new Float64Array(4);
    const at = ([u, v]) => {
      sampleImage(baseColorMap, u, v, rgba);
      return rgba[0];
    };
    expect(
      [
        [0.25, 0.25],
        [0.75, 0.25],
        [0.75, 0.75],
      ].map(at),
    ).toEqual(near([0.4, 0.2, 0.4]));
  });

  test.each([
    '<spectrum name="reflectance" value="0.25"/>',
    '<spectrum name="reflectance" value="300:0.25, 900:0.25"/>',
    '<spectrum name="reflectance" filename="flat.spd"/>',
    '<srgb name="reflectance" value="#898989"/>',
    plugin('spectrum regular reflectance', { values: '0.25, 0.25' }),
  ])('%s is dark grey', async (color) => {
    const { baseColor } = await materialOf(plugin('bsdf diffuse', {}, color));
    expect(baseColor).toEqual(near([0.25, 0.25, 0.25], 2));
  });

  test('a medium colours the glass around it', async () => {
    const inside = plugin('medium homogeneous interior', { sigmaA: [2, 1, 0], sigmaS: 0 });
    expect(await materialOf(plugin('bsdf dielectric') + inside)).toMatchObject({
      attenuationDistance: 0.5,
      attenuationColor: near([Math.exp(-1), Math.exp(-0.5), 1]),
    });
  });
});

describe('emitters', () => {
  const AIM = toWorld('<lookAt origin="1 2 3" target="1 0 3"/>');

  test('a bare area emitter is black, and a blackbody is in watts for each nanometre', async () => {
    const { baseColor, emission } = await materialOf(
      plugin('emitter area', {}, '<blackbody name="radiance" temperature="5777K"/>'),
    );
    expect(baseColor).toEqual([0, 0, 0]);
    expect(luminance(emission) / 25_500).toBeCloseTo(1, 1);
  });

  test('lights shine along their +Z', async () => {
    const { lights } = await load(
      plugin('emitter spot', { cutoff_angle: 40 }, AIM) +
        plugin('emitter directional', { irradiance: 2 }, AIM) +
        plugin('emitter point', {}, '<point name="position" y="4"/>'),
    );
    expect(lights).toMatchObject([
      { position: [1, 2, 3], direction: near([0, -1, 0]), innerAngle: 30, outerAngle: 40, falloff: 'angle' },
      { direction: near([0, -1, 0]), irradiance: [2, 2, 2] },
      { position: [0, 4, 0], intensity: [1, 1, 1] },
    ]);
  });

  test('the middle of an envmap lies along +Z, and its first quarter ends at +X', async () => {
    const { environment } = await load(plugin('emitter envmap', { filename: 'sky.pfm', scale: 2 }), FILES);
    const toward = (u) =>
      transformVector(environment.transform, [Math.cos(2 * Math.PI * (u - 0.5)), 0, Math.sin(2 * Math.PI * (u - 0.5))]);
    expect([toward(0.5), toward(0.25), environment.radiance]).toEqual([near([0, 0, 1]), near([1, 0, 0]), [2, 2, 2]]);
  });

  test.each([
    ['0.6.0', [0, -Math.SQRT1_2, -Math.SQRT1_2]],
    ['3.0.0', [-Math.SQRT1_2, 0, -Math.SQRT1_2]],
  ])('in %s the noon sun of the equinox stands halfway up the south at 45° north', async (version, direction) => {
    const place = { latitude: 45, longitude: 0, timezone: 0, year: 2010, month: 3, day: 20, hour: 12, minute: 7.5 };
    const { lights, environment } = await load(plugin('emitter sunsky', place), {}, version);
    expect(lights[0].direction).toEqual(near(direction, 2));
    // Mitsuba's sun is 1.8 above the air.
    expect(luminance(lights[0].irradiance)).toSatisfy((value) => value > 1.1 && value < 1.4);
    expect(environment.map.data.at(-2)).toBe(0);
  });

  test('the afternoon sun is in the west, and a stated direction is in world space', async () => {
    const sunOf = (...inner) => load(plugin('emitter sun', {}, ...inner), {}, '0.5.0');
    // In Tokyo on 10 July at 15:00 the declination is 22.25° and the hour angle 48.3°.
    expect((await sunOf()).lights[0].direction[0]).toBeCloseTo(Math.cos(radians(22.25)) * Math.sin(radians(48.3)), 2);
    const { lights, environment } = await sunOf(
      '<vector name="sunDirection" x="3" z="4"/>',
      toWorld('<rotate x="1" angle="90"/>'),
    );
    expect([lights[0].direction, environment]).toEqual([near([-0.6, 0, -0.8]), undefined]);
    expect(lights[0].irradiance[1]).toBeGreaterThan(1);
  });
});

describe('sensors', () => {
  test('a camera is not mirrored, and takes its film', async () => {
    const view = toWorld('<lookat origin="0 0 5" target="0 0 0" up="0 1 0"/>');
    const scene = await load(
      plugin(
        'sensor perspective',
        { fov: 30, fovAxis: 'smaller' },
        view,
        plugin('film hdrfilm', { width: 20, height: 10 }),
      ),
    );
    expect([0, 1, 2, 3].flatMap((i) => column(scene.cameras[0].transform, i))).toEqual(
      near([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 5]),
    );
    expect(scene).toMatchObject({
      size: { width: 20, height: 10 },
      cameras: [{ fov: 30, fovAxis: 'shorter', aspect: 2 }],
    });
  });

  test('the default lens is 50 mm, and an orthographic view is twice its scale wide', async () => {
    const { cameras } = await load(
      plugin('sensor perspective') + plugin('sensor orthographic', {}, toWorld('<scale x="3" y="3"/>')),
    );
    expect(cameras).toMatchObject([
      { fov: expect.closeTo(46.79), fovAxis: 'diagonal' },
      { projection: 'orthographic', fov: 6, fovAxis: 'horizontal' },
    ]);
  });
});
