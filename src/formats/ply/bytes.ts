import type { SourceFile } from '../load-context.ts';
import { decodeText, printable } from '../text.ts';

/** PLY and pbrt files outgrow the longest string, so they are scanned as bytes. This undoes UTF-16 and drops a BOM. */
export function asciiCompatibleBytes(file: SourceFile): Uint8Array {
  const { bytes } = file;
  if (bytes[0] >= 0xfe || bytes[0] === 0 || bytes[1] === 0) return new TextEncoder().encode(decodeText(file));
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}

/** A word from a file, made short and safe for a message. */
export function quote(text: string): string {
  return `"${printable(text.slice(0, 60))}${text.length > 60 ? '…' : ''}"`;
}

const utf8 = new TextDecoder();
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const [PLUS, MINUS, POINT, ZERO, LOWER_E, CASE_BIT] = [43, 45, 46, 48, 101, 32];

/** The number spelled by a range of bytes, rounded as `Number` rounds it, or NaN. */
export function parseDecimal(bytes: Uint8Array, start: number, end: number): number {
  let at = bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start;
  let mantissa = 0;
  let digits = 0;
  let pointAfter = -1;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      mantissa = 10 * mantissa + digit;
      digits++;
    } else if (bytes[at] === POINT && pointAfter < 0) pointAfter = digits;
    else break;
  }
  if (digits === 0) return Number.NaN;
  let power = pointAfter < 0 ? 0 : pointAfter - digits;
  if (at < end) {
    if ((bytes[at++] | CASE_BIT) !== LOWER_E) return Number.NaN;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    if (at >= end) return Number.NaN;
    let exponent = 0;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit < 0 || digit > 9) return Number.NaN;
      exponent = 10 * exponent + digit;
    }
    power += sign * exponent;
  }
  // Clinger's fast path: while both operands are exact, one operation rounds correctly.
  if (mantissa > Number.MAX_SAFE_INTEGER || Math.abs(power) > 22) {
    return Number(utf8.decode(bytes.slice(start, end)));
  }
  const value = power < 0 ? mantissa / POWERS_OF_TEN[-power] : mantissa * POWERS_OF_TEN[power];
  return bytes[start] === MINUS ? -value : value;
}

/** Counts from 1. A line ends with LF, CRLF or CR. */
export function lineAt(bytes: Uint8Array, offset: number): number {
  let line = 1;
  for (let at = 0; at < offset; at++) if (bytes[at] === 10 || (bytes[at] === 13 && bytes[at + 1] !== 10)) line++;
  return line;
}
