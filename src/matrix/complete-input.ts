// What `completeMatrix` takes, checked and put in the order that its kernel reads.
import { InputError, OptionError } from '../scene/errors.ts';
import { isObject } from '../scene/validate-fields.ts';

/** A known entry. Rows and columns count from zero, and the value is not negative. */
export type MatrixEntry = readonly [row: number, column: number, value: number];

/** A matrix of which only some entries are known. */
export interface PartialMatrix {
  rows: number;
  columns: number;
  /** In any order, each place at most once. */
  entries: readonly MatrixEntry[];
}

export interface CompletionOptions {
  /** The inner size of the factors, from 1 to 64. Default 16. */
  rank?: number;
  /** The most iterations. Default 500. */
  iterations?: number;
  /** It stops early once the relative residual, or its change, stays below this. 0 never stops early. Default 1e-5. */
  tolerance?: number;
  /** The same entries, options and seed give the same factors. Default 0. */
  seed?: number;
  /** Aborting rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface GroupedEntries {
  /** Row i's entries are [rowStarts[i], rowStarts[i + 1]), by ascending column. */
  rowStarts: Int32Array;
  /** Each entry's column times the stride. */
  places: Int32Array;
  /** Over `largest`, which keeps them within single precision. */
  values: Float32Array;
  largest: number;
}

/** At rank 64 the solver then needs 2 GB. */
const MOST_SIDE = 1_000_000;
const MOST_VALUE = 1e38;

const isWhole = (value: unknown, least: number, most: number): boolean =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most;

type Rule = [expected: string, accepts: (value: unknown) => boolean];
const whole = (least: number, most: number): Rule => [
  `a whole number from ${least} to ${most}`,
  (value) => isWhole(value, least, most),
];

const RULES: Record<keyof CompletionOptions, Rule> = {
  rank: whole(1, 64),
  iterations: whole(0, 1_000_000),
  tolerance: ['a number from 0 to 1', (value) => typeof value === 'number' && value >= 0 && value <= 1],
  seed: whole(0, 2 ** 32 - 1),
  signal: ['an AbortSignal', (value) => isObject(value) && 'throwIfAborted' in value],
};

export function checkCompletionOptions(options: CompletionOptions): void {
  if (!isObject(options)) throw new OptionError('the options must be an object');
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, key)) {
      const known = Object.keys(RULES).join(', ');
      throw new OptionError(`there is no option ${JSON.stringify(key)}; the options are ${known}`);
    }
    const [expected, accepts] = RULES[key as keyof CompletionOptions];
    if (value !== undefined && !accepts(value))
      throw new OptionError(`${key} must be ${expected}, not ${String(value)}`);
  }
}

function entryProblem(entry: MatrixEntry, { rows, columns }: PartialMatrix): string | undefined {
  if (!Array.isArray(entry) || entry.length !== 3) return 'is not [row, column, value]';
  const [row, column, value] = entry;
  if (!isWhole(row, 0, rows - 1)) return `has row ${String(row)}; rows run from 0 to ${rows - 1}`;
  if (!isWhole(column, 0, columns - 1)) return `has column ${String(column)}; columns run from 0 to ${columns - 1}`;
  if (typeof value === 'number' && value >= 0 && value <= MOST_VALUE) return undefined;
  return `has value ${String(value)}; values are numbers from 0 to ${MOST_VALUE}`;
}

function checkMatrix(matrix: PartialMatrix): void {
  if (!isObject(matrix) || !Array.isArray(matrix.entries)) {
    throw new InputError('matrix', 'must be an object with rows, columns and an array of entries');
  }
  for (const side of ['rows', 'columns'] as const) {
    if (isWhole(matrix[side], 1, MOST_SIDE)) continue;
    throw new InputError(
      'matrix',
      `${side} must be a whole number from 1 to ${MOST_SIDE}, not ${String(matrix[side])}`,
    );
  }
  for (const [index, entry] of matrix.entries.entries()) {
    const problem = entryProblem(entry, matrix);
    if (problem) throw new InputError('matrix', problem, `entry ${index}`);
  }
}

export function groupByRow(matrix: PartialMatrix, stride: number): GroupedEntries {
  checkMatrix(matrix);
  const sorted = [...matrix.entries].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const largest = sorted.reduce((most, entry) => Math.max(most, entry[2]), 0) || 1;
  const rowStarts = new Int32Array(matrix.rows + 1);
  const places = new Int32Array(sorted.length);
  const values = new Float32Array(sorted.length);
  for (const [e, [row, column, value]] of sorted.entries()) {
    if (e > 0 && sorted[e - 1][0] === row && sorted[e - 1][1] === column) {
      throw new InputError('matrix', 'is given twice', `row ${row}, column ${column}`);
    }
    rowStarts[row + 1]++;
    places[e] = column * stride;
    values[e] = value / largest;
  }
  for (let i = 0; i < matrix.rows; i++) rowStarts[i + 1] += rowStarts[i];
  return { rowStarts, places, values, largest };
}
