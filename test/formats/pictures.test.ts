// Small files whose pictures have a closed form under their format's own rules.
import { describe, expect, test } from 'vitest';
import { writeGlb } from '../../src/formats/gltf/write.ts';
import { loadObj } from '../../src/formats/obj/load.ts';
import { nodeCodecs } from '../../src/node/images-codecs.ts';
import { normalize, radians, scale, scaling } from '../../src/scene/math.ts';
import { createScene } from '../../src/scene/scene.ts';
import { METHODS, mean, snap } from '../render/pictures.ts';
import { camera, card, expectNear, grey, put, texture } from '../stage.ts';
import { dataUri, load as loadGltf, png, triangleFile } from './gltf/build.ts';
import { load as loadMitsuba, plugin, toWorld } from './mitsuba/helpers.ts';
import { loadWith } from './obj/helpers.ts';
import { tga, v3, v4 } from './pbrt/helpers.ts';

const FROM_ABOVE = [camera([0, 0, 3], [0, 0, 0], { projection: 'orthographic', fov: 0.5 })];
const WHITE_SKY = { environment: { radiance: grey(1) } };
/** A white surface that faces it shows 1. */
const sunFrom = (x, y, z = 1) => ({
  lights: [{ type: 'directional', name: '', direction: normalize([-x, -y, -z]), irradiance: grey(Math.PI) }],
});

async function expectColor({ instances, warnings = [] }, lighting, expected, tolerance = 0.02, spp = 64) {
  expect(warnings).toEqual([]);
  for (const method of METHODS) {
    const options = { method, width: 6, height: 6, vpls: 2000, spp, threads: 1, denoise: false };
    const { image } = await snap({ instances, cameras: FROM_ABOVE, ...lighting }, options);
    const sums = [0, 0, 0];
    for (const [i, value] of image.data.entries()) sums[i % image.channels] += value / 36;
    expectNear(sums, typeof expected === 'number' ? grey(expected) : expected, tolerance);
  }
}

const converted = async ({ instances }) => loadGltf((await writeGlb(createScene({ instances }), nodeCodecs)).bytes);

/** It leans 45° toward green. */
const LEANING = [128, 218, 218, 255];
const FILES = { 'n.tga': tga(LEANING) };
const [UPRIGHT, UPSIDE_DOWN] = ['0 0 1 0 1 1 0 1', '0 1 1 1 1 0 0 0'];
const quad = (uvs = UPRIGHT, z = 0, indices = '0 1 2 0 2 3') =>
  `Shape "trianglemesh" "point3 P" [-1 -1 ${z} 1 -1 ${z} 1 1 ${z} -1 1 ${z}] "integer indices" [${indices}] "point2 uv" [${uvs}]`;

async function gltfCard(material) {
  const { json, accessor, primitive } = triangleFile();
  const { positions, indices, uvs } = card();
  primitive.attributes = { POSITION: accessor('VEC3', positions), TEXCOORD_0: accessor('VEC2', uvs[0]) };
  Object.assign(primitive, { indices: accessor('SCALAR', indices), material: 0 });
  const images = [{ uri: dataUri(await png(1, 1, LEANING)) }];
  return loadGltf({ ...json, materials: [material], textures: [{ source: 0 }], images });
}

describe('a normal map leans', () => {
  const gltf = (transform) =>
    gltfCard({
      pbrMetallicRoughness: { metallicFactor: 0 },
      normalTexture: { index: 0, extensions: { KHR_texture_transform: transform } },
      extensions: { KHR_materials_specular: { specularFactor: 0 } },
    });
  const pbrt = (shape) => v4(`Material "diffuse" "rgb reflectance" [1 1 1] "string normalmap" "n.tga" ${shape}`, FILES);
  const mitsuba = (placement, uv = '') => {
    const map = plugin('texture bitmap normalmap', { filename: 'n.tga', raw: true }, uv);
    const bsdf = plugin('bsdf normalmap', {}, map, plugin('bsdf diffuse', { reflectance: 1 }));
    return loadMitsuba(plugin('shape rectangle', {}, toWorld(placement), bsdf), FILES);
  };
  const obj = (options) =>
    loadWith(loadObj, {
      'a.obj': 'mtllib a.mtl\nv -1 -1 0\nv 3 -1 0\nv -1 3 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl m\nf 1/1 2/2 3/3\n',
      'a.mtl': `newmtl m\nKd 1\nmap_Bump ${options} n.tga\n`,
      ...FILES,
    });
  const literal = (fields) => {
    const normalMap = { texture: texture(1, 1, () => LEANING, { Type: Uint8Array }) };
    return { instances: [put(card(), { baseColor: grey(1), normalMap, ...fields })] };
  };

  test.each([
    ['to the top of its image in glTF', () => gltf({}), [0, 1]],
    ['the other way under half a turn', () => gltf({ rotation: Math.PI }), [0, -1]],
    ['sideways under a quarter', () => gltf({ rotation: Math.PI / 2 }), [1, 0]],
    ['the other way if v is mirrored', () => gltf({ scale: [1, -1] }), [0, -1]],
    ['the other way if MTL mirrors v', () => obj('-s 1 -1 1'), [0, -1]],
    ['the other way if its green is reversed', () => literal({ normalGreen: -1 }), [0, -1]],
    ['along normal × ∂p/∂u on mirrored UVs in pbrt', () => pbrt(quad(UPSIDE_DOWN)), [0, 1]],
    ['so too on a mirrored shape', () => pbrt(`Scale -1 1 1 ${quad()}`), [0, -1]],
    [
      'so too against the winding',
      () => pbrt(`${quad(UPRIGHT, 0, '0 2 1 0 3 2')} "normal N" [${'0 0 1 '.repeat(4)}]`),
      [0, 1],
    ],
    ['across the tangents of a pbrt mesh', () => pbrt(`${quad()} "vector3 S" [${'0 1 0 '.repeat(4)}]`), [-1, 0]],
    ['toward +y on a Mitsuba rectangle', () => mitsuba(''), [0, 1]],
    ['so too if that is mirrored in y', () => mitsuba('<scale y="-1"/>'), [0, 1]],
    ['so too whatever to_uv says', () => mitsuba('', '<transform name="to_uv"><scale x="-1"/></transform>'), [0, 1]],
  ])('%s, also once converted', async (_, load, [x, y]) => {
    const scene = await load();
    await expectColor(scene, sunFrom(x, y), 1, 0.02, 4);
    await expectColor(await converted(scene), sunFrom(-x, -y), 0, 0.02, 4);
  });
});

describe('a normal map that leans by 60°', () => {
  const texel = [(1 + Math.sin(radians(60))) / 2, 0.5, 0.75, 1];
  const normalMap = { texture: texture(1, 1, () => texel) };
  test.each([
    ['matte', {}],
    ['plastic', { specular: 1, roughness: 0.5 }],
    ['metal', { metallic: 1, roughness: 0.5 }],
  ])('leaves white %s white under a white sky', async (_, fields) => {
    await expectColor({ instances: [put(card(), { baseColor: grey(1), normalMap, ...fields })] }, WHITE_SKY, 1, 0.04);
  });
});

describe('glass', () => {
  /** Only what it reflects is seen, as a black card lies behind it. */
  const backed = ({ instances, warnings }) => ({
    instances: [...instances, { ...put(card(), { baseColor: grey(0) }), transform: lowered }],
    warnings,
  });
  const lowered = Object.assign(scaling([50, 50, 1]), { 14: -1 });
  const gltf = (specular, volume = {}) =>
    gltfCard({
      pbrMetallicRoughness: { metallicFactor: 0, roughnessFactor: 0 },
      extensions: {
        KHR_materials_transmission: { transmissionFactor: 1 },
        KHR_materials_specular: specular,
        ...volume,
      },
    });
  const SOLID = { KHR_materials_volume: { thicknessFactor: 1 } };
  const mitsuba = (type, values) =>
    loadMitsuba(plugin('shape rectangle', {}, plugin(`bsdf ${type}`, { int_ior: 1.5, ...values })));

  test.each([
    ['with a specularFactor of 0', () => gltf({ specularFactor: 0 }), 0],
    ['with a red specularColorFactor', () => gltf({ specularColorFactor: [5, 0, 0] }), [1 / 3, 0, 0]],
    ['the same as a solid', () => gltf({ specularColorFactor: [5, 0, 0] }, SOLID), [0.2, 0, 0]],
    ['with a Kr', () => v3(`Material "glass" "rgb Kr" [1 0.5 0] ${quad()}`), [0.04, 0.02, 0]],
    [
      'with a specular_reflectance',
      () => mitsuba('thindielectric', { specular_reflectance: [0, 0.5, 1] }),
      [0, 0.0385, 0.077],
    ],
    [
      'that is a literal with no specular',
      () => ({ instances: [put(card(), { transmission: 1, roughness: 0 })] }),
      0.04,
    ],
  ])('reflects as it should %s, also once converted', async (_, load, expected) => {
    const scene = await load();
    for (const each of [scene, await converted(scene)])
      await expectColor(backed(each), WHITE_SKY, expected, 0.006, 256);
  });

  test('keeps its exact reflection through the denoiser', async () => {
    const { instances } = backed(await gltf({ specularColorFactor: [5, 0, 0] }));
    const options = { width: 8, height: 8, vpls: 500, threads: 1, denoise: true };
    const { image } = await snap({ instances, cameras: FROM_ABOVE, ...WHITE_SKY }, options);
    const reds = image.data.filter((_, i) => i % 3 === 0);
    expectNear([Math.min(...reds), Math.max(...reds)], [1 / 3, 1 / 3], 0.005);
  });

  test("passes all that glTF's does not reflect, to a shadow ray too", async () => {
    const { instances } = await gltf({ specularFactor: 0 });
    const floor = { ...put(card(), { baseColor: grey(1) }), transform: lowered };
    await expectColor({ instances: [...instances, floor] }, sunFrom(0, 0), 1);
  });

  test.each([
    ['glass', ''],
    ['uber', '"rgb Kd" [0 0 0] "rgb Ks" [0 0 0]'],
  ])("is tinted at each surface of pbrt's %s", async (type, more) => {
    const slab = `${quad(UPRIGHT, 0.1)} ${quad(UPRIGHT, 0, '0 2 1 0 3 2')}`;
    const scene = await v3(`Material "${type}" "rgb Kt" [.5 .5 .5] "rgb Kr" [0 0 0] ${more} ${slab}`);
    for (const each of [scene, await converted(scene)])
      await expectColor(each, WHITE_SKY, (0.5 * 0.96) ** 2, 0.006, 256);
  });
});

test("the mirror of pbrt's uber has its index", async () => {
  const scene = await v3(
    `Material "uber" "rgb Kd" [0 0 0] "rgb Ks" [.001 .001 .001] "rgb Kr" [1 1 1] "float index" 3 ${quad()}`,
  );
  await expectColor(scene, WHITE_SKY, 0.25, 0.005);
});

describe("Mitsuba's vertex colours", () => {
  const names = ['x', 'y', 'z', 'red', 'green', 'blue'].map((name) => `property float ${name}\n`).join('');
  const corners = ['-3 -3', '9 -3', '-3 9'].map((corner) => `${corner} 0 0.5 0.25 0.75\n`).join('');
  const faces = 'element face 1\nproperty list uchar int vertex_indices\n';
  const files = { 'c.ply': `ply\nformat ascii 1.0\nelement vertex 3\n${names}${faces}end_header\n${corners}3 0 1 2\n` };
  const painted = (kind, name, ...more) => {
    const colors = plugin(`texture mesh_attribute ${name}`, { name: 'vertex_color' });
    return loadMitsuba(plugin('shape ply', { filename: 'c.ply' }, plugin(kind, {}, colors), ...more), files);
  };

  test.each([
    ['bsdf diffuse', 'reflectance'],
    ['emitter area', 'radiance'],
  ])('are linear floats in a %s', async (kind, name) => {
    await expectColor(await painted(kind, name), WHITE_SKY, [0.5, 0.25, 0.75]);
  });

  test('colour the light that an emitter casts', async () => {
    const facingDown = toWorld('<rotate x="1" angle="180"/><translate z="4"/>');
    const [lamp] = (await painted('emitter area', 'radiance', facingDown)).instances;
    const floor = put(card(), { baseColor: grey(1) });
    const even = { ...lamp, material: { ...lamp.material, vertexEmission: false } };
    const { image } = await snap(
      { instances: [even, floor], cameras: FROM_ABOVE },
      { method: 'path', width: 6, height: 6 },
    );
    await expectColor({ instances: [lamp, floor] }, {}, scale([0.5, 0.25, 0.75], mean(image)));
  });
});
