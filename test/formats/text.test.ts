import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText, printable } from '../../src/formats/text.ts';
import { InputError } from '../../src/scene/errors.ts';

const decode = (bytes) => decodeText({ path: 'a.txt', bytes });
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16 LE', utf16],
  ['UTF-16 LE with a mark', (text) => utf16(`\ufeff${text}`)],
  ['UTF-16 BE', (text) => utf16(text).swap16()],
  ['UTF-16 BE with a mark', (text) => utf16(`\ufeff${text}`).swap16()],
])('%s gives the same text with any line ending', (_, encode) => {
  const names = fc.array(fc.string({ unit: 'grapheme', maxLength: 4 }), { minLength: 1 });
  const property = fc.property(names, fc.constantFrom('\n', '\r\n', '\r'), (words, ending) => {
    const lines = words.map((word) => `usemtl material ${word}`);
    expect(decode(encode(lines.join(ending)))).toBe(lines.join('\n'));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('other bytes are Windows-1252, and spoil no UTF-8 on other lines', () => {
  expect(decode(Buffer.from('caf\xe9 \x80\x9c', 'latin1'))).toBe('café €œ');
  const mixed = Buffer.concat([Buffer.from('# \xa9 2004\r\n', 'latin1'), Buffer.from('map_Kd 木.png\r\n')]);
  expect(decode(mixed)).toBe('# © 2004\nmap_Kd 木.png\n');
});

test('an XML declaration names the code page', () => {
  expect(decode(Buffer.from('<?xml version="1.0" encoding="windows-1251"?>\xe4\xf3\xe1', 'latin1'))).toMatch(/>дуб$/);
});

test('a closing Ctrl-Z is dropped, and UTF-32 is refused', () => {
  expect(decode(Buffer.from('v 1 2 3\r\n\x1a'))).toBe('v 1 2 3\n');
  expect(() => decode(Uint8Array.of(255, 254, 0, 0, 118, 0, 0, 0))).toThrow(InputError);
});

test('any bytes decode to text without carriage returns', () => {
  const property = fc.property(
    fc.uint8Array({ maxLength: 400, size: 'max' }),
    (bytes) => !decode(bytes).includes('\r'),
  );
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test('printable escapes what a terminal would obey, and nothing else', () => {
  expect(printable('a\x1b[2J\n\x9b\u202e木 é\\')).toBe('a\\u001b[2J\\u000a\\u009b\\u202e木 é\\');
});
