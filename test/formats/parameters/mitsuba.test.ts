import { expect, test } from 'vitest';
import { PLAIN_BSDFS } from '../../../src/formats/mitsuba/bsdfs.ts';
import { LAYERED_BSDFS } from '../../../src/formats/mitsuba/layers.ts';
import { load, parameters, plugin } from '../mitsuba/helpers.ts';
import { COLOR, documented, documentedNames, IMAGES, survey } from './survey.ts';

const PAGE = 'mitsuba.md';
const ply = (type, value) =>
  ['ply', 'format ascii 1.0', 'element vertex 3', ...['x', 'y', 'z'].map((name) => `property float ${name}`)]
    .concat(['red', 'green', 'blue'].map((name) => `property ${type} ${name}`))
    .concat('element face 1', 'property list uchar int vertex_indices', 'end_header')
    .concat(
      ['0 0 0', '1 0 0', '0 1 0'].map((point) => `${point} ${value} ${value} ${value}`),
      '3 0 1 2',
      '',
    )
    .join('\n');
const FILES = { ...IMAGES, 'c.ply': ply('float', 0.5), 'bytes.ply': ply('uchar', 128), 'bright.ply': ply('float', 8) };

/** A value may be a function that spells a nested plugin under its name. */
const spelled = (values, rename = (name) => name) =>
  Object.entries(values)
    .map(([name, value]) => (typeof value === 'function' ? value(rename(name)) : parameters({ [rename(name)]: value })))
    .join('');
const bitmap = (filename) => (name) => plugin(`texture bitmap ${name}`, { filename });
const VERTICES = (name) => plugin(`texture mesh_attribute ${name}`, { name: 'vertex_color' });
const camelCase = (name) => name.replace(/_(\w)/g, (_, letter) => letter.toUpperCase());
const onMesh = (inner, version, values = {}) =>
  load(plugin('shape ply', { filename: 'c.ply', ...values }, inner), FILES, version);

const [MATTE, METAL] = [plugin('bsdf diffuse'), plugin('bsdf conductor', { material: 'Au' })];
const INSIDE = {
  twosided: MATTE,
  mask: MATTE,
  bumpmap: MATTE + bitmap('grey.tga')('map'),
  bump: MATTE + bitmap('grey.tga')('map'),
  normalmap: MATTE,
  blendbsdf: MATTE + METAL,
  mixturebsdf: MATTE + METAL,
  coating: MATTE,
  roughcoating: METAL,
};
const ALPHAS = { alpha: 0.3, alpha_u: 0.3, alpha_v: 0.3 };
const ROUGH = { distribution: 'beckmann', ...ALPHAS };
const INDICES = { int_ior: 1.9, ext_ior: 1.3 };
const GLASS = { ...INDICES, specular_reflectance: COLOR, specular_transmittance: COLOR };
const CONDUCTOR = { material: 'Al', eta: COLOR, k: COLOR, ext_eta: 1.3, specular_reflectance: COLOR };
const COLORS = { diffuse_reflectance: COLOR, specular_reflectance: COLOR };
const PLASTIC = { ...INDICES, ...COLORS, nonlinear: true };
const COATING = { ...INDICES, thickness: 2, sigma_a: COLOR, specular_reflectance: [0.5, 0.5, 0.5] };
const BURLEY = {
  ...{ base_color: COLOR, roughness: 0.2, anisotropic: 0.5, spec_trans: 0.5, eta: 2, spec_tint: 0.5 },
  ...{ sheen: 0.9, sheen_tint: 0.5, flatness: 0.5 },
};
const SHEENY = { base_color: [0.2, 0.5, 0.8], sheen: 0.5 };

/** The type, settings under which all its parameters count in Mitsuba, and a change of each. */
const BSDFS = [
  ['diffuse', {}, { reflectance: COLOR }],
  ['roughdiffuse', { alpha: 0 }, { reflectance: COLOR, alpha: 0.5 }],
  ['conductor', { material: 'Au' }, CONDUCTOR],
  ['roughconductor', { material: 'Au' }, { ...CONDUCTOR, ...ROUGH }],
  ['dielectric', {}, GLASS],
  ['thindielectric', {}, GLASS],
  ['roughdielectric', {}, { ...GLASS, ...ROUGH }],
  ['plastic', {}, PLASTIC],
  ['roughplastic', {}, { ...PLASTIC, alpha: 0.3, distribution: 'beckmann' }],
  ['pplastic', {}, { ...INDICES, ...COLORS, ...ROUGH }],
  [
    'principled',
    { ...SHEENY, clearcoat: 0.5 },
    { ...BURLEY, metallic: 0.5, specular: 0.9, clearcoat: 1, clearcoat_gloss: 0.5 },
  ],
  ['principledthin', SHEENY, { ...BURLEY, diff_trans: 0.5 }],
  ['phong', {}, { ...COLORS, exponent: 100 }],
  ['ward', {}, { ...COLORS, ...ALPHAS, variant: 'ward' }],
  ['difftrans', {}, { transmittance: COLOR }],
  ['coating', { sigma_a: 0.1 }, COATING],
  ['roughcoating', { sigma_a: 0.1 }, { ...COATING, alpha: 0.3, distribution: 'beckmann' }],
  ['mask', {}, { opacity: 0.2 }],
  ['bumpmap', {}, { scale: 2 }],
  ['bump', {}, { scale: 2 }],
  ['normalmap', { normalmap: bitmap('normals.tga') }, { normalmap: [0.6, 0.5, 0.9] }],
  ['blendbsdf', {}, { weight: 0.2 }],
  ['mixturebsdf', { weights: '0.5 0.5' }, { weights: '0.2 0.6' }],
  ['twosided', {}, {}],
  ['null', {}, {}],
];
/** Mitsuba takes no texture for these. */
const PLAIN = ['int_ior', 'ext_ior', 'ext_eta', 'thickness', 'scale', 'specular'];

test.each(BSDFS)('each parameter of %s is honoured or warns, in any form', async (type, base, changes) => {
  const textured = Object.keys(changes).filter(
    (name) =>
      /number|object/.test(typeof changes[name]) && !PLAIN.includes(name) && !(name === 'eta' && /^pr/.test(type)),
  );
  for (const [version, rename] of [['3.0.0'], ['0.6.0', camelCase]]) {
    const loadWith = (values) =>
      onMesh(plugin(`bsdf ${type}`, {}, spelled(values, rename), INSIDE[type] ?? ''), version);
    expect(await survey(loadWith, base, changes)).toEqual({ ...documented(PAGE, type), idle: [] });
    const mapped = await survey(loadWith, base, Object.fromEntries(textured.map((name) => [name, bitmap('a.tga')])));
    expect(mapped.idle).toEqual([]);
    for (const name of textured) {
      const { instances, warnings } = await loadWith({ ...base, [name]: VERTICES });
      const hasWarned = warnings.some((warning) => warning.includes('vertex colours'));
      expect(hasWarned || instances[0].mesh.colors !== undefined, `vertex colours in ${name}`).toBe(true);
    }
  }
});

const OTHERS = [
  [
    'bitmap',
    (values) => onMesh(plugin('bsdf diffuse', {}, plugin('texture bitmap reflectance', values))),
    { filename: 'a.tga' },
    {
      ...{ filename: 'grey.tga', raw: true, gamma: 2, channel: 'g', filter_type: 'nearest', wrap_mode: 'clamp' },
      ...{ wrap_mode_u: 'mirror', wrap_mode_v: 'mirror', uscale: 2, vscale: 2, uoffset: 0.5, voffset: 0.5 },
    },
  ],
  [
    'homogeneous',
    (values) => onMesh(plugin('bsdf dielectric') + plugin('medium homogeneous interior', values)),
    { sigma_s: 0 },
    { sigma_t: COLOR, sigma_a: COLOR, scale: 2, albedo: COLOR, sigma_s: COLOR, material: 'Apple' },
  ],
];

test.each(OTHERS)('each parameter of %s is honoured or warns', async (type, loadWith, base, changes) => {
  expect(await survey(loadWith, base, changes)).toEqual({ ...documented(PAGE, type), idle: [] });
});

test('the tables and these tests leave out no BSDF that the loader knows', () => {
  expect(BSDFS.map(([type]) => type).sort()).toEqual([...PLAIN_BSDFS.keys(), ...LAYERED_BSDFS.keys()].sort());
  expect(documentedNames(PAGE)).toEqual([...BSDFS, ...OTHERS].map(([type]) => type).sort());
});

const FOG = (name) => plugin(`medium homogeneous ${name}`, { albedo: 0 });
const PAINTED = plugin('bsdf diffuse', {}, VERTICES('reflectance'));
const shape = (...inner) => plugin('shape ply', { filename: 'c.ply' }, ...inner);
test.each([
  ['a medium around the camera', plugin('sensor perspective', {}, FOG('medium')) + shape(), /ignores its medium/],
  ['a medium around a light', plugin('emitter point', {}, FOG('medium')) + shape(), /ignores its medium/],
  ['a medium around glass', shape(plugin('bsdf dielectric'), FOG('exterior')), /is left out/],
  [
    'a normal map in a bump map',
    shape(
      plugin(
        'bsdf bumpmap',
        {},
        bitmap('grey.tga')('map'),
        plugin('bsdf normalmap', {}, MATTE, bitmap('normals.tga')('normalmap')),
      ),
    ),
    /replaces the bump/,
  ],
  ['a coat on a coat', shape(plugin('bsdf coating', {}, plugin('bsdf coating', {}, METAL))), /replaces the coat/],
  ['vertex colours in one part', shape(plugin('bsdf blendbsdf', {}, PAINTED, METAL)), /in all its parts/],
  ['vertex colours that a shape lacks', plugin('shape cube', {}, PAINTED), /has no vertex colours/],
  [
    'vertex colours in the light of a grey shape',
    shape(MATTE, plugin('emitter area', {}, VERTICES('radiance'))),
    /BSDF too/,
  ],
])('%s warns', async (_, body, pattern) => {
  expect((await load(body, FILES)).warnings).toEqual([expect.stringMatching(pattern)]);
});

test.each([
  ['3.0.0', { filename: 'c.ply' }, 0.5],
  ['3.0.0', { filename: 'bright.ply' }, 8],
  ['3.0.0', { filename: 'bytes.ply' }, 0.2159],
  ['0.6.0', { filename: 'c.ply' }, 0.214],
  ['0.6.0', { filename: 'bytes.ply', srgb: false }, 0.502],
])('Mitsuba %s reads the colours of %j as %f', async (version, values, expected) => {
  const { instances, warnings } = await onMesh(PAINTED, version, values);
  expect([instances[0].mesh.colors[0], warnings]).toEqual([expect.closeTo(expected, 3), []]);
});
