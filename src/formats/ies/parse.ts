// IES LM-63 photometric files, of 1986 to 2019: a header of text, a TILT line, and then nothing but numbers.
import { InputError } from '../../scene/errors.ts';
import { printable } from '../text.ts';

/** Intensities over two lists of ascending angles, in degrees. */
export interface Photometry {
  type: 'A' | 'B' | 'C';
  vertical: number[];
  horizontal: number[];
  /** For each horizontal angle, a value for each vertical one. */
  candela: number[];
}

export const MAX_IES_BYTES = 16 << 20;
const TYPES = [undefined, 'C', 'B', 'A'] as const;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** The words after the TILT line. Blanks and commas part them, and lines may break anywhere. */
class Numbers {
  private readonly word = /[^\s,]+/g;
  private start: number;

  constructor(
    private readonly text: string,
    private readonly path: string,
    from: number,
  ) {
    this.word.lastIndex = this.start = from;
  }

  error(reason: string): InputError {
    return new InputError(this.path, reason, `line ${this.text.slice(0, this.start).split(/\r\n?|\n/).length}`);
  }

  /** The next word, if there is one. */
  take(): string | undefined {
    const match = this.word.exec(this.text);
    if (match) this.start = match.index;
    return match?.[0];
  }

  number(what: string): number {
    const word = this.take();
    if (word === undefined) throw this.error(`the file ends before ${what}`);
    if (NUMBER.test(word) && Number.isFinite(Math.fround(Number(word)))) return Number(word);
    throw this.error(`${what} must be a number, not "${printable(word.slice(0, 40))}"`);
  }

  count(what: string): number {
    const count = this.number(what);
    if (Number.isInteger(count) && count >= 1) return count;
    throw this.error(`${what} must be a whole number from 1 up, not ${count}`);
  }

  /** Grows as it reads, so a count that the file does not live up to takes no memory. */
  list(what: string, count: number): number[] {
    const values: number[] = [];
    while (values.length < count) values.push(this.number(`${what} ${values.length + 1} of ${count}`));
    return values;
  }

  angles(what: string, count: number, least: number, most: number): number[] {
    const angles = this.list(what, count);
    const wrong = angles.findIndex((angle, i) => angle < (angles[i - 1] ?? least) || angle > most);
    if (wrong < 0) return angles;
    throw this.error(`${what} ${wrong + 1} is ${angles[wrong]}, but they must ascend from ${least} to at most ${most}`);
  }
}

/** @throws InputError */
export function parsePhotometry(text: string, path: string): Photometry {
  const tilt = /^[^\S\r\n]*TILT[^\S\r\n]*=([^\r\n]*)/im.exec(text);
  if (!tilt) throw new InputError(path, 'it has no TILT line, so it is not an IES LM-63 file');
  const numbers = new Numbers(text, path, tilt.index + tilt[0].length);
  if (tilt[1].trim().toUpperCase() === 'INCLUDE') {
    numbers.number("the lamp's geometry");
    numbers.list('tilt value', 2 * numbers.count('the number of tilt angles'));
  }
  numbers.number('the number of lamps');
  numbers.number('the lumens of a lamp');
  const multiplier = numbers.number('the multiplier');
  const verticals = numbers.count('the number of vertical angles');
  const horizontals = numbers.count('the number of horizontal angles');
  const type = TYPES[numbers.number('the photometric type')];
  if (!type) throw numbers.error('the photometric type must be 1, 2 or 3');
  numbers.list('unit or dimension', 4);
  const ballast = numbers.number('the ballast factor');
  if (!(multiplier >= 0 && ballast >= 0))
    throw numbers.error('the multiplier and the ballast factor must not be negative');
  numbers.list('electrical value', 2);

  const vertical = numbers.angles('vertical angle', verticals, type === 'C' ? 0 : -90, type === 'C' ? 180 : 90);
  const horizontal = numbers.angles('horizontal angle', horizontals, -180, 360);
  const candela = numbers.list('candela value', verticals * horizontals);
  // Decimal commas would make two numbers of each one.
  if (NUMBER.test(numbers.take() ?? '')) {
    throw numbers.error(`there are more numbers than ${verticals}×${horizontals} angles need; decimals take a point`);
  }
  // Some makers write 0 for a ballast that they did not measure.
  return { type, vertical, horizontal, candela: candela.map((value) => value * multiplier * (ballast || 1)) };
}
