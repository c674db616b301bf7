import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadSceneFile } from '../../src/formats/load.ts';
import { countTriangles } from '../../src/scene/scene.ts';
import { memoryPlatform } from './memory-context.ts';

const corners = Buffer.from(Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0).buffer);
const TRIANGLES = {
  obj: 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n',
  pbrt: 'WorldBegin\nShape "trianglemesh" "point3 P" [0 0 0 1 0 0 0 1 0] "integer indices" [0 1 2]\n',
  xml: '<scene version="3.0.0"><shape type="obj"><string name="filename" value="mesh.obj"/></shape></scene>',
  ply: `ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z
element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n`,
  gltf: JSON.stringify({
    asset: { version: '2.0' },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
    accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: 'VEC3', min: [0, 0, 0], max: [1, 1, 0] }],
    bufferViews: [{ buffer: 0, byteLength: 36 }],
    buffers: [{ byteLength: 36, uri: 'mesh.bin' }],
  }),
};

const load = (name, content, options) =>
  loadSceneFile(name, memoryPlatform({ [name]: content, 'mesh.obj': TRIANGLES.obj, 'mesh.bin': corners }), options);

test.each(Object.entries(TRIANGLES))(
  '%s loads by its extension or its content, however it was saved',
  async (type, text) => {
    const saved = {
      [`a.${type}`]: text,
      [`A.${type.toUpperCase()}`]: Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
      [`a.${type}.gz`]: gzipSync(text),
      download: text,
    };
    for (const [name, content] of Object.entries(saved))
      expect(countTriangles(await load(name, content)), name).toBe(1);
  },
);

test('a signature outranks a wrong extension', async () => {
  expect(countTriangles(await load('a.obj', TRIANGLES.ply))).toBe(1);
});

test.each([
  ['a.obj', '', 'empty'],
  ['a.glb', 'version https://git-lfs.github.com/spec/v1\n', 'git lfs pull'],
  ['a.obj', '\n<!DOCTYPE html><html>', 'web page'],
  ['a.FBX', 'Kaydara', 'export the model as glTF'],
  ['a.rar', 'Rar!', 'unpack'],
  ['a.txt', 'hello', 'known format'],
])('%s holding %j is refused with its cause', async (name, content, cause) => {
  await expect(load(name, content)).rejects.toMatchObject({ file: name, reason: expect.stringContaining(cause) });
});

test('warnings reach both the callback and the scene', async () => {
  const heard = [];
  const scene = await load('a.obj', `mtllib gone.mtl\n${TRIANGLES.obj}`, { onWarning: (text) => heard.push(text) });
  expect(heard).toContainEqual(expect.stringContaining('gone.mtl'));
  expect(scene.warnings).toEqual(heard);
});

test('aborting in the middle rejects with the reason', async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, onWarning: () => controller.abort('enough') };
  await expect(load('a.obj', `mtllib gone.mtl\n${TRIANGLES.obj}`, options)).rejects.toBe('enough');
});
