import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readImage } from '../../src/node/images.ts';
import { scratch } from '../scratch.ts';
import { lightweave } from './lightweave.ts';

const SMALL = ['--width', '16', '--height', '12', '--quality', 'draft', '--vpls', '500', '--threads', '1'];
const FLOOR = 'v -1 0 -1\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nf 1 2 3 4\n';

async function picture(scene, output, ...flags) {
  const { code, stderr } = await lightweave('render', scene, '-o', output, ...SMALL, ...flags);
  expect(code, stderr).toBe(0);
  return readImage(output);
}

test('a render gives a picture, statistics and a summary', async () => {
  const at = scratch();
  const result = await lightweave('render', 'demo:cornell', '-o', at('a.png'), '--stats', at('a.json'), ...SMALL);
  expect(result).toEqual({ code: 0, stdout: '', stderr: expect.stringMatching(/Wrote .*a\.png, 16×12/) });
  expect(readdirSync(at()).sort()).toEqual(['a.json', 'a.png']);
  const { seconds, ...stats } = JSON.parse(readFileSync(at('a.json'), 'utf8'));
  expect(stats).toMatchObject({ backend: 'cpu', quality: 'draft', width: 16, shadowRaysPerPixel: expect.any(Number) });
  expect(Math.min(seconds.load, seconds.write)).toBeGreaterThan(0);
  expect(seconds.total).toBeGreaterThan(seconds.load + seconds.write);
});

test('--quiet prints only the result asked for', async () => {
  const { stdout, stderr } = await lightweave(
    'render',
    'demo:cornell',
    '-o',
    scratch()('a.pfm'),
    '-q',
    '--stats',
    '-',
    ...SMALL,
  );
  expect([JSON.parse(stdout).height, stderr]).toEqual([12, '']);
});

test('--exposure adds stops to a display format and leaves radiance alone', async () => {
  const at = scratch({ 'floor.obj': FLOOR });
  for (const scene of ['demo:cornell', at('floor.obj')]) {
    const exposed = async (stops) =>
      (await picture(scene, at('a.png'), '--tone-map', 'linear', '--exposure', stops)).data;
    const [usual, darker] = [await exposed('0'), await exposed('-1')];
    const unclipped = (values) => values.reduce((sum, value, i) => sum + (usual[i] < 0.9 ? value : 0), 0);
    expect(unclipped(darker) / unclipped(usual)).toBeCloseTo(0.5, 1);
  }
  expect(await picture('demo:cornell', at('a.exr'), '--exposure', '3')).toEqual(
    await picture('demo:cornell', at('b.exr')),
  );
});

test('a debug view keeps its colours in a display format', async () => {
  const at = scratch();
  const linear = await picture('demo:cornell', at('a.pfm'), '--debug-view', 'slices');
  const shown = await picture('demo:cornell', at('a.png'), '--debug-view', 'slices', '--exposure', '2');
  expect([...shown.data]).toEqual([...linear.data].map((value) => expect.closeTo(value, 1.7)));
});

test('--env lights the scene and fills the background, unless --transparent', async () => {
  const sky = Buffer.concat([Buffer.from('PF\n2 1\n-1\n'), Buffer.from(Float32Array.of(1, 2, 3, 1, 2, 3).buffer)]);
  const at = scratch({ 'floor.obj': FLOOR, 'sky.pfm': sky });
  const view = ['--env', at('sky.pfm'), '--eye', '-3,4,-3', '--target', '0,0,0', '--fov', '60'];
  const { data } = await picture(at('floor.obj'), at('a.exr'), ...view);
  expect([...data.subarray(0, 3)]).toEqual([1, 2, 3].map((value) => expect.closeTo(value, 3)));
  const cutOut = await picture(at('floor.obj'), at('a.exr'), ...view, '--transparent', '--layers', 'depth,normal');
  const middle = 4 * (6 * 16 + 8);
  expect([cutOut.data[3], cutOut.data[middle + 3]]).toEqual([0, expect.closeTo(1, 3)]);
  expect(cutOut.data[middle + 2] / cutOut.data[middle]).toBeCloseTo(3, 1);
  expect(readFileSync(at('a.exr'), 'latin1')).toContain('normal.');
});

test('--stride writes the smaller picture', async () => {
  const { width, height } = await picture('demo:cornell', scratch()('a.exr'), '--method', 'brute', '--stride', '5');
  expect([width, height]).toEqual([4, 3]);
});

test.skipIf(process.platform === 'win32')('Ctrl-C exits with 130 and leaves no file', async () => {
  const at = scratch();
  const endless = ['render', 'demo:cornell', '-o', at('a.png'), '--method', 'path', '--spp', '4096', '--threads', '2'];
  const cwd = join(import.meta.dirname, '..', '..');
  const child = spawn(process.execPath, ['--import', 'tsx', 'src/cli/main.ts', ...endless], { cwd });
  onTestFinished(() => child.kill('SIGKILL'));
  const closed = once(child, 'close');
  await Promise.race([
    closed,
    new Promise((resolve) => child.stderr.on('data', (text) => text.includes('%') && resolve())),
  ]);
  child.kill('SIGINT');
  expect(await closed).toEqual([130, null]);
  expect(readdirSync(at())).toEqual([]);
});
