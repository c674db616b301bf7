import { mkdirSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { encodeImage, loadEnvironment, loadScene } from '../../src/index.ts';
import { scratch } from '../scratch.ts';

test('a file URL, or its text, loads what its path does', async () => {
  const at = scratch();
  mkdirSync(at('é #1 100%'));
  const [scene, sky] = ['a.obj', 'sky.pfm'].map((name) => pathToFileURL(at(`é #1 100%/${name}`)));
  writeFileSync(scene, 'mtllib a.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n');
  writeFileSync(new URL('a.mtl', scene), 'newmtl red\nKd 1 0 0\n');
  writeFileSync(sky, await encodeImage({ width: 2, height: 1, channels: 3, data: new Float32Array(6) }, 'pfm'));
  for (const source of [scene, scene.href]) {
    expect((await loadScene(source)).instances[0].material.baseColor).toEqual([1, 0, 0]);
  }
  expect((await loadEnvironment(sky)).map.width).toBe(2);
  mkdirSync(at('other'));
  await expect(loadScene(scene, { root: at('other') })).rejects.toThrow(/outside the root/);
});

test.each([
  ['https://example.invalid/a.glb', /URLs are never fetched/],
  ['file://example.invalid/a.glb', /names no file of this machine/],
  ['file:///a%2Fb.glb', /names no file of this machine/],
  ['file:///a%zz.glb', /names no file of this machine/],
])('%s is refused', (url, message) => expect(loadScene(new URL(url))).rejects.toThrow(message));
