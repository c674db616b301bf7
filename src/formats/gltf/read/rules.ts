import { quote, type Report } from '../report.ts';

/** The state of one walk over a file's JSON. */
export interface Walk {
  root: unknown;
  report: Report;
  /** Every extension that some object carries. */
  extensions: Set<string>;
}

/** Checks one JSON value and gives a copy that holds only what was checked. */
export type Rule = (value: unknown, place: string, walk: Walk) => unknown;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function expecting(what: string, test: (value: unknown) => boolean): Rule {
  return (value, place, { report }) => (test(value) ? value : report.refuse(`expected ${what}`, place));
}

const isNumber = (value: unknown) => typeof value === 'number' && Number.isFinite(Math.fround(value));

export const number = expecting('a number that fits 32 bits', isNumber);
export const count = expecting(
  'a whole number from 0 up',
  (value) => Number.isSafeInteger(value) && Number(value) >= 0,
);
export const text = expecting('a string', (value) => typeof value === 'string');
export const flag = expecting('true or false', (value) => typeof value === 'boolean');
export const name: Rule = (value) => (typeof value === 'string' ? value : '');
export const extras: Rule = (value) => (isObject(value) ? value : {});

export const oneOf = (...values: unknown[]): Rule =>
  expecting(`one of ${values.join(', ')}`, (value) => values.includes(value));

export const vector = (size: number): Rule =>
  expecting(`${size} numbers`, (value) => Array.isArray(value) && value.length === size && value.every(isNumber));

/** An index into the array that lies at `path` from the root. */
export function indexOf(...path: string[]): Rule {
  return (value, place, walk) => {
    const target = path.reduce((parent, key) => (isObject(parent) ? parent[key] : undefined), walk.root);
    const length = Array.isArray(target) ? target.length : 0;
    const index = count(value, place, walk) as number;
    if (index >= length) walk.report.refuse(`refers to ${path.at(-1)}[${index}], but there are ${length}`, place);
    return index;
  };
}

export function listOf(item: Rule): Rule {
  return (value, place, walk) =>
    Array.isArray(value)
      ? value.map((entry, index) => item(entry, `${place}[${index}]`, walk))
      : walk.report.refuse('expected an array', place);
}

/** An object whose keys match `wanted`; others are left out. */
export function mapOf(wanted: RegExp, item: Rule): Rule {
  return (value, place, walk) => {
    if (!isObject(value)) return walk.report.refuse('expected an object', place);
    const keys = Object.keys(value).filter((key) => wanted.test(key));
    return Object.fromEntries(keys.map((key) => [key, item(value[key], `${place}.${key}`, walk)]));
  };
}

/** An object with the `optional` and `required` fields. A null counts as absent. */
export function record(optional: Record<string, Rule>, required: Record<string, Rule> = {}): Rule {
  const fields = Object.entries({ ...required, ...optional });
  return (value, place, walk) => {
    if (!isObject(value)) return walk.report.refuse('expected an object', place || undefined);
    if (isObject(value.extensions)) for (const key of Object.keys(value.extensions)) walk.extensions.add(key);
    const copy: Record<string, unknown> = {};
    for (const [key, rule] of fields) {
      if (value[key] != null) copy[key] = rule(value[key], place ? `${place}.${key}` : key, walk);
      else if (key in required) walk.report.refuse(`${quote(key)} is missing`, place || undefined);
    }
    return copy;
  };
}
