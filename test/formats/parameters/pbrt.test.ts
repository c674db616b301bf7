import { expect, test } from 'vitest';
import { V3_MATERIALS } from '../../../src/formats/pbrt/materials-v3.ts';
import { V4_MATERIALS } from '../../../src/formats/pbrt/materials-v4.ts';
import { load, TRIANGLE, v3 } from '../pbrt/helpers.ts';
import { COLOR, documented, documentedNames, IMAGES, outcomeOf, survey } from './survey.ts';

const v4 = (world, files?) => load(`Film "rgb" WorldBegin ${world}`, files);

const TYPES = { number: 'float', object: 'rgb', boolean: 'bool', string: 'string' };
/** A string that begins with @ names a texture. */
const spelled = (values) =>
  Object.entries(values)
    .map(([name, value]) => {
      if (value[0] === '@') return `"texture ${name}" "${value.slice(1)}"`;
      const words = [value].flat().map((part) => (typeof part === 'number' ? part : `"${part}"`));
      return `"${typeof value[0] === 'string' ? 'string' : TYPES[typeof value]} ${name}" [${words.join(' ')}]`;
    })
    .join(' ');

const PRELUDE = `Texture "rgb" "spectrum" "imagemap" "string filename" "a.tga"
  Texture "grey" "float" "imagemap" "string filename" "grey.tga"
  MakeNamedMaterial "a" "string type" "matte" MakeNamedMaterial "b" "string type" "metal"
  MakeNamedMaterial "c" "string type" "mirror"`;
const material = (version, type) => (values) =>
  version(`${PRELUDE} Material "${type}" ${spelled(values)} ${TRIANGLE}`, IMAGES);

const UV_ROUGH = { uroughness: 0.3, vroughness: 0.4, remaproughness: false };
const ROUGH = { roughness: 0.35, ...UV_ROUGH };
const LAYERED = { thickness: 0.5, albedo: COLOR, g: 0.3 };
const SCATTERING = { sigma_a: COLOR, sigma_s: COLOR, scale: 2, eta: 1.7, g: 0.3, name: 'Apple', ...UV_ROUGH };

/** The version, the type, settings under which all its parameters count in pbrt, and a change of each. */
const MATERIALS = [
  [v3, 'matte', {}, { Kd: COLOR, sigma: 20 }],
  [v3, 'plastic', {}, { Kd: COLOR, Ks: COLOR, roughness: 0.3, remaproughness: false }],
  [v3, 'substrate', {}, { Kd: COLOR, Ks: COLOR, ...UV_ROUGH }],
  [v3, 'metal', {}, { eta: COLOR, k: COLOR, ...ROUGH }],
  [v3, 'mirror', {}, { Kr: COLOR }],
  [v3, 'glass', { uroughness: 0.1, vroughness: 0.1 }, { Kr: COLOR, Kt: COLOR, eta: 2, index: 2, ...UV_ROUGH }],
  [
    v3,
    'uber',
    {},
    { Kd: COLOR, Ks: COLOR, Kr: [0.5, 0.5, 0.5], Kt: COLOR, opacity: [0.5, 0.5, 0.5], eta: 2, index: 2, ...ROUGH },
  ],
  [v3, 'translucent', { Ks: [0, 0, 0] }, { Kd: COLOR, Ks: COLOR, reflect: COLOR, transmit: COLOR }],
  [
    v3,
    'disney',
    { color: [0.2, 0.5, 0.8], sheen: 0.5, clearcoat: 0.5, thin: true },
    {
      ...{ color: COLOR, metallic: 0.4, eta: 2, roughness: 0.2, speculartint: 0.6, anisotropic: 0.6, sheen: 0.9 },
      ...{ sheentint: 0.9, clearcoat: 0.9, clearcoatgloss: 0.2, spectrans: 0.5, thin: false, difftrans: 0.4 },
      ...{ flatness: 0.5, scatterdistance: COLOR },
    },
  ],
  [v3, 'kdsubsurface', {}, { Kd: COLOR, Kr: COLOR, Kt: COLOR, mfp: COLOR, eta: 1.7, g: 0.3, scale: 2, ...UV_ROUGH }],
  [v3, 'fourier', {}, { bsdffile: 'a.bsdf' }],
  [v4, 'diffuse', {}, { reflectance: COLOR }],
  [v4, 'coateddiffuse', { roughness: 0.1 }, { reflectance: COLOR, eta: 2, ...ROUGH, ...LAYERED }],
  [v4, 'conductor', { roughness: 0.1 }, { reflectance: COLOR, eta: COLOR, k: COLOR, ...ROUGH }],
  [
    v4,
    'coatedconductor',
    { 'conductor.roughness': 0.1 },
    {
      ...{ reflectance: COLOR, 'conductor.eta': COLOR, 'conductor.k': COLOR, 'interface.eta': 2, ...LAYERED },
      ...{
        'conductor.roughness': 0.3,
        'conductor.uroughness': 0.3,
        'conductor.vroughness': 0.3,
        remaproughness: false,
      },
      ...{ 'interface.roughness': 0.3, 'interface.uroughness': 0.3, 'interface.vroughness': 0.3 },
    },
  ],
  [v4, 'dielectric', { roughness: 0.1 }, { eta: 2, ...ROUGH }],
  [v4, 'thindielectric', {}, { eta: 2 }],
  [v4, 'diffusetransmission', {}, { reflectance: COLOR, transmittance: COLOR, scale: 0.5 }],
  [v4, 'subsurface', {}, { reflectance: COLOR, mfp: COLOR, ...SCATTERING }],
  [
    v4,
    'hair',
    {},
    { sigma_a: COLOR, reflectance: COLOR, eumelanin: 2, pheomelanin: 2, beta_m: 0.5, beta_n: 0.5, alpha: 4 },
  ],
  [v4, 'measured', {}, { filename: 'a.bsdf' }],
];

const PAGE = 'pbrt.md';
const ALWAYS_WARN = ['subsurface', 'kdsubsurface', 'hair', 'fourier', 'measured'];

test.each(MATERIALS.map(([version, type, ...rest]) => [type, version, ...rest]))(
  'each parameter of %s is honoured or warns, as a constant and as a texture',
  async (type, version, base, changes) => {
    const { idle, ...found } = await survey(material(version, type), base, changes);
    expect(idle).toEqual([]);
    if (ALWAYS_WARN.includes(type)) expect(found.honoured).toEqual([]);
    expect(documented(PAGE, type)).toEqual(ALWAYS_WARN.includes(type) ? { honoured: [], warns: [] } : found);

    const textures = Object.entries(changes).flatMap(([name, value]) =>
      typeof value === 'number' ? [[name, '@grey']] : typeof value === 'object' ? [[name, '@rgb']] : [],
    );
    const relief = version === v3 ? { bumpmap: '@grey' } : { displacement: '@grey', normalmap: 'normals.tga' };
    const mapped = await survey(material(version, type), base, { ...Object.fromEntries(textures), ...relief });
    expect(mapped.idle).toEqual([]);
  },
);

const image = (values) =>
  v4(
    `Texture "t" "spectrum" "imagemap" ${spelled(values)} Material "diffuse" "texture reflectance" "t" ${TRIANGLE}`,
    IMAGES,
  );
const medium = (values) =>
  v4(
    `MakeNamedMedium "m" "string type" "homogeneous" ${spelled(values)} MediumInterface "m" "" Material "dielectric" ${TRIANGLE}`,
  );
const OTHERS = [
  [
    'mix',
    (values) => material(values.materials ? v4 : v3, 'mix')(values),
    { namedmaterial1: 'a', namedmaterial2: 'b' },
    { amount: 0.2, namedmaterial1: 'c', namedmaterial2: 'c' },
  ],
  [
    'imagemap',
    image,
    { filename: 'a.tga' },
    {
      ...{ filename: 'grey.tga', scale: 0.5, invert: true, gamma: false, encoding: 'linear', wrap: 'clamp' },
      ...{ filter: 'point', uscale: 2, vscale: 2, udelta: 0.5, vdelta: 0.5, mapping: 'planar', v1: COLOR, v2: COLOR },
    },
  ],
  [
    'homogeneous',
    medium,
    { sigma_s: [0, 0, 0] },
    { sigma_a: COLOR, sigma_s: COLOR, scale: 2, preset: 'Apple', Le: COLOR, Lescale: 2 },
  ],
  [
    'infinite',
    (values) => v4(`LightSource "infinite" ${spelled(values)} ${TRIANGLE}`, IMAGES),
    {},
    { L: COLOR, scale: 2, illuminance: 5, portal: [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0] },
  ],
];

test.each(OTHERS)('each parameter of %s is honoured or warns', async (type, loadWith, base, changes) => {
  expect(await survey(loadWith, base, changes)).toEqual({ ...documented(PAGE, type), idle: [] });
});

test('the tables and these tests leave out no material that the loader knows', () => {
  const tested = [...MATERIALS.map(([, type]) => type), ...OTHERS.map(([type]) => type)];
  expect(tested).toEqual(expect.arrayContaining([...V3_MATERIALS.keys(), ...V4_MATERIALS.keys()]));
  expect(documentedNames(PAGE)).toEqual(tested.sort());
});

test.each([
  ['a coloured mirror over gloss', 'uber', { Kr: COLOR }, /colourless "Kr"/],
  ['a coloured opacity', 'uber', { opacity: '@rgb' }, /one "opacity"/],
  ['a coloured amount', 'mix', { namedmaterial1: 'a', namedmaterial2: 'b', amount: COLOR }, /one amount/],
])('%s warns', async (_, type, values, pattern) => {
  expect((await material(v3, type)(values)).warnings).toEqual([expect.stringMatching(pattern)]);
});

test('a mixture warns if its parts have different bumps', async () => {
  const bumpy = 'MakeNamedMaterial "d" "string type" "matte" "texture bumpmap" "grey"';
  const { warnings } = await v4(`${PRELUDE} ${bumpy} Material "mix" "string materials" ["a" "d"] ${TRIANGLE}`, IMAGES);
  expect(warnings).toEqual([expect.stringMatching(/one bump or normal map/)]);
});

test("a highlight keeps its texture's colours", async () => {
  const [{ material: made }] = (await material(v3, 'plastic')({ Ks: '@rgb' })).instances;
  expect([...made.specularColorMap.texture.data.subarray(0, 3)]).toEqual([200, 120, 40]);
});

test.each([
  ['"glass-BK7"', 20 / 64.17],
  ['[300 1.5 800 1.5]', undefined],
])('an index of %s has a dispersion of %s', async (eta, dispersion) => {
  const { instances } = await v4(`Material "dielectric" "spectrum eta" ${eta} ${TRIANGLE}`);
  expect(instances[0].material.dispersion).toBe(dispersion);
});

const FOG = 'MakeNamedMedium "fog" "string type" "homogeneous" "rgb sigma_a" [1 1 1] "rgb sigma_s" [0 0 0]';
test.each([
  ['the camera', `${FOG} MediumInterface "" "fog" Camera "perspective" WorldBegin ${TRIANGLE}`],
  ['the camera, by one name', `${FOG} MediumInterface "fog" Camera "perspective" WorldBegin ${TRIANGLE}`],
  ['a light', `WorldBegin ${TRIANGLE} ${FOG} MediumInterface "" "fog" LightSource "point"`],
  ['glass', `WorldBegin ${FOG} MediumInterface "" "fog" Material "dielectric" ${TRIANGLE}`],
])('a medium around %s warns', async (_, text) => {
  expect((await load(text)).warnings).toEqual([expect.stringMatching(/medium "fog" is left out/)]);
});

test.each([
  ['"float shadowalpha" 0', 'warns'],
  ['"vector3 S" [0 1 0 0 1 0 0 1 0]', 'honoured'],
])('%s on a mesh: %s', async (parameter, outcome) => {
  expect(outcomeOf(await v3(TRIANGLE), await v3(`${TRIANGLE} ${parameter}`))).toBe(outcome);
});
