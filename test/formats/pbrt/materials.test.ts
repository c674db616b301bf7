import { expect, test } from 'vitest';
import { near, pfm, TRIANGLE, tga, v3, v4 } from './helpers.ts';

const FILES = {
  'grey.tga': tga([128, 128, 128], [255, 255, 255]),
  'leaf.tga': tga([255, 0, 0, 0], [0, 255, 0, 255]),
  'ramp.pfm': pfm(2, 1, (x) => [x, x, x]),
  'flat.spd': '# nm value\n300 0.25\n900 0.25\n',
};
const materialOf = async (version, world, onShape = '') =>
  (await version(`${world} ${TRIANGLE} ${onShape}`, FILES)).instances[0].material;
const grey = (value, digits?) => near([value, value, value], digits);
const about = (value) => expect.closeTo(value, 3);

test.each([
  ['"matte" "color Kd" [.1 .2 .3]', { baseColor: [0.1, 0.2, 0.3], specular: 0 }],
  ['"plastic"', { baseColor: grey(0.25), specular: 0.25, varnished: false, roughness: about(Math.sqrt(0.46176)) }],
  [
    '"substrate" "rgb Ks" [.04 .04 .08] "float uroughness" .04 "float vroughness" .04 "bool remaproughness" "false"',
    { specular: 1, specularColor: near([1, 1, 2]), roughness: about(0.2), varnished: false },
  ],
  ['"metal" "rgb eta" [1 1 1] "rgb k" [2 2 2]', { metallic: 1, baseColor: grey(0.5) }],
  ['"mirror"', { metallic: 1, roughness: 0, baseColor: grey(0.9) }],
  ['"glass" "float index" 1.33', { transmission: 1, roughness: 0, ior: 1.33, specular: 1, thin: false }],
  ['"uber" "rgb Ks" [0 0 0] "rgb opacity" [.4 .4 .4]', { opacity: 0.4, specular: 0, transmission: 0 }],
  ['"glass" "float index" 1.128', { ior: 1.128, relativeIor: true }],
  ['"uber" "rgb Kt" [.75 .75 .75]', { transmission: 0.75, baseColor: grey(1) }],
  [
    '"disney" "float metallic" .3 "float roughness" .2 "float clearcoat" 1',
    { metallic: 0.3, roughness: 0.2, clearcoat: 0.25 },
  ],
  ['"translucent"', { baseColor: grey(0.25), diffuseTransmission: 0.5, diffuseTransmissionColor: grey(0.25) }],
])('v3 %s', async (text, fields) => {
  expect(await materialOf(v3, `Material ${text}`)).toMatchObject(fields);
});

test.each([
  ['"diffuse" "spectrum reflectance" "flat.spd"', { baseColor: grey(0.25), specular: 0 }],
  ['"coateddiffuse" "float roughness" .0016', { varnished: true, specular: 1, roughness: about(0.2) }],
  [
    '"conductor" "rgb reflectance" [.9 .5 .1] "float roughness" .25 "bool remaproughness" false',
    { baseColor: [0.9, 0.5, 0.1], metallic: 1, roughness: 0.5 },
  ],
  ['"conductor" "spectrum eta" "metal-Ag-eta" "spectrum k" "metal-Ag-k"', { baseColor: grey(0.95, 1), roughness: 0 }],
  ['"conductor" "spectrum eta" "spds/Al.eta.spd" "spectrum k" "spds/Al.k.spd"', { baseColor: grey(0.92, 1) }],
  [
    '"coatedconductor" "float interface.roughness" .0016',
    { metallic: 1, clearcoat: 1, clearcoatRoughness: about(0.2) },
  ],
  ['"dielectric" "spectrum eta" "glass-BK7"', { transmission: 1, ior: 1.5168, thin: false }],
  ['"thindielectric"', { transmission: 1, thin: true, roughness: 0 }],
  ['"diffusetransmission" "float scale" 2', { baseColor: grey(1), diffuseTransmission: 0.5 }],
  [
    '"diffusetransmission" "rgb reflectance" [.125 .25 0] "rgb transmittance" [.75 0 .375]',
    { baseColor: [0.5, 1, 0], diffuseTransmission: 0.75, diffuseTransmissionColor: [1, 0, 0.5] },
  ],
  [
    '"conductor" "bool remaproughness" false "float uroughness" .25 "float vroughness" .4375',
    { roughness: 0.5, anisotropy: 0.5, anisotropyRotation: Math.PI / 2 },
  ],
  ['"coatedconductor" "float interface.eta" 2', { clearcoat: 1, clearcoatIor: 2 }],
])('v4 %s', async (text, fields) => {
  expect(await materialOf(v4, `Material ${text}`)).toMatchObject(fields);
});

test('the amount of a mix is the share of the first material in v3, and of the second in v4', async () => {
  const parts = 'MakeNamedMaterial "a" "string type" "matte" MakeNamedMaterial "b" "string type" "mirror"';
  const old = await materialOf(
    v3,
    `${parts} Material "mix" "string namedmaterial1" "a" "string namedmaterial2" "b" "rgb amount" [.25 .25 .25]`,
  );
  const recent = await materialOf(v4, `${parts} Material "mix" "string materials" ["a" "b"] "float amount" .25`);
  expect([old.metallic, recent.metallic, recent.roughness]).toEqual([0.75, 0.25, 0]);
  expect(recent).toMatchObject({ mixAmount: 0.25, mixParts: [{ metallic: 0 }, { metallic: 1 }] });
});

test('names are scoped in v3, and may be defined later in v4', async () => {
  const named = (value) => `MakeNamedMaterial "a" "string type" "matte" "float Kd" ${value}`;
  const { instances } = await v3(
    `${named(0.1)} AttributeBegin ${named(0.2)} NamedMaterial "a" ${TRIANGLE} AttributeEnd NamedMaterial "a" ${TRIANGLE}`,
  );
  expect(instances.map(({ material }) => material.baseColor[0])).toEqual([0.2, 0.1]);
  expect((await v4(`NamedMaterial "a" ${TRIANGLE} ${named(0.3)}`)).instances[0].material.baseColor[0]).toBe(0.3);
});

test('parameters also come from a v3 shape and a v4 Attribute, and colours from a ColorSpace', async () => {
  expect((await materialOf(v3, 'Material "matte"', '"rgb Kd" [1 0 0]')).baseColor).toEqual([1, 0, 0]);
  expect((await materialOf(v4, 'Attribute "material" "float eta" 2 Material "dielectric"')).ior).toBe(2);
  const { emission } = await materialOf(
    v4,
    'ColorSpace "rec2020" AreaLightSource "diffuse" "rgb L" [.6274 .0691 .0164]',
  );
  expect(emission).toEqual(near([1, 0, 0], 3));
});

test('a medium colours glass, and its bare boundary is left out', async () => {
  const medium =
    'MakeNamedMedium "m" "string type" "homogeneous" "rgb sigma_a" [1 2 4] "rgb sigma_s" [0 0 0] "float scale" .5 MediumInterface "m" ""';
  const { attenuationColor, attenuationDistance } = await materialOf(v4, `${medium} Material "dielectric"`);
  expect(attenuationColor.map((value) => -Math.log(value) / attenuationDistance)).toEqual(near([0.5, 1, 2]));
  expect(await v4(`${medium} Material "interface" ${TRIANGLE}`)).toMatchObject({
    instances: [],
    warnings: [expect.stringContaining('"m"')],
  });
});

const image = (name, kind, file, more = '') =>
  `Texture "${name}" "${kind}" "imagemap" "string filename" "${file}" ${more}`;
const diffuse = 'Material "diffuse" "texture reflectance" "t"';
const reds = ({ texture }) => [...texture.data.filter((_, i) => i % 4 === 0)];

test('scaling an image keeps its texels, and the UV transform follows the flipped v', async () => {
  const placed = image(
    'i',
    'spectrum',
    'grey.tga',
    '"float uscale" 2 "float vscale" 3 "float vdelta" .25 "float scale" .5',
  );
  const { baseColor, baseColorMap } = await materialOf(
    v4,
    `${placed} Texture "t" "spectrum" "scale" "texture tex" "i" "float scale" .5 ${diffuse}`,
  );
  expect([baseColor, reds(baseColorMap), baseColorMap.texture.srgb]).toEqual([grey(0.25), [128, 255], true]);
  const [, , , d, , f] = baseColorMap.transform;
  expect(d * (1 - 0.1) + f).toBeCloseTo(1 - (3 * 0.1 + 0.25));
});

test('encodings', async () => {
  const mapOf = async (version, more) =>
    (await materialOf(version, `${image('t', 'spectrum', 'grey.tga', more)} ${diffuse}`)).baseColorMap;
  expect((await mapOf(v3, '"bool gamma" "false"')).texture.srgb).toBe(false);
  expect((await mapOf(v4, '"string encoding" "linear"')).texture.srgb).toBe(false);
  expect(reds(await mapOf(v4, '"string encoding" "gamma 2"'))).toEqual(near([(128 / 255) ** 2, 1]));
  expect(reds(await mapOf(v4, '"bool invert" true'))).toEqual(near([1 - 0.21586, 0]));
});

test('mixes, checks and remapped roughness are baked', async () => {
  const ramp = image('r', 'float', 'ramp.pfm', '"float scale" .0016');
  const mix = `${image('a', 'float', 'ramp.pfm')} Texture "t" "spectrum" "mix" "float tex1" .2 "float tex2" .6 "texture amount" "a"`;
  expect(reds((await materialOf(v4, `${mix} ${diffuse}`)).baseColorMap)).toEqual(near([0.2, 0.6]));
  expect(reds((await materialOf(v4, `${ramp} Material "conductor" "texture roughness" "r"`)).roughnessMap)).toEqual(
    near([0, 0.2]),
  );

  const checks =
    'Texture "t" "spectrum" "checkerboard" "float uscale" 4 "float vscale" 4 "float tex1" .75 "float tex2" .25';
  const map = (await materialOf(v4, `${checks} ${diffuse}`)).baseColorMap;
  const [a, , , d, e, f] = map.transform;
  const texel = (t) => Math.floor((t - Math.floor(t)) * map.texture.width);
  const at = ([u, v]) => reds(map)[texel(a * u + e) + map.texture.width * texel(d * (1 - v) + f)];
  expect(
    [
      [0.1, 0.1],
      [0.3, 0.1],
      [0.3, 0.3],
      [0.6, 0.3],
    ].map(at),
  ).toEqual([0.75, 0.25, 0.75, 0.25]);
});

test('a float image is its alpha in v4, and its luminance in v3', async () => {
  const leaf = image('a', 'float', 'leaf.tga');
  expect((await materialOf(v4, leaf, '"texture alpha" "a"')).opacityMap.channel).toBe(3);
  const old = await materialOf(v3, leaf, '"texture alpha" "a"');
  expect(reds(old.opacityMap)).toEqual(near([0.2126, 0.7152]));
  expect(old.alphaCutoff).toBeLessThan(1e-3);
});

test('bump and normal maps are read, and unused images are not', async () => {
  const scene = await v4(
    `${image('unused', 'float', 'absent.png')} ${image('b', 'float', 'ramp.pfm', '"float scale" -.01')}
    Material "diffuse" "texture displacement" "b" ${TRIANGLE} Material "diffuse" "string normalmap" "grey.tga" ${TRIANGLE}`,
    FILES,
  );
  const [bumpy, mapped] = scene.instances.map(({ material }) => material);
  expect([bumpy.bumpScale, reds(bumpy.bumpMap), mapped.normalMap.texture.srgb, scene.warnings]).toEqual([
    -0.01,
    [0, 1],
    false,
    [],
  ]);
});
