import { expect, test } from 'vitest';
import { DOCUMENT_EXTENSIONS } from '../../../src/formats/gltf/read/extensions.ts';
import { dataUri, load, png, triangleFile } from '../gltf/build.ts';
import { COLOR, documented, documentedNames, survey } from './survey.ts';

const PAGE = 'gltf.md';
const IMAGE = dataUri(await png(1, 1, [200, 120, 40, 100]));
const MAP = { index: 0 };
const GLASS = { KHR_materials_transmission: { transmissionFactor: 1 } };
const SOLID = { ...GLASS, KHR_materials_volume: { thicknessFactor: 1 } };

function withMaterial(material) {
  const { json, accessor, primitive } = triangleFile();
  for (const set of [0, 1]) primitive.attributes[`TEXCOORD_${set}`] = accessor('VEC2', [0, 0, 1, 0, set, 1]);
  primitive.material = 0;
  return load({ ...json, materials: [material], textures: [{ source: 0 }], images: [{ uri: IMAGE }] });
}

const PLACES = {
  material: (values) => values,
  pbrMetallicRoughness: (values) => ({ pbrMetallicRoughness: values }),
  normalTexture: (values) => ({ normalTexture: { ...MAP, ...values } }),
  KHR_texture_transform: (values) => ({ normalTexture: { ...MAP, extensions: { KHR_texture_transform: values } } }),
  KHR_materials_clearcoat_ior: (values) => ({
    extensions: {
      KHR_materials_clearcoat: { clearcoatFactor: 1, extensions: { KHR_materials_clearcoat_ior: values } },
    },
  }),
  KHR_materials_emissive_strength: (values) => ({
    emissiveFactor: COLOR,
    extensions: { KHR_materials_emissive_strength: values },
  }),
  KHR_materials_volume: (values) => ({ extensions: { ...GLASS, KHR_materials_volume: values } }),
  KHR_materials_dispersion: (values) => ({ extensions: { ...SOLID, KHR_materials_dispersion: values } }),
};

/** Each object of the specifications, settings under which all its properties count, and a change of each. */
const OBJECTS = [
  [
    'material',
    { alphaMode: 'MASK', emissiveFactor: [1, 1, 1] },
    {
      alphaMode: 'BLEND',
      alphaCutoff: 0.2,
      doubleSided: true,
      emissiveFactor: COLOR,
      emissiveTexture: MAP,
      normalTexture: MAP,
      occlusionTexture: MAP,
    },
  ],
  [
    'pbrMetallicRoughness',
    {},
    {
      baseColorFactor: [...COLOR, 1],
      baseColorTexture: MAP,
      metallicFactor: 0.5,
      roughnessFactor: 0.5,
      metallicRoughnessTexture: MAP,
    },
  ],
  ['normalTexture', {}, { scale: 2, texCoord: 1 }],
  ['KHR_texture_transform', {}, { offset: [0.5, 0], rotation: 1, scale: [2, 1], texCoord: 1 }],
  ['KHR_materials_emissive_strength', {}, { emissiveStrength: 5 }],
  ['KHR_materials_ior', {}, { ior: 2 }],
  [
    'KHR_materials_specular',
    {},
    { specularFactor: 0.5, specularTexture: MAP, specularColorFactor: COLOR, specularColorTexture: MAP },
  ],
  ['KHR_materials_transmission', { transmissionFactor: 1 }, { transmissionFactor: 0.5, transmissionTexture: MAP }],
  [
    'KHR_materials_volume',
    { thicknessFactor: 1, attenuationDistance: 1 },
    { thicknessFactor: 0, thicknessTexture: MAP, attenuationDistance: 2, attenuationColor: COLOR },
  ],
  ['KHR_materials_dispersion', {}, { dispersion: 1 }],
  [
    'KHR_materials_diffuse_transmission',
    { diffuseTransmissionFactor: 1 },
    {
      diffuseTransmissionFactor: 0.5,
      diffuseTransmissionTexture: MAP,
      diffuseTransmissionColorFactor: COLOR,
      diffuseTransmissionColorTexture: MAP,
    },
  ],
  [
    'KHR_materials_clearcoat',
    { clearcoatFactor: 1 },
    {
      clearcoatFactor: 0.5,
      clearcoatTexture: MAP,
      clearcoatRoughnessFactor: 0.5,
      clearcoatRoughnessTexture: MAP,
      clearcoatNormalTexture: MAP,
    },
  ],
  ['KHR_materials_clearcoat_ior', {}, { clearcoatIor: 2 }],
  [
    'KHR_materials_sheen',
    { sheenColorFactor: [1, 1, 1] },
    { sheenColorFactor: COLOR, sheenColorTexture: MAP, sheenRoughnessFactor: 0.5, sheenRoughnessTexture: MAP },
  ],
  [
    'KHR_materials_anisotropy',
    { anisotropyStrength: 1 },
    { anisotropyStrength: 0.5, anisotropyRotation: 1, anisotropyTexture: MAP },
  ],
  [
    'KHR_materials_iridescence',
    { iridescenceFactor: 1 },
    {
      ...{ iridescenceFactor: 0.5, iridescenceTexture: MAP, iridescenceIor: 2, iridescenceThicknessTexture: MAP },
      ...{ iridescenceThicknessMinimum: 50, iridescenceThicknessMaximum: 600 },
    },
  ],
  [
    'KHR_materials_pbrSpecularGlossiness',
    {},
    {
      diffuseFactor: [...COLOR, 1],
      diffuseTexture: MAP,
      specularFactor: COLOR,
      glossinessFactor: 0.5,
      specularGlossinessTexture: MAP,
    },
  ],
  ['KHR_materials_unlit', {}, {}],
];
/** They tell a rasterizer what rays find out. */
const TRACED = ['occlusionTexture', 'thicknessTexture'];

test.each(OBJECTS)('each property of %s is honoured, or traced instead', async (name, base, changes) => {
  const place = PLACES[name] ?? ((values) => ({ extensions: { [name]: values } }));
  expect(await survey((values) => withMaterial(place(values)), base, changes)).toEqual({
    ...documented(PAGE, name),
    idle: TRACED.filter((traced) => traced in changes),
  });
});

test('the table and this test leave out no material extension that the loader knows', () => {
  const tested = OBJECTS.map(([name]) => name).sort();
  const known = DOCUMENT_EXTENSIONS.map(({ EXTENSION_NAME }) => EXTENSION_NAME);
  expect(tested).toEqual(expect.arrayContaining(known.filter((name) => /^KHR_materials_(?!variants)/.test(name))));
  expect(documentedNames(PAGE)).toEqual(tested);
});

test.each([
  [{ KHR_materials_pbrSpecularGlossiness: {}, KHR_materials_ior: { ior: 2 } }, /KHR_materials_ior is ignored/],
  [{ KHR_materials_volume_scatter: {} }, /KHR_materials_volume_scatter/],
])('%j warns', async (extensions, pattern) => {
  expect((await withMaterial({ extensions })).warnings).toEqual([expect.stringMatching(pattern)]);
});
