import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { Terminal } from '../../src/cli/terminal.ts';
import { readImage, writeImage } from '../../src/node/images.ts';
import { scratch } from '../scratch.ts';
import { fakeStreams, lightweave } from './lightweave.ts';

const TRIANGLE = 'v -1 0 0\nv 1 0 0\nv 0 2 3\nf 1 2 3\n';

test('help and version go to standard output', async () => {
  expect(await lightweave('--version')).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^\d+\.\d+\.\d+/),
    stderr: '',
  });
  expect(await lightweave('help', 'render')).toMatchObject({ code: 0, stdout: expect.stringContaining('Examples:') });
  expect(await lightweave()).toMatchObject({ code: 2, stderr: expect.stringContaining('Usage:') });
});

test('the manual names every flag', () => {
  const pages = ['cli', 'baking', 'shipping', 'queue'].map((page) => new URL(`../../docs/${page}.md`, import.meta.url));
  const manual = pages.map((page) => readFileSync(page, 'utf8')).join('');
  const program = createProgram(new Terminal(fakeStreams()));
  const flags = [program, ...program.commands].flatMap(({ options }) => options.map(({ long }) => long));
  expect(flags.filter((flag) => !new RegExp(`${flag}[ \`]`).test(manual))).toEqual([]);
});

describe('a wrong call exits with 2 before the scene is looked for', () => {
  test.each([
    ['--width 0', '--width must be a whole number from 1'],
    ['--width 12px', 'Expected a number'],
    ['--sample-rate 10', '--sample-rate must be'],
    ['--method fast', 'one of weave'],
    ['--stride 2', '--stride needs --method brute or path'],
    ['--eye 1,2', 'three numbers'],
    ['--eye -1,2,3 --target -1,2,3', 'different points'],
    ['--layers depth', 'needs an .exr output'],
    ['--exposure 1e9', '--exposure must be'],
    ['--tone-map filmic', 'agx'],
    ['--sky --env a.hdr', 'cannot be used with'],
    ['--sun 0,-1,0', 'above the horizon'],
    ['--sky-up z', 'needs --env'],
    ['--widht 4', 'Did you mean --width'],
    ['-o a.tiff', 'must end in'],
    ['-o a.webp --width 20000', 'WebP holds at most'],
  ])('%s', async (flags, message) => {
    const at = scratch();
    const result = await lightweave('render', at('gone.glb'), '-o', at('a.png'), ...flags.split(' '));
    expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

test('an output that cannot be written, or is also an input, stops the command first', async () => {
  const at = scratch({ 'a.obj': TRIANGLE });
  expect(await lightweave('render', at('gone.glb'), '-o', at('gone/a.png'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('there is no folder'),
  });
  expect((await lightweave('render', at('a.obj'), '-o', at('a.png'), '--stats', at('a.obj'))).code).toBe(2);
  expect(readdirSync(at())).toEqual(['a.obj']);
});

test('bad input exits with 1 and one line, and has a stack trace only with --debug', async () => {
  const path = scratch()('gone\x1b[2J.glb');
  const plain = await lightweave('info', path);
  expect(plain).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(/^error: \P{Cc}*no such file\n$/u) });
  expect((await lightweave('info', path, '--debug')).stderr).toMatch(/\n +at /);
});

test('info describes a scene, with warnings on standard error', async () => {
  const at = scratch({ 'a.obj': `mtllib gone.mtl\n${TRIANGLE}`, 'other/b.obj': '' });
  const { code, stdout, stderr } = await lightweave('info', at('a.obj'), '--json');
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^warning: .*gone\.mtl/)]);
  expect(JSON.parse(stdout)).toMatchObject({ triangles: 1, cameras: [], bounds: { min: [-1, 0, 0], max: [1, 2, 3] } });
  expect((await lightweave('info', 'demo:cornell')).stdout).toMatch(/Lights +1 area\n.*Camera 0 .*perspective/s);
  expect((await lightweave('info', at('a.obj'), '--root', at('other'))).code).toBe(1);
});

test('convert keeps triangles, lights, bounds and the camera', async () => {
  const at = scratch();
  expect((await lightweave('convert', 'demo:cornell', '-o', at('a.gltf'))).code).toBe(2);
  expect((await lightweave('convert', 'demo:cornell', '-o', at('a.GLB'), '--diffuse-only')).code).toBe(0);
  const info = async (source) => JSON.parse((await lightweave('info', source, '--json')).stdout);
  const [before, after] = [await info('demo:cornell'), await info(at('a.GLB'))];
  const near = (vector) => vector.map((value) => expect.closeTo(value, 4));
  expect(after).toMatchObject({
    triangles: before.triangles,
    lights: before.lights,
    bounds: { max: near(before.bounds.max) },
    cameras: [{ eye: near(before.cameras[0].eye) }],
  });
});

test('compare gives the error, the bias and the difference', async () => {
  const at = scratch();
  const flat = (side, value) => ({
    width: side,
    height: side,
    channels: 3,
    data: new Float32Array(3 * side ** 2).fill(value),
  });
  await writeImage(at('a.pfm'), flat(4, 1.5));
  await writeImage(at('b.exr'), flat(2, 2));
  const compare = (...flags) => lightweave('compare', at('a.pfm'), at('b.exr'), ...flags);
  expect((await compare('--stride', '2', '-o', at('d.exr'))).stdout).toBe('error 25.00%  bias -25.00%\n');
  expect(await readImage(at('d.exr'))).toEqual(flat(2, 4));
  const shrunk = await compare('--stride', '2', '--shrink', '2', '--json');
  expect(JSON.parse(shrunk.stdout)).toEqual({ error: 0.25, bias: -0.25, width: 1, height: 1 });
  expect(await compare()).toMatchObject({ code: 1, stderr: expect.stringContaining('sizes differ') });
  expect((await compare('--shrink', '0')).code).toBe(2);
});
