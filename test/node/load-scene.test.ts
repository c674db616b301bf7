import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadEnvironment, loadScene } from '../../src/node/load-scene.ts';
import { InputError, OptionError } from '../../src/scene/errors.ts';
import { scratch } from '../scratch.ts';

const RED = 'newmtl paint\nKd 1 0 0\n';
const model = (library) => `mtllib ${library}\nusemtl paint\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n`;
const isRed = (scene) => scene.instances[0].material.baseColor.join() === '1,0,0';
const onPosix = test.skipIf(process.platform === 'win32');

test('a reference is found on disk in another case and with backslashes', async () => {
  const at = scratch({ '部屋/a.obj': model('..\\LIB\\Краска.MTL'), 'lib/краска.mtl': RED });
  expect(isRed(await loadScene(at('部屋/a.obj')))).toBe(true);
});

onPosix('".." from a linked folder leads where the system says', async () => {
  const at = scratch({ 'real/room/a.obj': model('../a.mtl'), 'real/a.mtl': RED });
  symlinkSync('real/room', at('shortcut'));
  expect(isRed(await loadScene(at('shortcut/a.obj')))).toBe(true);
});

onPosix('a referenced pipe is a warning, not a wait', async () => {
  const at = scratch({ 'a.obj': model('a.mtl') });
  execFileSync('mkfifo', [at('a.mtl')]);
  expect((await loadScene(at('a.obj'))).warnings.join()).toContain('not a regular file');
});

test('URLs are never fetched', async () => {
  let connections = 0;
  const server = createServer((_, response) => response.end(RED)).on('connection', () => connections++);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}/a.mtl`;
  expect((await loadScene(scratch({ 'a.obj': model(url) })('a.obj'))).warnings.join()).toContain('never fetched');
  await expect(loadScene(url)).rejects.toThrow(/never fetched/);
  expect(connections).toBe(0);
});

describe.skipIf(process.platform === 'win32')('root', () => {
  function folders(reference) {
    const at = scratch({ 'in/own.mtl': RED, 'in2/other.mtl': RED, 'in2/b.obj': model('other.mtl') });
    symlinkSync('../in2/other.mtl', at('in/link.mtl'));
    symlinkSync('../in2', at('in/door'));
    symlinkSync('own.mtl', at('in/alias.mtl'));
    symlinkSync('in', at('linked-root'));
    return writeFile(at('in/a.obj'), model(reference.replace('$', at()))).then(() => at);
  }

  test.each([
    '../in2/other.mtl',
    '..\\IN2\\other.mtl',
    '%2e%2e/in2/other.mtl',
    '$/in2/other.mtl',
    'file://$/in2/other.mtl',
    'link.mtl',
    'LINK.mtl',
    'door/other.mtl',
    'door/../in2/other.mtl',
  ])('keeps out %s, which loads without it', async (reference) => {
    const at = await folders(reference);
    expect(isRed(await loadScene(at('in/a.obj')))).toBe(true);
    const confined = await loadScene(at('in/a.obj'), { root: at('in') });
    expect(isRed(confined)).toBe(false);
    expect(confined.warnings.join()).toContain('outside the root');
  });

  test.each(['own.mtl', 'alias.mtl', '../in/OWN.mtl', '$/in/own.mtl'])('lets in %s', async (reference) => {
    const at = await folders(reference);
    expect(isRed(await loadScene(at('in/a.obj'), { root: at('linked-root') }))).toBe(true);
  });

  test('covers the named file, whether or not it exists', async () => {
    const at = await folders('own.mtl');
    for (const name of ['in2/b.obj', 'in2/gone.obj', 'in/door/gone.obj']) {
      await expect(loadScene(at(name), { root: at('in') })).rejects.toThrow(/outside the root/);
      await expect(loadEnvironment(at(name), { root: at('in') })).rejects.toThrow(/outside the root/);
    }
    await expect(loadScene(at('in/a.obj'), { root: '' })).rejects.toThrow(/root must be a folder/);
  });
});

test('wrong calls and absent files have their own errors', async () => {
  await expect(loadScene('demo:nothing')).rejects.toThrow(OptionError);
  await expect(loadScene(undefined)).rejects.toThrow(OptionError);
  await expect(loadScene('demo:cornell', { rootDir: '.' })).rejects.toThrow(OptionError);
  await expect(loadScene(scratch()('gone.glb'))).rejects.toThrow(InputError);
  await expect(loadScene('demo:cornell', { signal: AbortSignal.abort('no') })).rejects.toBe('no');
});

test('an environment keeps its radiance, and a bad one is an error', async () => {
  const pixels = Buffer.from(Float32Array.of(1, 2, 3, 40, 50, 60).buffer);
  const at = scratch({ 'sky.pfm': Buffer.concat([Buffer.from('PF\n2 1\n-1\n'), pixels]), 'bad.hdr': 'nonsense' });
  const { radiance, map } = await loadEnvironment(at('sky.pfm'));
  expect([radiance, [...map.data]]).toEqual([
    [1, 1, 1],
    [1, 2, 3, 1, 40, 50, 60, 1],
  ]);
  await expect(loadEnvironment(at('bad.hdr'))).rejects.toThrow(InputError);
});
