import { InputError } from '../../scene/errors.ts';
import type { SourceFile } from '../load-context.ts';
import { asciiCompatibleBytes, lineAt, parseDecimal, quote } from '../ply/bytes.ts';
import { decodeStrictly, decodeWindows1252 } from '../text.ts';

const [LINE_FEED, CARRIAGE_RETURN, SPACE, HASH, BACKSLASH] = [10, 13, 32, 35, 92];
const LONGEST_TEXT = 4096;
/** As C libraries print them: "nan", "-inf", "1.#QNAN", "-1.#IND00". */
const NOT_FINITE = /^[-+]?(nan|inf|1\.#)/i;

const isLineEnd = (byte: number): boolean => byte === LINE_FEED || byte === CARRIAGE_RETURN;

/** Walks the lines and words of an OBJ or MTL file. It reads bytes, as such files outgrow the longest string. */
export class Scanner {
  readonly path: string;
  readonly bytes: Uint8Array;
  /** The bounds of the current word. */
  start = 0;
  end = 0;

  constructor(file: SourceFile) {
    this.path = file.path;
    this.bytes = asciiCompatibleBytes(file);
  }

  /** Moves to the next word of this line. False at the line's end or at a comment. */
  nextWord(): boolean {
    const { bytes } = this;
    let at = this.skipBlanks(this.end);
    this.start = at;
    if (bytes[at] !== HASH) while (at < bytes.length && bytes[at] > SPACE && !this.continuesAt(at)) at++;
    this.end = at;
    return at > this.start;
  }

  /** Moves to the first word of the next line that has one. False at the end of the file. */
  nextLine(): boolean {
    const { bytes } = this;
    if (this.end === 0 && this.nextWord()) return true;
    do {
      while (this.nextWord());
      while (this.end < bytes.length && !isLineEnd(bytes[this.end])) this.end++;
      if (++this.end >= bytes.length) return false;
    } while (!this.nextWord());
    return true;
  }

  word(): string {
    return this.text(this.start, this.end);
  }

  /** The rest of the line as one name, which may hold spaces and may begin with "#". */
  rest(): string {
    const lines: string[] = [];
    for (let from = this.skipBlanks(this.end); ; from = this.skipBlanks(this.end)) {
      let at = from;
      while (at < this.bytes.length && !isLineEnd(this.bytes[at]) && !this.continuesAt(at)) at++;
      if (lines.length < LONGEST_TEXT) lines.push(this.text(from, at).trim());
      this.end = at;
      if (!this.continuesAt(at))
        return lines
          .join(' ')
          .replace(/\s#(\s.*)?$/s, '')
          .trim();
    }
  }

  /** The current word's value: NaN if it spells NaN or infinity, and undefined if it is no number at all. */
  numberOrUndefined(): number | undefined {
    const value = parseDecimal(this.bytes, this.start, this.end);
    if (!Number.isNaN(value)) return value;
    const word = this.word();
    // Exporters print a decimal comma in some locales.
    if (/^[-+]?\d+,\d+(e[-+]?\d+)?$/i.test(word)) return Number(word.replace(',', '.'));
    return NOT_FINITE.test(word) ? Number.NaN : undefined;
  }

  number(): number {
    const value = this.numberOrUndefined();
    if (value === undefined) throw this.error(`${quote(this.word())} is not a number`);
    return value;
  }

  error(reason: string, offset = this.start): InputError {
    return new InputError(this.path, reason, `line ${lineAt(this.bytes, Math.min(offset, this.bytes.length))}`);
  }

  private text(from: number, to: number): string {
    const bytes = this.bytes.subarray(from, Math.min(to, from + LONGEST_TEXT));
    if (bytes.every((byte) => byte < 128)) return String.fromCharCode(...bytes);
    return decodeStrictly(bytes, 'utf-8') ?? decodeWindows1252(bytes);
  }

  /** If a backslash here joins two lines, where the second begins. Otherwise 0. */
  private continuesAt(at: number): number {
    const { bytes } = this;
    if (bytes[at] !== BACKSLASH) return 0;
    let next = at + 1;
    while (bytes[next] <= SPACE && !isLineEnd(bytes[next])) next++;
    if (!isLineEnd(bytes[next])) return 0;
    return bytes[next] === CARRIAGE_RETURN && bytes[next + 1] === LINE_FEED ? next + 2 : next + 1;
  }

  private skipBlanks(from: number): number {
    const { bytes } = this;
    let at = from;
    while (at < bytes.length) {
      const next = bytes[at] <= SPACE && !isLineEnd(bytes[at]) ? at + 1 : this.continuesAt(at);
      if (next === 0) break;
      at = next;
    }
    return at;
  }
}
