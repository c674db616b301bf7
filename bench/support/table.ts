const FORMATS = {
  text: (value: number): string => String(value),
  count: (value: number): string => Math.round(value).toLocaleString('en-US'),
  percent: (value: number): string => `${(100 * value).toFixed(value < 0.1 ? 2 : 1)}%`,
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

export const verdict = (met: boolean): string => (met ? 'met' : '**missed**');

/** Measures something, and names each table after its place in the docs. */
export interface Experiment {
  /** Renders its references, which need no quiet machine. */
  prepare?(): Promise<unknown>;
  run(): Promise<Record<string, Table>>;
}
