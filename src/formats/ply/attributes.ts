import { srgbToLinear } from '../../film/srgb.ts';
import type { Column, Table } from './body.ts';
import { Scalar } from './header.ts';
import { LARGEST_NUMBER } from './repair.ts';

/** The spellings of each attribute, the commonest first. */
export const POSITION = [['x', 'y', 'z']];
export const NORMAL = [
  ['nx', 'ny', 'nz'],
  ['normal_x', 'normal_y', 'normal_z'],
];
export const UV = [
  ['u', 'v'],
  ['s', 't'],
  ['texture_u', 'texture_v'],
  ['texture_s', 'texture_t'],
];
export const COLOR = [
  ['red', 'green', 'blue'],
  ['diffuse_red', 'diffuse_green', 'diffuse_blue'],
  ['r', 'g', 'b'],
];

export function findColumns(table: Table, spellings: string[][]): Column[] | undefined {
  const names = spellings.find((spelling) => spelling.every((name) => table.has(name) && !table.get(name)?.starts));
  return names?.map((name) => table.get(name) as Column);
}

export function interleave<T extends Float32Array | Float64Array>(columns: Column[], Type: new (size: number) => T): T {
  const stride = columns.length;
  const result = new Type(stride * columns[0].values.length);
  columns.forEach(({ values }, k) => {
    for (let row = 0; row < values.length; row++) result[stride * row + k] = values[row];
  });
  return result;
}

/** Turns v from growing upward to growing downward, in place. */
export function flipV(uvs: Float32Array): Float32Array {
  for (let i = 1; i < uvs.length; i += 2) uvs[i] = 1 - uvs[i];
  return uvs;
}

/** The value that stands for full strength. Some scanners write 0 to 255 into floats or shorts. */
function fullScale(columns: Column[]): number {
  const exceeds = (limit: number): boolean => columns.some(({ values }) => values.some((value) => value > limit));
  if (columns[0].type >= Scalar.Float32) return exceeds(2) ? 255 : 1;
  return exceeds(255) ? 65535 : 255;
}

const unit = (value: number): number => (value > 0 ? Math.min(value, 1) : 0);

/** The types of colours that follow the sRGB curve. Linear floats may exceed 1. */
export type SrgbColors = 'all' | 'integers' | 'none';

/** Linear RGBA for each row. */
export function readColors(table: Table, srgb: SrgbColors): Float32Array | undefined {
  const rgb = findColumns(table, COLOR);
  if (!rgb) return undefined;
  const alpha = findColumns(table, [['alpha']]);
  const colors = interleave([...rgb, alpha?.[0] ?? rgb[0]], Float32Array);
  const [white, opaque] = [fullScale(rgb), alpha && fullScale(alpha)];
  const isFloat = rgb[0].type >= Scalar.Float32;
  const decode = (value: number): number => {
    if (srgb === 'all' || (srgb === 'integers' && !isFloat)) return srgbToLinear(unit(value / white));
    return isFloat ? (value > 0 ? Math.min(value, LARGEST_NUMBER) : 0) : unit(value / white);
  };
  for (let i = 0; i < colors.length; i += 4) {
    for (let k = i; k < i + 3; k++) colors[k] = decode(colors[k]);
    colors[i + 3] = opaque ? unit(colors[i + 3] / opaque) : 1;
  }
  return colors;
}
