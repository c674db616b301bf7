import { InvalidArgumentError } from 'commander';
import { srgbToLinear } from '../film/srgb.ts';
import type { Rgb } from '../scene/math.ts';
import { parsePath, parseVector } from './arguments.ts';

const NAMES = new Map([
  ['white', 'ffffff'],
  ['black', '000000'],
  ['grey', '808080'],
  ['gray', '808080'],
  ['silver', 'c0c0c0'],
  ['red', 'ff0000'],
  ['green', '008000'],
  ['lime', '00ff00'],
  ['blue', '0000ff'],
  ['yellow', 'ffff00'],
  ['cyan', '00ffff'],
  ['magenta', 'ff00ff'],
]);

/** A linear colour, or else a path. Names and hexadecimal digits are sRGB, as in CSS. */
export function parseBackground(text: string): Rgb | string {
  const digits = NAMES.get(text.toLowerCase()) ?? /^#?([\da-f]{6}|[\da-f]{3})$/i.exec(text)?.[1];
  if (digits) {
    const pairs = digits.length === 3 ? [...digits].map((digit) => digit + digit) : (digits.match(/../g) as string[]);
    return pairs.map((pair) => srgbToLinear(Number.parseInt(pair, 16) / 255)) as Rgb;
  }
  if (/^[-+\d.e\s]*(,[-+\d.e\s]*)+$/.test(text)) return parseVector(text);
  if (/\.[a-z]\w*$|[/\\]/i.test(text)) return parsePath(text);
  throw new InvalidArgumentError(`Expected an image file, #rrggbb, r,g,b or one of ${[...NAMES.keys()].join(', ')}.`);
}
