import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { gunzip as gunzipInBrowser } from '../../src/formats/browser/gunzip.ts';
import { createContext } from '../../src/formats/create-context.ts';
import { gunzipIfNeeded } from '../../src/formats/gzip.ts';
import { memoryContext, memoryPlatform } from './memory-context.ts';

const PIXEL = Buffer.concat([Buffer.from('PF\n1 1\n-1\n'), Buffer.from(Float32Array.of(1, 2, 3).buffer)]);
const FROM = 'room/scene.obj';

describe('references', () => {
  const names = [
    'Maps/Oak Floor.png',
    '100%25.png',
    'e\u0301te\u0301.png',
    'дуб.png',
    'a.png',
    'A.png',
    'textures/b.png',
  ];
  const files = Object.fromEntries([FROM, 'common/c.png', ...names.map((name) => `room/${name}`)].map((p) => [p, 'x']));

  test.each([
    ['.\\Maps\\\\Oak Floor.png', 'room/Maps/Oak Floor.png'],
    ['maps/OAK%20floor.PNG', 'room/Maps/Oak Floor.png'],
    [' "Maps/Oak Floor.png" ', 'room/Maps/Oak Floor.png'],
    ['100%25.png', 'room/100%25.png'],
    ['ÉTÉ.png', 'room/e\u0301te\u0301.png'],
    ['%D0%B4%D1%83%D0%B1.png', 'room/дуб.png'],
    ['äóá.png', 'room/дуб.png'],
    ['a.png', 'room/a.png'],
    ['A.png', 'room/A.png'],
    ['..\\COMMON\\c.png', 'common/c.png'],
  ])('%s is %s', async (reference, path) => {
    const context = memoryContext(files);
    expect((await context.read(reference, FROM, 'texture')).path).toBe(path);
    expect(context.warnings).toEqual([]);
  });

  test.each([
    ['C:\\Users\\me\\work\\maps\\oak floor.png', 'room/Maps/Oak Floor.png'],
    ['/home/me/a.png', 'room/a.png'],
    ['file:///D:/art/b.png', 'room/textures/b.png'],
    ['..\\..\\Desktop\\a.png', 'room/a.png'],
  ])('%s from another machine is %s, with a warning', async (reference, path) => {
    const context = memoryContext(files);
    expect((await context.read(reference, FROM, 'texture')).path).toBe(path);
    expect(context.warnings).toEqual([expect.stringContaining(`using ${path}`)]);
  });

  test.each([
    ['other/a.png', 'no such file'],
    ['/elsewhere/scene.obj', 'no such file'],
    ['Maps', 'folder'],
    ['https://example.invalid/a.png', 'never fetched'],
  ])('%s gives one warning that names it', async (reference, cause) => {
    const context = memoryContext(files);
    for (const _ of [1, 2]) expect(await context.read(reference, FROM, 'mesh')).toBeUndefined();
    expect(context.warnings).toEqual([expect.stringMatching(`mesh "${reference}".*${cause}`)]);
  });

  test('a network share is never looked at', async () => {
    const platform = memoryPlatform(files);
    const asked = [];
    const find = (path) => asked.push(path) && platform.files.find(path);
    const context = createContext({ ...platform, files: { ...platform.files, find } });
    for (const reference of ['\\\\host\\share\\a.png', 'file://host/share/a.png', '%2F%2Fhost/a.png']) {
      expect((await context.read(reference, FROM, 'texture')).path).toBe('room/a.png');
    }
    expect(asked.filter((path) => path.startsWith('//'))).toEqual([]);
  });

  test('any reference gives a file or a printable warning', async () => {
    const unit = fc.constantFrom(
      '/',
      '\\',
      '..',
      '.',
      '%',
      '%e9',
      'C:',
      'file:',
      'a.png',
      'maps',
      '\0',
      '\x1b',
      'é',
      '"',
    );
    const property = fc.asyncProperty(fc.string({ unit }), async (reference) => {
      const context = memoryContext(files);
      const file = await context.read(reference, FROM, 'mesh');
      return file ? file.path in files : /^\P{Cc}+$/u.test(context.warnings.join());
    });
    await fc.assert(property, { seed: 3, numRuns: 300 });
  });
});

describe('textures', () => {
  test('are decoded once for each file and colour space', async () => {
    const context = memoryContext({ 'a.pfm': PIXEL });
    const read = (name, srgb) => context.readTexture(name, 'scene.obj', srgb);
    const [first, again, linear] = await Promise.all([
      read('a.pfm', true),
      read('./A.PFM', true),
      read('a.pfm', false),
    ]);
    expect([...first.data]).toEqual([1, 2, 3, 1]);
    expect(again).toBe(first);
    expect(linear).not.toBe(first);
  });

  test('a damaged one is a warning, but too many bytes of them are an error', async () => {
    const context = memoryContext({ 'a.pfm': PIXEL, 'bad.png': 'nonsense' }, { maxTextureBytes: 20 });
    expect(await context.readTexture('bad.png', 'scene.obj', true)).toBeUndefined();
    expect(context.warnings).toEqual([expect.stringContaining('bad.png')]);
    await context.readTexture('a.pfm', 'scene.obj', true);
    await expect(context.decodeTexture(context.file('a.pfm'), true)).rejects.toThrow(/textures pass the limit/);
  });
});

test('hundreds of reads run a few at a time, and stop on abort', async () => {
  const names = Array.from({ length: 300 }, (_, i) => `${i}.ply`);
  const platform = memoryPlatform(Object.fromEntries(names.map((name) => [name, name])));
  const controller = new AbortController();
  let [open, mostOpen, done] = [0, 0, 0];
  const read = async (path) => {
    mostOpen = Math.max(mostOpen, ++open);
    await setImmediate();
    open--;
    if (++done === 200) controller.abort();
    return platform.files.read(path);
  };
  const context = createContext({ ...platform, files: { ...platform.files, read } }, { signal: controller.signal });
  const results = await Promise.allSettled(names.map((name) => context.read(name, 'scene.pbrt', 'mesh')));
  expect(mostOpen).toBe(16);
  expect(Buffer.from(results[150].value.bytes).toString()).toBe('150.ply');
  expect(results.at(-1).reason.name).toBe('AbortError');
  expect(done).toBeLessThan(220);
});

test('a flood of warnings is cut off, and says so', () => {
  const heard = [];
  const context = memoryContext({}, { onWarning: (warning) => heard.push(warning) });
  for (let i = 0; i < 5000; i++) context.warn(`warning ${i}`);
  expect(heard).toEqual(context.warnings);
  expect(heard.slice(999)).toEqual(['warning 999', expect.stringContaining('left out')]);
});

describe('gzip', () => {
  test('a referenced .gz comes expanded, all its members', async () => {
    const context = memoryContext({ 'a.PLY.GZ': Buffer.concat([gzipSync('one '), gzipSync('two')]) });
    expect(Buffer.from((await context.read('a.ply.gz', 'scene.pbrt', 'mesh')).bytes).toString()).toBe('one two');
  });

  test('output too large to keep on the first pass is still exact', async () => {
    const piece = Buffer.alloc(1 << 20, 'abcdefg');
    const { bytes } = await gunzipIfNeeded({ path: 'a.gz', bytes: Buffer.concat(Array(66).fill(gzipSync(piece))) });
    expect(Buffer.concat(Array(66).fill(piece)).equals(bytes)).toBe(true);
  });

  test("the browser's decoder expands a file, and refuses a truncated one", async () => {
    const bytes = gzipSync('one '.repeat(1e5));
    expect(await text(gunzipInBrowser(bytes))).toBe('one '.repeat(1e5));
    await expect(text(gunzipInBrowser(bytes.subarray(0, -9)))).rejects.toThrow();
  });

  test('a bomb and a truncated file are refused', async () => {
    const bytes = gzipSync(Buffer.alloc(1 << 20));
    await expect(gunzipIfNeeded({ path: 'a.gz', bytes }, undefined, 1000)).rejects.toThrow(/a.gz: .*limit/);
    await expect(gunzipIfNeeded({ path: 'a.gz', bytes: bytes.subarray(0, -9) })).rejects.toThrow(/cut short/);
  });
});
