import { execFileSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync, symlinkSync, truncateSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { checkWritable, readRegularFile, removeUnfinishedFiles, writeFileAtomically } from '../../src/node/files.ts';
import { scratch } from '../scratch.ts';

const onPosix = test.skipIf(process.platform === 'win32');

onPosix('writing replaces a file, through a link too, and leaves nothing else', async () => {
  const at = scratch({ 'a.png': 'old' });
  symlinkSync('a.png', at('link.png'));
  await writeFileAtomically(at('link.png'), Uint8Array.of(65));
  expect(readFileSync(at('a.png'), 'utf8')).toBe('A');
  expect(readdirSync(at()).sort()).toEqual(['a.png', 'link.png']);
});

test('a write that is cut off keeps the old file', async () => {
  const at = scratch({ 'a.png': 'old' });
  const writing = writeFileAtomically(at('a.png'), new Uint8Array(1 << 22));
  while (readdirSync(at()).length < 2) await setImmediate();
  removeUnfinishedFiles();
  expect(readdirSync(at())).toEqual(['a.png']);
  await expect(writing).rejects.toThrow(/can't write/);
  expect(readFileSync(at('a.png'), 'utf8')).toBe('old');
});

test('a place that cannot be written is known in advance', async () => {
  const at = scratch({ 'folder/file': '' });
  await expect(checkWritable(at('gone/a.png'))).rejects.toThrow(/there is no folder/);
  await expect(checkWritable(at('folder'))).rejects.toThrow(/it is a folder/);
  await expect(checkWritable(at('folder/file/a.png'))).rejects.toThrow(/can't write/);
  await checkWritable(at('a.png'));
  expect(readdirSync(at())).toEqual(['folder']);
});

onPosix('a pipe is never read, and is written to without being replaced', async () => {
  const at = scratch();
  execFileSync('mkfifo', [at('pipe')]);
  await expect(readRegularFile(at('pipe'))).rejects.toThrow(/not a regular file/);
  const [received] = await Promise.all([readFile(at('pipe'), 'utf8'), writeFileAtomically(at('pipe'), '{}')]);
  expect(received).toBe('{}');
  expect(lstatSync(at('pipe')).isFIFO()).toBe(true);
});

onPosix('a file past the limit is refused unread', async () => {
  const at = scratch({ 'huge.obj': '' });
  truncateSync(at('huge.obj'), 2 ** 31);
  await expect(readRegularFile(at('huge.obj'))).rejects.toThrow(/past the limit/);
});
