import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadObj } from '../../../src/formats/obj/load.ts';
import { loadScene } from '../../../src/node/load-scene.ts';
import { countTriangles } from '../../../src/scene/scene.ts';
import { hasShared, sharedPath } from '../../shared.ts';
import { fuzz, loadWith, near, pfm, tga, trianglesOf, windingOf } from './helpers.ts';

const load = (text, files = {}) => loadWith(loadObj, { 'a.obj': text, ...files });
const CORNERS = 'v 0 0 0\nv 1 0 0\nv 0 1 0\n';
const TRIANGLE = [
  [0, 0, 0],
  [1, 0, 0],
  [0, 1, 0],
];

describe('geometry', () => {
  test('every corner keeps its own position, UV and normal, however it is indexed', async () => {
    const corner = fc.tuple(fc.nat(5), fc.nat(2), fc.nat(2), fc.boolean());
    const faces = fc.array(fc.tuple(fc.constantFrom('a', 'b c'), fc.tuple(corner, corner, corner)), { minLength: 1 });
    const lists = `${[0, 1, 2, 3, 4, 5].map((i) => `v ${i} ${i * i} 1\n`).join('')}vt 0 0\nvt 1 1\nvt 2 2\nvn 1 0 0\nvn 0 1 0\nvn 0 0 1\n`;
    const spell = ([v, t, n, relative]) => (relative ? [v - 6, t - 3, n - 3] : [v + 1, t + 1, n + 1]).join('/');
    const check = async (given) => {
      const text = given.map(([name, corners]) => `g ${name}\nf ${corners.map(spell).join(' ')}\n`).join('');
      const { instances } = await load(lists + text);
      expect(instances.map(({ name }) => name)).toEqual([...new Set(given.map(([name]) => name))]);
      for (const instance of instances) {
        const { indices, uvs, normals } = instance.mesh;
        const points = trianglesOf(instance).flat();
        const found = Array.from(indices, (i, k) => [
          points[k][0],
          1 - uvs[0][2 * i + 1],
          normals.indexOf(1, 3 * i) % 3,
        ]);
        const expected = given.filter(([name]) => name === instance.name).flatMap(([, corners]) => corners);
        expect(found).toEqual(expected.map((indexed) => indexed.slice(0, 3)));
      }
    };
    await fc.assert(fc.asyncProperty(faces, check), { seed: 1, numRuns: 100 });
  });

  test.each([
    ['continued lines', 'v 0 0 \\\n 0\nv 1 0\\\r\n0\nv 0 1 0\nf 1 \\ \n2 3'],
    ['comments, tabs and CR', '# f 9 9 9\rv\t0 0 0 # origin\r\r  v 1 0 0 1\rv 0 1 0\rf 1 2 3 # f\r'],
    ['faces before vertices', `f 1 2 3\n${CORNERS}`],
    ['decimal commas', 'v 0,0 0,0 0,0\nv 1,0 0 0\nv 0 1,0 0\nf 1 2 3'],
    ['a BOM', `\ufeff${CORNERS}f 1// 2// 3//`],
    ['UTF-16', Buffer.from(`\ufeff${CORNERS}f 1 2 3`, 'utf16le')],
    ['a bad vertex that no face uses', `${CORNERS}v 1+e2 0 0\nf 1 2 3`],
  ])('reads %s', async (_, text) => {
    const { instances, warnings } = await load(text);
    expect([instances.flatMap(trianglesOf), warnings]).toEqual([[TRIANGLE], []]);
  });

  test('a concave face has no folded triangle', async () => {
    const { instances } = await load('v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nf 1 2 3 4');
    expect(trianglesOf(instances[0]).map(windingOf)).toEqual([near([0, 0, 1]), near([0, 0, 1])]);
  });

  const roof = (first, second) => load(`${CORNERS}v 0 0 1\n${first}\nf 1 2 3\n${second}\nf 1 3 4`);
  const normalsAtOrigin = ({ instances }) =>
    instances.flatMap(({ mesh }) =>
      Array.from(
        mesh.indices.filter((_, i) => i % 3 === 0),
        (i) => [...mesh.normals.subarray(3 * i, 3 * i + 3)],
      ),
    );

  test('a smoothing group is smooth across objects, and sharp against other groups and flat faces', async () => {
    const between = near([Math.SQRT1_2, 0, Math.SQRT1_2]);
    expect(normalsAtOrigin(await roof('s 1', 'o other'))).toEqual([between, between]);
    for (const second of ['s 2', 's off']) {
      expect(normalsAtOrigin(await roof('s 1', second))).toEqual([near([0, 0, 1]), near([1, 0, 0])]);
    }
    expect((await roof('', '')).instances[0].mesh.normals).toBeUndefined();
  });

  test.each(['1 0.5 0', '255 127.5 0'])('the vertex colour %s is sRGB, and the others are white', async (color) => {
    const [{ mesh, material }] = (await load(`v 0 0 0\nv 1 0 0 ${color}\nv 0 1 0\nf 1 2 3`)).instances;
    expect([...mesh.colors]).toEqual(near([1, 1, 1, 1, 1, 0.214, 0, 1, 1, 1, 1, 1], 3));
    expect(material.baseColor).toEqual([1, 1, 1]);
  });

  test('a survey model keeps its millimetres', async () => {
    const { instances } = await load('v 5000000 0 0\nv 5000000.001 0 0\nv 5000000 1 0\nf 1 2 3');
    expect(trianglesOf(instances[0])[0][1]).toEqual(near([5000000.001, 0, 0], 6));
  });

  test.each([
    ['v nan 0 0\nf 1 2 4', /left out 1 faces/],
    ['l 1 2', /points and lines/],
    ['surf 0 1', /free-form/],
    ['f 1 2', /fewer than three/],
    ['usemtl oak', /"oak" is not defined/],
    ['mtllib a.mtl', /"a.mtl" is left out/],
  ])('warns of %j', async (line, warning) => {
    const scene = await load(`${CORNERS}${line}\nf 1 2 3`);
    expect([countTriangles(scene), scene.warnings]).toEqual([1, [expect.stringMatching(warning)]]);
  });

  test('warns of an empty library', async () => {
    const files = { 'a.obj': `mtllib a.mtl\n${CORNERS}usemtl oak\nf 1 2 3`, 'a.mtl': '' };
    expect((await loadWith(loadObj, files)).warnings).toEqual(['a.mtl: it defines no material.']);
  });

  test.each([
    ['f 1 2 4', 'a.obj, line 4: a face uses vertex 4, but the file has 3'],
    ['f 1 2 4294967297', 'vertex 4294967297'],
    ['f 0 1 2', 'count from 1'],
    ['f -4 -1 -2', 'only 3 come before'],
    ['vt 0 0\nf 1/1 2/1 3/2', 'line 5: a face uses UV 2'],
    ['f 1 2 x', '"x" is not the corner'],
    ['f 1 2 3\nf 1 2', 'ends in the middle'],
    ['f 1 2 3\nv 1 2', 'needs 3 numbers'],
    ['v 1 2 z\nf 1 2 4', 'line 4: "z" is not a number'],
    ['p 1', 'no faces'],
  ])('refuses %j', (line, message) => expect(load(CORNERS + line)).rejects.toThrow(message));
});

describe('materials', () => {
  const IMAGES = {
    'my leaf.tga': tga([10, 200, 10, 255], [0, 0, 0, 0]),
    'grey.pfm': pfm([0.25, 0.25, 0.25], [1, 1, 1]),
    'flat.tga': tga([128, 128, 255, 255]),
  };
  const MODEL = `mtllib my lib.mtl\n${CORNERS}vt 0 0\nvt 1 0\nvt 0 1\nusemtl дуб #2\nf 1/1 2/2 3/3`;

  async function materialOf(body, header = '') {
    const { instances, warnings } = await load(MODEL, { 'my lib.mtl': `${header}\nnewmtl дуб #2\n${body}`, ...IMAGES });
    expect(warnings).toEqual([]);
    return instances[0].material;
  }

  test.each([
    ['Kd 0.1 0.2 0.3 # blue\nKe 4', { name: 'дуб #2', baseColor: [0.1, 0.2, 0.3], emission: [4, 4, 4], specular: 0 }],
    ['Ks 0.25\nNs 30\nNi 1.4', { specular: 0.5, roughness: 0.5, ior: 1.4 }],
    ['Ks 0.25\nillum 1', { specular: 0 }],
    ['d 0.25\nTr 0.1', { opacity: 0.25 }],
    ['Tr 0.25', { opacity: 0.75 }],
    ['Tr 1', { opacity: 1 }],
    ['Kd 0.01\nKs 0.9\nNs 1000\nillum 5', { metallic: 1, roughness: 0, baseColor: [0.9, 0.9, 0.9] }],
    ['Kd 0.5\nKs 0.2\nillum 3', { metallic: 0, specularColor: [5, 5, 5] }],
    ['Tf 0.1 0.05 0.1\nNi 1.33\nillum 7', { transmission: 1, thin: false, ior: 1.33, baseColor: [1, 0.5, 1] }],
    ['Tf 1 1 1\nillum 4', { transmission: 0, opacity: 1 }],
    ['d 0.25\nillum 4', { transmission: 0.75, thin: true, opacity: 1 }],
    ['Pr 0.3\nPm 1\nPc 0.5\nPcr 0.1', { roughness: 0.3, metallic: 1, clearcoat: 0.5, clearcoatRoughness: 0.1 }],
    [
      'Kd 0 0 0\nmap_Kd my leaf.tga',
      { baseColor: [1, 1, 1], baseColorMap: { texture: { srgb: true } }, opacityMap: { channel: 3 } },
    ],
    [
      'map_Kd -s 2 3 -o 0.5 0.25 0 -clamp on grey.pfm',
      { baseColorMap: { transform: [2, 0, 0, 3, 0.5, -2.25], wrapV: 'clamp' } },
    ],
    ['map_d grey.pfm\nmap_Ke grey.pfm', { opacityMap: { channel: 0 }, emission: [1, 1, 1] }],
    ['map_Pr -imfchan g flat.tga', { roughness: 1, roughnessMap: { channel: 1, texture: { srgb: false } } }],
    ['map_Bump -bm 0.5 flat.tga', { normalMap: { texture: { width: 1 } }, normalScale: 0.5 }],
    ['bump grey.pfm -bm 2', { bumpMap: { texture: { width: 2 } }, bumpScale: 0.01 }],
  ])('%j', async (body, expected) => expect(await materialOf(body)).toMatchObject(expected));

  test("Blender's roughness and metalness come back as they were", async () => {
    const material = await materialOf('Ns 250\nKa 0.75\nKd 0.8 0.1 0.1\nKs 0.5\nillum 3', '# Blender 3.4.1 MTL File');
    expect(material).toMatchObject({ roughness: 0.5, metallic: 0.75, specular: 1, baseColor: [0.8, 0.1, 0.1] });
  });

  test('the first library wins, and a renamed one is found', async () => {
    const files = { 'a.mtl': 'newmtl m\nKd 0.25', 'b.mtl': 'newmtl m\nKd 1' };
    const colorFrom = async (names) =>
      (await load(`mtllib ${names}\nusemtl m\n${CORNERS}f 1 2 3`, files)).instances[0].material.baseColor[0];
    expect([await colorFrom('b.mtl a.mtl'), await colorFrom('old.mtl')]).toEqual([1, 0.25]);
  });

  test('a bad number is refused with its line', async () => {
    await expect(materialOf('Kd red')).rejects.toThrow('my lib.mtl, line 3: "red" is not a number');
  });

  const LIBRARY =
    'newmtl m\nKd 1 0 0\nKs 1\nNs 5\nd 0.5\nNi 2\nTf 1\nillum 4\nKe 1\nPr 1\nmap_Ns -mm 1 2 grey.pfm\nbump -s 2 2 -bm 2 grey.pfm\n';
  const WHOLE = `mtllib a.mtl\n${CORNERS}v 1 1 1 1 0 0\nvt 0 0\nvt 1 0\nvn 0 0 1\ng a\nusemtl m\ns 1\nf 1/1 2/2 4/1 3/2\ns 0\nf -1//1 -2//1 -3//1\nf 1 2 3\n`;
  const JUNK = ['', '\\', '\n', '#', '0', '-1', '3', '7', '1e29', '-1e39', '1e-300', 'nan', '1/', '//', '\0', 'é'];

  test.each([
    ['a.obj', WHOLE],
    ['a.mtl', LIBRARY],
  ])('a damaged %s loads or is refused', (target, text) =>
    fuzz(loadObj, { 'a.obj': WHOLE, 'a.mtl': LIBRARY, ...IMAGES }, target, text.split(/(\s)/), JUNK, 1500),
  );
});

test.skipIf(!hasShared)('real models load, but for those with no faces', async () => {
  const folders = [sharedPath('formats/obj-ply/assimp/OBJ'), sharedPath('scenes/cornell-obj')];
  const refused = [];
  for (const folder of folders) {
    for (const name of readdirSync(folder).filter((file) => file.endsWith('.obj'))) {
      await loadScene(`${folder}/${name}`).then(
        (scene) => expect(countTriangles(scene)).toBeGreaterThan(0),
        (error) => refused.push(/no faces/.test(error.message) ? name : error),
      );
    }
  }
  expect(refused.sort()).toEqual(['point_cloud.obj', 'testline.obj', 'testpoints.obj']);
});
