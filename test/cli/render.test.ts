import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readImage } from '../../src/node/images.ts';
import { loadScene } from '../../src/node/load-scene.ts';
import { writeScene } from '../../src/node/write-scene.ts';
import { render } from '../../src/render/render.ts';
import { scratch } from '../scratch.ts';
import { lightweave } from './lightweave.ts';

vi.mock('../../src/render/render.ts', { spy: true });

const SMALL = ['--width', '16', '--height', '12', '--quality', 'draft', '--method', 'path', '--threads', '1'];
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
    // The studio's background is a colour of the display, which no exposure changes.
    const exposed = async (stops) =>
      (await picture(scene, at('a.png'), '--no-studio', '--tone-map', 'linear', '--exposure', stops)).data;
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
  const image = { width: 1, height: 1, channels: 3, data: Float32Array.of(0.1, 0.4, 0.7) };
  render.mockResolvedValueOnce({ image, exposure: 1, layers: {}, notices: [], warnings: [], stats: { seconds: {} } });
  const shown = await picture(
    'demo:cornell',
    at('a.png'),
    '--method',
    'weave',
    '--debug-view',
    'cut',
    '--exposure',
    '2',
  );
  expect(render.mock.lastCall[1].debugView).toBe('cut');
  expect([...shown.data]).toEqual([...image.data].map((value) => expect.closeTo(value, 1.7)));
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

describe('with no flags to help', () => {
  const LIT = `LookAt 0 1 3  0 0 0  0 1 0\nCamera "perspective" "float fov" 30\nWorldBegin
    LightSource "point" "point3 from" [0 1 0] "rgb I" [1 1 1]
    Shape "trianglemesh" "point3 P" [-9 0 -9  0 0 9  9 0 -9] "integer indices" [0 1 2]`;
  const mean = ({ data }) => data.reduce((sum, value) => sum + value) / data.length;

  test('a model with no camera and no light is framed and lit, with a note', async () => {
    const at = scratch({ 'floor.obj': FLOOR });
    const { stderr } = await lightweave('render', at('floor.obj'), '-o', at('a.png'), '--transparent', ...SMALL);
    expect(stderr).toMatch(/^note: .*sky/m);
    const { data } = await readImage(at('a.png'));
    const middle = 4 * (6 * 16 + 8);
    expect([data[3], data[middle + 3]]).toEqual([0, 1]);
    expect(data[middle]).toBeGreaterThan(0.1);
  });

  test('a glTF lamp of 1 cd and one of 10,000 cd give the same PNG', async () => {
    const at = scratch({ 'a.pbrt': LIT });
    const means = [];
    for (const candela of [1, 10_000]) {
      const scene = await loadScene(at('a.pbrt'));
      scene.lights[0].intensity = [candela, candela, candela];
      await writeScene(at('a.glb'), { ...scene, exposure: undefined });
      means.push(mean(await picture(at('a.glb'), at('a.png'))));
    }
    expect(means[0]).toBeGreaterThan(0.1);
    expect(means[1]).toBeCloseTo(means[0], 2);
  });

  test('a black picture comes with a note, even with --quiet', async () => {
    const at = scratch({ 'a.pbrt': LIT });
    const away = ['--eye', '0,2,0', '--target', '0,9,1', '-q'];
    const { code, stderr } = await lightweave('render', at('a.pbrt'), '-o', at('a.png'), ...away, ...SMALL);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^note: .*black/m)]);
  });
});

test('--stride writes the smaller picture', async () => {
  const { width, height } = await picture('demo:cornell', scratch()('a.exr'), '--stride', '5');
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
