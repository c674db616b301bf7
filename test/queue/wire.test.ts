import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadScene } from '../../src/node/load-scene.ts';
import { hideCredentials, parseAddress } from '../../src/queue/address.ts';
import { decode } from '../../src/queue/wire/decode.ts';
import { encode } from '../../src/queue/wire/encode.ts';
import { TAG } from '../../src/queue/wire/format.ts';
import { InputError } from '../../src/scene/errors.ts';

const copy = (value) => decode(encode(value, 'x'), 'x');
const key = fc.string({ unit: 'binary' }).filter((name) => name !== '__proto__');
const plainData = fc.anything({ key, withMap: true, withSet: true, withTypedArray: true, stringUnit: 'binary' });
const HEADER = [...encode(null, 'x').subarray(0, 8)];
const word = (n) => [...new Uint8Array(Uint32Array.of(n).buffer)];

test('plain data comes back as structuredClone gives it', () => {
  fc.assert(
    fc.property(plainData, (value) => void expect(copy(value)).toStrictEqual(structuredClone(value))),
    { seed: 1, numRuns: 300 },
  );
  const odd = [
    -0,
    Number.NaN,
    Number.POSITIVE_INFINITY,
    '\ufeffa'.repeat(40_000),
    Float32Array.of(1, 2, 3).subarray(1),
  ];
  expect(copy(odd)).toStrictEqual(odd);
});

test('what a scene shares stays shared', async () => {
  const scene = await loadScene('demo:cornell');
  scene.instances.push({ ...scene.instances[0], name: 'again' });
  const { instances } = copy(scene);
  expect(instances).toEqual(scene.instances);
  expect(instances.at(-1).mesh).toBe(instances[0].mesh);
  expect(instances.at(-1).material).toBe(instances[0].material);
});

test('code, class instances and cycles are not sent', () => {
  const loop = [];
  loop.push(loop);
  for (const value of [() => 1, new Date(), 1n, loop]) expect(() => encode({ value }, 'x')).toThrow(/can't be sent/);
});

test('damaged bytes give data or an InputError, and cut ones always the error', () => {
  fc.assert(
    fc.property(plainData, fc.nat(), fc.nat(255), (value, place, byte) => {
      const bytes = encode(value, 'x');
      expect(() => decode(bytes.subarray(0, place % bytes.length), 'x')).toThrow(InputError);
      bytes[place % bytes.length] = byte;
      try {
        decode(bytes, 'x');
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 2, numRuns: 500 },
  );
});

test.each([
  ['version 9', [...HEADER.slice(0, 4), ...word(9), 0]],
  ['more than 64000000 values', [...HEADER, TAG.array, ...word(2 ** 32 - 1)]],
  ['ends too soon', [...HEADER, TAG.typedArray + 8, ...word(2 ** 32 - 1)]],
  [
    'nests deeper',
    [
      ...HEADER,
      ...Array(600)
        .fill([TAG.array, ...word(1)])
        .flat(),
      0,
    ],
  ],
  ['a value that it lacks', [...HEADER, TAG.array, ...word(1), TAG.earlier, ...word(0)]],
  ['a bad name', encode(JSON.parse('{"__proto__": 1}'), 'x')],
])('refused: %s', (message, bytes) => {
  expect(() => decode(Uint8Array.from(bytes), 'x')).toThrow(message);
});

test('an address is printed without its credentials', () => {
  const address = { label: 'rediss://[::1]:7000/2', host: '::1', port: 7000, db: 2, secure: true };
  expect(parseAddress('rediss://me:a%2Fb@[::1]:7000/2')).toEqual({ ...address, username: 'me', password: 'a/b' });
  expect(hideCredentials("option '--queu=redis://:a@b c@host'")).toBe("option '--queu=redis://***@host'");
  const malformed = [
    'redis://me:1/secret@h',
    'redis://me:1#secret@h',
    'redis://:secret%@h',
    'http://:secret@h',
    'secret',
  ];
  for (const text of malformed) expect(() => parseAddress(text)).toThrow(/^the queue must be(?!.*secret)/);
});
