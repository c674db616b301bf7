import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import { checkTextSize } from '../file-size.ts';
import type { SourceFile } from '../load-context.ts';
import { asciiCompatibleBytes, parseDecimal, quote } from '../ply/bytes.ts';
import { decodeText } from '../text.ts';

export type TokenKind = 'word' | 'number' | 'string' | 'open' | 'close' | 'end';

const [LF, CR, SPACE, QUOTE, HASH, OPEN, BACKSLASH, CLOSE] = [10, 13, 32, 34, 35, 91, 92, 93];
const MAX_TEXT_BYTES = 1 << 16;
const MAX_NUMBERS = 9 * LIMITS.triangles;

/** Steps through pbrt's tokens, holding one at a time in its own fields so that long arrays make no garbage. */
export class Tokenizer {
  kind: TokenKind = 'end';
  text = '';
  number = 0;
  line = 1;
  readonly path: string;
  private readonly bytes: Uint8Array;
  private at = 0;

  constructor(file: SourceFile) {
    checkTextSize(file.path, file.bytes.length);
    this.path = file.path;
    this.bytes = asciiCompatibleBytes(file);
    this.advance();
  }

  is(kind: TokenKind): boolean {
    return this.kind === kind;
  }

  error(reason: string): InputError {
    return new InputError(this.path, reason, `line ${this.line}`);
  }

  /** The current token, for a message. */
  describe(): string {
    const { number, text } = this;
    const names = { end: 'the end of the file', open: '"["', close: '"]"', number: `the number ${number}` };
    return this.kind === 'word' || this.kind === 'string' ? quote(text) : names[this.kind];
  }

  advance(): void {
    const { bytes } = this;
    let at = this.at;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === HASH) while (at + 1 < bytes.length && bytes[at + 1] !== LF && bytes[at + 1] !== CR) at++;
      else if (byte > SPACE) break;
      else if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) this.line++;
    }
    this.at = at + 1;
    if (at >= bytes.length) this.kind = 'end';
    else if (bytes[at] === OPEN) this.kind = 'open';
    else if (bytes[at] === CLOSE) this.kind = 'close';
    else if (bytes[at] === QUOTE) this.readString(at + 1);
    else this.readBare(at);
  }

  /** Takes every number from here on. */
  readNumbers(): ArrayLike<number> {
    const few: number[] = [];
    for (; this.is('number') && few.length < 64; this.advance()) few.push(this.number);
    if (!this.is('number')) return few;
    let many = Float64Array.from(few);
    let count = many.length;
    for (; this.is('number'); this.advance()) {
      if (count === many.length) {
        if (count === MAX_NUMBERS) throw this.error(`an array is longer than the limit of ${MAX_NUMBERS} numbers`);
        const grown = new Float64Array(Math.min(2 * count, MAX_NUMBERS));
        grown.set(many);
        many = grown;
      }
      many[count++] = this.number;
    }
    return many.subarray(0, count);
  }

  private readString(start: number): void {
    const { bytes } = this;
    let end = start;
    for (; bytes[end] !== QUOTE; end++) {
      if (end >= bytes.length || bytes[end] === LF || bytes[end] === CR)
        throw this.error('a string has no closing quote');
      if (bytes[end] === BACKSLASH && (bytes[end + 1] === QUOTE || bytes[end + 1] === BACKSLASH)) end++;
    }
    this.at = end + 1;
    this.kind = 'string';
    // Other backslashes stay: "textures\new.png" means a Windows path, never a line break.
    const text = this.decode(start, end);
    this.text = text.includes('\\') ? text.replace(/\\(["'\\])/g, '$1') : text;
  }

  private readBare(start: number): void {
    const { bytes } = this;
    let end = start + 1;
    for (; end < bytes.length; end++) {
      const byte = bytes[end];
      if (byte <= SPACE || byte === CLOSE || byte === OPEN || byte === QUOTE || byte === HASH) break;
    }
    this.at = end;
    this.number = parseDecimal(bytes, start, end);
    this.kind = 'number';
    if (!Number.isNaN(this.number)) return;
    this.text = this.decode(start, end);
    if (!/^[-+]?(nan|inf|infinity)$/i.test(this.text)) this.kind = 'word';
  }

  private decode(start: number, end: number): string {
    if (end - start > MAX_TEXT_BYTES) throw this.error(`a word is longer than ${MAX_TEXT_BYTES} bytes`);
    let text = '';
    for (let at = start; at < end; at++) {
      if (this.bytes[at] > 127) return decodeText({ path: this.path, bytes: this.bytes.subarray(start, end) });
      text += String.fromCharCode(this.bytes[at]);
    }
    return text;
  }
}
