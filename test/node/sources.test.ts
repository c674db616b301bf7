import { readFileSync } from 'node:fs';
import { NodeIO } from '@gltf-transform/core';
import { expect, test } from 'vitest';
import { encodeImage, InputError, loadEnvironment, loadScene, OptionError, writeScene } from '../../src/index.ts';
import { scratch } from '../scratch.ts';

const bytes = (text) => new TextEncoder().encode(text);
const OBJ = 'mtllib ..\\Looks\\A.MTL\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n';
const MTL = 'newmtl red\nKd 1 0 0\n';

test('a path, bytes, a file and a document give one scene', async () => {
  const path = scratch()('box.glb');
  await writeScene(path, await loadScene('demo:cornell'));
  const glb = readFileSync(path);
  const geometry = ({ instances }) => instances.map(({ mesh, material }) => [mesh.positions, material.baseColor]);
  const expected = geometry(await loadScene(path));
  const quiet = { debug() {}, info() {}, warn() {}, error() {} };
  const sources = [
    glb,
    new Uint8Array(glb).buffer,
    new File([glb], 'box.glb'),
    await new NodeIO().setLogger(quiet).read(path),
  ];
  for (const source of sources) expect(geometry(await loadScene(source))).toEqual(expected);
});

test('among several files, the scene is found, and so are its references in any case', async () => {
  const files = new Map([
    ['room/looks/a.mtl', bytes(MTL)],
    ['room/model/parts/part.obj', bytes('v 0 0 0\n')],
    ['room/model/._a.obj', bytes('junk')],
    ['room/model/a.obj', bytes(OBJ)],
  ]);
  const scene = await loadScene(files);
  expect(scene.warnings).toEqual([]);
  expect(scene.instances[0].material.baseColor).toEqual([1, 0, 0]);
  await expect(loadScene(files, { name: 'b.obj' })).rejects.toThrow(/no such file/);
});

test('files in memory never lead to the disk', async () => {
  const onDisk = scratch({ 'a.mtl': MTL })('a.mtl');
  const { warnings } = await loadScene(bytes(OBJ.replace(/mtllib .*/, `mtllib ${onDisk}`)), { name: 'a.obj' });
  expect(warnings.join()).toMatch(/no such file/);
});

test('what is no scene is refused in words', async () => {
  await expect(loadScene([new File([MTL], 'a.mtl'), new File([''], 'b.txt')])).rejects.toThrow(/none is a glTF/);
  await expect(loadScene(bytes('hello'))).rejects.toThrow(InputError);
  for (const wrong of [null, 7, {}, ['a.obj'], [null]]) await expect(loadScene(wrong)).rejects.toThrow(OptionError);
});

test('an encoded image loads as a sky', async () => {
  const image = { width: 2, height: 1, channels: 3, data: Float32Array.of(1, 2, 3, 4, 5, 6) };
  const { map } = await loadEnvironment(await encodeImage(image, 'exr'));
  expect([...map.data]).toEqual([1, 2, 3, 1, 4, 5, 6, 1]);
  await expect(encodeImage(image, 'gif')).rejects.toThrow(OptionError);
});
