import { InvalidArgumentError } from 'commander';
import type { LightGains } from '../core/options.ts';
import type { Vec3 } from '../scene/math.ts';

/** Decimal notation only: `Number` alone would take "" for 0 and "0x10" for 16. */
const isNumber = (text: string): boolean => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text);

/** Text copied from a page may carry the typographic minus. */
const tidy = (text: string): string => text.trim().replaceAll('−', '-');

export function parseNumber(text: string): number {
  if (!isNumber(tidy(text))) throw new InvalidArgumentError('Expected a number, such as 50000 or 0.25.');
  return Number(tidy(text));
}

export function parseList(text: string): string[] {
  return tidy(text).split(/\s*,\s*|\s+/);
}

/** Adds to the values of the flag's earlier uses. */
export function collect<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

export function parseNumbers(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...parseList(text).map(parseNumber)];
}

export function parseVector(text: string): Vec3 {
  const parts = parseList(text);
  if (parts.length !== 3 || !parts.every(isNumber)) {
    throw new InvalidArgumentError('Expected three numbers with commas between, such as -1,2.5,3.');
  }
  return parts.map(Number) as Vec3;
}

/** A vector, or the name of an axis, such as z or -y. */
export function parseAxis(text: string): Vec3 {
  const [, sign, name] = /^([-+]?)([xyz])$/.exec(tidy(text).toLowerCase()) ?? [];
  return name ? ([...'xyz'].map((axis) => (axis === name ? Number(`${sign}1`) : 0)) as Vec3) : parseVector(text);
}

/** Adds NAME=K or NAME=R,G,B to the earlier gains. The name may come with or without its layer's prefix. */
export function parseGain(text: string, earlier: LightGains = {}): LightGains {
  const [, name, gain] = /^(?:light_)?([^=]+)=(.+)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Expected a group and its gain, such as sky=0.5 or lamp=2,1.5,1.');
  return { ...earlier, [`light_${name}`]: gain.includes(',') ? parseVector(gain) : parseNumber(gain) };
}

export function parsePath(text: string): string {
  if (text === '') throw new InvalidArgumentError('Expected a path.');
  return text;
}
