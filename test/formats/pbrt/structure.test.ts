import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadScene } from '../../../src/node/load-scene.ts';
import { InputError } from '../../../src/scene/errors.ts';
import { column, transformPoint } from '../../../src/scene/math.ts';
import { countTriangles } from '../../../src/scene/scene.ts';
import { hasShared, sharedPath } from '../../shared.ts';
import { load, mutations, near, pfm, TRIANGLE, v3, v4, worldTriangles } from './helpers.ts';

/** Where each triangle's corner (1, 0, 0) ends up. */
const tips = (scene) => scene.instances.map((instance) => worldTriangles(instance)[0].corners[1]);

test.each([
  ['Translate 1 2 3 Scale 2 2 2', [3, 2, 3]],
  ['Rotate 90 0 0 5', [0, 1, 0]],
  ['Scale 9 9 9 Transform [0 1 0 0 -1 0 0 0 0 0 1 0 5 0 0 1]', [5, 1, 0]],
  ['Scale 2 2 2 ConcatTransform [1 0 0 0 0 1 0 0 0 0 1 0 5 0 0 1]', [12, 0, 0]],
  ['Translate 0 4 0 CoordinateSystem "a" Identity Scale 3 3 3 CoordSysTransform "a"', [1, 4, 0]],
  ['AttributeBegin Scale 2 2 2 AttributeEnd TransformBegin Scale 3 3 3 TransformEnd', [1, 0, 0]],
  ['ActiveTransform EndTime Translate 7 0 0 ActiveTransform All Translate 0 1 0', [1, 1, 0]],
])('%s', async (directives, tip) => {
  expect(tips(await v4(`${directives} ${TRIANGLE}`))).toEqual([near(tip)]);
});

test('an attribute block restores the material, and a transform block does not', async () => {
  const { instances } = await v3(
    `AttributeBegin Material "mirror" AttributeEnd ${TRIANGLE} TransformBegin Material "mirror" TransformEnd ${TRIANGLE}`,
  );
  expect(instances.map(({ material }) => material.metallic)).toEqual([0, 1]);
});

test('instances share a mesh, and objects that are never placed are never read', async () => {
  const scene = await v4(`ObjectBegin "a" Scale 2 2 2 ${TRIANGLE} ObjectEnd
    ObjectBegin "b" Shape "plymesh" "string filename" "absent.ply" ObjectEnd
    ObjectInstance "a" Translate 0 5 0 ObjectInstance "a"`);
  expect(tips(scene)).toEqual([near([2, 0, 0]), near([2, 5, 0])]);
  expect(scene.instances[0].mesh).toBe(scene.instances[1].mesh);
  expect(scene.warnings).toEqual([]);
});

test('Include keeps its changes, Import does not, and paths start at the main file', async () => {
  const files = { 'sub/a.pbrt': 'Include "sub/b.pbrt.gz"', 'sub/b.pbrt.gz': gzipSync(`Translate 1 0 0 ${TRIANGLE}`) };
  const scene = await v4(`Import "sub/a.pbrt" ${TRIANGLE} Include "sub/a.pbrt" ${TRIANGLE}`, files);
  expect(tips(scene).map(([x]) => x)).toEqual([2, 1, 2, 2]);
});

test('what is missing or unsupported is named in a warning', async () => {
  const { warnings, instances } =
    await v4(`Include "a.pbrt" Shape "plymesh" "string filename" "b.ply" ObjectInstance "c"
    NamedMaterial "d" ${TRIANGLE} Shape "curve" Texture "t" "spectrum" "imagemap" "string filename" "e.png"
    Material "diffuse" "texture reflectance" "t" "float sigma" 20 ${TRIANGLE}`);
  for (const name of ['a.pbrt', 'b.ply', 'c', 'd', 'curve', 'e.png', 'sigma'])
    expect(warnings.join()).toContain(`"${name}"`);
  expect(instances.map(({ material }) => material.baseColor[0])).toEqual([0.5, 0.5]);
});

describe('camera', () => {
  test('is left-handed, with the field of view on the shorter side', async () => {
    const scene = await load(`LookAt 0 0 5 0 0 0 0 1 0 Camera "perspective" "float fov" 30
      Film "rgb" "integer xresolution" 200 "integer yresolution" 400 "float iso" 400
      WorldBegin CoordSysTransform "camera" LightSource "point"`);
    const [camera] = scene.cameras;
    expect(transformPoint(camera.transform, [1, 2, -3])).toEqual(near([-1, 2, 2]));
    expect(camera).toMatchObject({ fov: expect.closeTo(30), fovAxis: 'shorter' });
    expect(scene).toMatchObject({ size: { width: 200, height: 400 }, exposure: 2, warnings: [] });
    expect(scene.lights[0].position).toEqual(near([0, 0, 5]));
  });

  test('takes its extent from the screen window and the scale', async () => {
    const [flat] = (await load('Scale .5 .5 .5 Camera "orthographic" "float screenwindow" [0 16 -4.5 4.5] WorldBegin'))
      .cameras;
    expect([flat.fov, flat.fovAxis, column(flat.transform, 3)]).toEqual([18, 'vertical', near([16, 0, 0])]);
    const [narrow] = (await load('Camera "perspective" "float screenwindow" [-1 1 -.5 .5] WorldBegin')).cameras;
    expect(narrow.fov).toBeCloseTo(53.13, 2);
  });
});

test('text as other systems save it gives the same scene', async () => {
  const text = `# "é\nWorldBegin\nMakeNamedMaterial "木#" "string type" "diffuse" # x\nNamedMaterial "木#"\n${TRIANGLE}`;
  const plain = await load(text);
  expect(plain.instances[0].material.name).toBe('木#');
  const saved = [
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', '\r'),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
  ];
  for (const variant of saved) expect(await load(variant)).toEqual(plain);
});

const doubling = Object.fromEntries(
  Array.from({ length: 30 }, (_, i) => [`${i}.pbrt`, `Include "${i + 1}.pbrt" `.repeat(2)]),
);

test.each([
  ['a loop', 'Include "scene.pbrt"', /line 2: the includes form a loop/],
  ['doubling includes', 'Include "0.pbrt"', /included too many times/],
  ['an unknown directive', '\r\nShap "sphere"', /line 3: expected a pbrt directive, but found "Shap"/],
  ['an open string', 'Shape "sphere', /no closing quote/],
  ['an open array', TRIANGLE.slice(0, -3), /found the end of the file/],
  ['a bad index', TRIANGLE.replace('1 2]', '1 3]'), /uses vertex 3, but has 3/],
  ['a short transform', 'Translate 1 2 Identity', /needs 3 finite numbers/],
  ['an overflow', 'Scale 1e20 1 1 Scale 1e20 1 1', /too large/],
  ['a huge film', 'Film "rgb" "integer xresolution" 1000000', /outside the limits/],
  [
    'deep subdivision',
    `${TRIANGLE.replace('trianglemesh', 'loopsubdiv')} "integer levels" 30`,
    /limit of 20000000 triangles/,
  ],
  [
    'too many instances',
    `ObjectBegin "a" ${'Shape "disk" '.repeat(2000)} ObjectEnd ${'ObjectInstance "a" '.repeat(2000)}`,
    /limit of 2000000 instances/,
  ],
  [
    'too many instanced triangles',
    `ObjectBegin "a" ${TRIANGLE.replace('trianglemesh', 'loopsubdiv')} "integer levels" 8 ObjectEnd ${'ObjectInstance "a" '.repeat(31_000)}`,
    /limit of 2000000000 triangles, counting instances/,
  ],
  [
    'a texture made of itself',
    `Texture "a" "float" "scale" "texture tex" "a" ${TRIANGLE} "texture alpha" "a"`,
    /made from itself/,
  ],
  [
    'a mix of itself',
    `MakeNamedMaterial "a" "string type" "mix" "string materials" ["a" "a"] NamedMaterial "a" ${TRIANGLE}`,
    /made from itself/,
  ],
])('refuses %s', async (_, world, message) => {
  await expect(v4(world, doubling)).rejects.toThrow(message);
});

test('a damaged scene gives a valid scene or an InputError', async () => {
  const tokens = `LookAt 0 0 5 0 0 0 0 1 0 Camera "perspective" "float fov" 40 "float screenwindow" [ -1 1 -1 1 ]
    Film "rgb" "integer xresolution" 8 "float iso" 50 WorldBegin
    LightSource "infinite" "string mapname" "a.pfm" "blackbody L" 3000 LightSource "spot" "point3 to" [ 1 0 0 ] "float power" 2
    Texture "i" "spectrum" "imagemap" "string filename" "a.pfm" "float uscale" 2 "float scale" 2
    Texture "m" "spectrum" "mix" "texture tex1" "i" "float amount" 0.5
    MakeNamedMedium "w" "string type" "homogeneous" "rgb sigma_a" [ 1 2 3 ] MediumInterface "w" ""
    MakeNamedMaterial "a" "string type" "uber" "texture Kd" "m" "rgb Kt" [ 1 1 1 ] "float roughness" 0.1
    MakeNamedMaterial "b" "string type" "conductor" "spectrum eta" [ 400 1 700 2 ] "texture displacement" "i"
    Material "mix" "string materials" [ "a" "b" ] ObjectBegin "o" Rotate 30 1 0 0 Shape "disk" "float radius" 2 ObjectEnd
    AttributeBegin Scale 1 2 3 ObjectInstance "o" AreaLightSource "diffuse" "rgb L" [ 1 1 1 ] "float power" 3
    Shape "trianglemesh" "point3 P" [ 0 0 0 1 0 0 0 1 0 ] "normal N" [ 0 0 1 0 0 1 0 0 1 ] "float alpha" 0.5 AttributeEnd
    Shape "loopsubdiv" "point3 P" [ 0 0 0 1 0 0 0 1 0 ] "integer levels" 1`.match(/"[^"]*"|\S+/g);
  const files = { 'a.pfm': pfm(2, 1, (x) => [x, 1, 2]) };
  const extreme = fc.constantFrom('0', '-1', '1e30', '-1e30', '1e-30', '1e-320', '1e999', 'nan');
  const numbers = tokens.flatMap((token, i) => (Number.isNaN(Number(token)) ? [] : i));
  const renumbered = fc
    .array(fc.tuple(fc.constantFrom(...numbers), extreme), { maxLength: 4 })
    .map((edits) => edits.reduce((list, [at, value]) => list.with(at, value), tokens));
  expect((await load(tokens.join(' '), files)).instances).toHaveLength(3);
  const check = async (damaged) => {
    await load(damaged.join(' '), files).catch((error) => {
      expect(error).toBeInstanceOf(InputError);
      // Any other name means that the loader let a bad value through to validation.
      expect(error.file, error.message).toBe('scene.pbrt');
    });
  };
  const damage = fc.oneof(renumbered, mutations(tokens, fc.oneof(extreme, fc.constantFrom(...tokens, '"', '#'))));
  await fc.assert(fc.asyncProperty(damage, check), { seed: 4, numRuns: 800 });
});

test.skipIf(!hasShared).each([
  ['cornell-box/scene.pbrt', 0.036, 1],
  ['staircase/local.pbrt', 263, 1],
  ['modern-hall/local.pbrt', 31, 13],
  ['veach-ajar/local.pbrt', 383, 1],
  ['bedroom/local.pbrt', 449, 3],
])('%s loads whole', async (path, thousands, emitters) => {
  const scene = await loadScene(sharedPath('scenes', path));
  expect(countTriangles(scene) / (1000 * thousands)).toBeCloseTo(1, 1.5);
  expect(scene.instances.filter(({ material }) => material.emission[0] > 0)).toHaveLength(emitters);
  expect(scene.warnings).toEqual([]);
});
