import type { Vec3 } from '../../scene/math.ts';
import { quote } from '../ply/bytes.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { type Element, errorAt } from './xml.ts';

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** The numbers in a text, between commas or spaces. */
export function parseNumbers(element: Element, text: string): number[] {
  const words = text.split(/[\s,]+/).filter(Boolean);
  return words.map((word) => {
    if (word.includes('$')) throw errorAt(element, `${quote(word)} has no value: give it one with <default>`);
    if (DECIMAL.test(word) && Math.abs(Number(word)) <= LARGEST_NUMBER) return Number(word);
    throw errorAt(element, `${quote(word)} is not a finite number`);
  });
}

/** An attribute's numbers, which must be as many as one of `counts`. */
export function numbersOf(element: Element, attribute: string, ...counts: number[]): number[] {
  const numbers = parseNumbers(element, element.attributes[attribute] ?? '');
  if (counts.includes(numbers.length)) return numbers;
  const needed = `${counts.join(' or ')} number${counts.at(-1) === 1 ? '' : 's'}`;
  throw errorAt(element, `<${element.tag}> needs ${needed} in "${attribute}", and has ${numbers.length}`);
}

export function numberOf(element: Element, attribute: string, fallback: number): number {
  return element.attributes[attribute] === undefined ? fallback : numbersOf(element, attribute, 1)[0];
}

/** From "value", or from "x", "y" and "z". */
export function vectorOf(element: Element, fallback: number): Vec3 {
  if (element.attributes.value === undefined) {
    return ['x', 'y', 'z'].map((axis) => numberOf(element, axis, fallback)) as Vec3;
  }
  const [x, y = x, z = x] = numbersOf(element, 'value', 1, 3);
  return [x, y, z];
}
