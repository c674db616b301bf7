import { InputError } from '../scene/errors.ts';
import { checkTextSize } from './file-size.ts';
import type { SourceFile } from './load-context.ts';

const SNIFFED_BYTES = 4096;
const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];

/** Without a byte-order mark, the zero high bytes of ASCII characters give UTF-16 away. */
function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const pairs = Math.min(bytes.length, SNIFFED_BYTES) >> 1;
  const zeros = [0, 0];
  for (let i = 0; i < 2 * pairs; i++) if (bytes[i] === 0) zeros[i & 1]++;
  if (zeros[1] > pairs / 4 && zeros[0] < zeros[1] / 4) return 'utf-16le';
  if (zeros[0] > pairs / 4 && zeros[1] < zeros[0] / 4) return 'utf-16be';
  return undefined;
}

function isUtf32(bytes: Uint8Array): boolean {
  return ['255,254,0,0', '0,0,254,255'].includes(bytes.subarray(0, 4).join());
}

/** Undefined if the encoding is unknown or the bytes break its rules. */
export function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Streaming avoids a shortcut in some Node versions that reads this code page as Latin-1. */
export function decodeWindows1252(bytes: Uint8Array): string {
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

function decodeAsDeclared(bytes: Uint8Array): string | undefined {
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(decodeWindows1252(bytes.subarray(0, 200)))?.[1];
  return declared && !/^utf/i.test(declared) ? decodeStrictly(bytes, declared) : undefined;
}

/** One comment in a code page must not spoil the UTF-8 names around it, so halve the text until each part is one or the other. */
function decodeMixed(bytes: Uint8Array, depth = 0): string {
  const text = decodeStrictly(bytes, 'utf-8');
  if (text !== undefined) return text;
  const inner = bytes.subarray(0, -1);
  const breaks = [LINE_FEED, CARRIAGE_RETURN].flatMap((code) => [
    inner.indexOf(code, inner.length >> 1),
    inner.lastIndexOf(code, inner.length >> 1),
  ]);
  const split = breaks.find((at) => at >= 0);
  const legacy = decodeWindows1252(bytes);
  // A lead byte and a continuation byte, as they read in the code page.
  const mayHoldUtf8 = /[\xc2-\xf4][\x80-\xbf\u0100-\uffff]/.test(legacy);
  if (split === undefined || !mayHoldUtf8 || depth >= 12) return legacy;
  return decodeMixed(bytes.subarray(0, split + 1), depth + 1) + decodeMixed(bytes.subarray(split + 1), depth + 1);
}

/**
 * The text of a file, with no byte-order mark and with "\n" for every line ending.
 * Reads UTF-8, UTF-16 and what an XML declaration names; anything else is taken for Windows-1252.
 */
export function decodeText({ path, bytes }: SourceFile): string {
  if (isUtf32(bytes)) throw new InputError(path, 'the text is in UTF-32; save it as UTF-8');
  checkTextSize(path, bytes.length);
  const utf16 = utf16Encoding(bytes);
  const unmarked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
  const text = utf16
    ? new TextDecoder(utf16).decode(bytes)
    : (decodeStrictly(unmarked, 'utf-8') ?? decodeAsDeclared(unmarked) ?? decodeMixed(unmarked));
  // DOS editors end a file with Ctrl-Z.
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body.includes('\r') ? body.replace(/\r\n?/g, '\n') : body;
}

/** Users' text made safe for one line of a terminal: control and direction characters become escapes. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
