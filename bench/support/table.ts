import type { Quality } from '../../src/index.ts';
import type { SuiteScene } from './suite.ts';

const FORMATS = {
  text: (value: number): string => String(value),
  count: (value: number): string => Math.round(value).toLocaleString('en-US'),
  percent: (value: number): string => `${(100 * value).toFixed(value < 0.1 ? 2 : 1)}%`,
  share: (value: number): string => `${Math.round(100 * value)}%`,
  signed: (value: number): string => `${value < 0 ? '−' : '+'}${Math.abs(100 * value).toFixed(2)}%`,
  seconds: (value: number): string => `${value.toFixed(value < 10 ? 2 : 1)} s`,
  ratio: (value: number): string => `${value.toFixed(value < 10 ? 2 : 1)}×`,
  megabytes: (value: number): string => `${Math.round(value / 1e6).toLocaleString('en-US')} MB`,
};

export type Format = keyof typeof FORMATS;
export type Cell = string | number | null;

/** Measurements as they go into the JSON file. A text stands as it is in a column of any format. */
export interface Table {
  columns: Record<string, Format>;
  rows: Cell[][];
  /** A plot in docs/benchmarks, to show under the table. */
  figure?: { file: string; caption: string };
}

export const format = (kind: Format, cell: Cell): string =>
  typeof cell === 'number' ? FORMATS[kind](cell) : (cell ?? '');

export function toMarkdown({ columns, rows }: Table): string {
  const kinds = Object.values(columns);
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  const body = rows.map((row) => line(row.map((cell, i) => format(kinds[i], cell))));
  return [line(Object.keys(columns)), line(kinds.map((kind) => (kind === 'text' ? '---' : '---:'))), ...body].join(
    '\n',
  );
}

/** What the command line asks of the experiments on the suite. */
export interface Request {
  scenes: SuiteScene[];
  qualities: Quality[];
  /** Cycles' times are those of its latest renders, however busy the machine was then. */
  cachedTimes: boolean;
  /** The cached references of `path` count even if it now draws other samples. */
  keepReferences: boolean;
  /** `paper` uses tiny pictures and few VPLs, to show that it runs. */
  quick: boolean;
  /** Whether the results go into the docs. */
  publish: boolean;
}

/** Measures something, and names each table after its place in the docs. */
export interface Experiment {
  /** Renders its references, which need no quiet machine. */
  prepare?(request: Request): Promise<unknown>;
  run(request: Request): Promise<Record<string, Table>>;
}
