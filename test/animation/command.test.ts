import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { framePath } from '../../src/cli/frames-names.ts';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';

test('the last run of # in the name becomes the number', () => {
  expect(framePath('take#2/a#b_###.png', 7)).toBe('take#2/a#b_007.png');
  expect(framePath('f#.exr', 120)).toBe('f120.exr');
  expect(framePath('take#2/a.png', 7)).toBe('take#2/a.png');
});

test('--resume makes the missing frames again, to the same bytes, and keeps the rest', async () => {
  const at = scratch();
  const call = [
    'render',
    'demo:cornell',
    '-o',
    at('f_##.png'),
    '--frames',
    '9-11',
    '--orbit',
    '--width',
    '24',
    '--vpls',
    '1000',
  ];
  expect((await lightweave(...call)).code).toBe(0);
  expect(readdirSync(at())).toEqual(['f_09.png', 'f_10.png', 'f_11.png']);
  const middle = readFileSync(at('f_10.png'));
  expect(middle).not.toEqual(readFileSync(at('f_09.png')));
  rmSync(at('f_10.png'));
  writeFileSync(at('f_11.png'), 'kept');
  expect(JSON.parse((await lightweave(...call, '--resume', '--stats', '-')).stdout).frames).toBe(1);
  expect(readFileSync(at('f_10.png'))).toEqual(middle);
  expect(readFileSync(at('f_11.png'), 'utf8')).toBe('kept');
  expect((await lightweave(...call, '--resume')).stderr).toMatch(/Every frame is there/);
});

test.each([
  [['--frames', '0-3'], /run of #/],
  [['--frames', '3-0'], /--frames must run/],
  [['--frames', 'all'], /such as 0-119/],
  [['--frames', '3', '--fps', '-1'], /--fps must be/],
  [['--orbit'], /--orbit needs --frames/],
])('%j is a wrong call', async (flags, message) => {
  const { code, stderr } = await lightweave('render', 'demo:cornell', '-o', scratch()('f.png'), ...flags);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});
