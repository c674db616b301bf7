import type { Column } from './body.ts';
import { type Element, SCALAR_BYTES, Scalar } from './header.ts';

/** An element's rows in a binary file, from `start` on. */
export interface PackedRows {
  view: DataView;
  start: number;
  littleEndian: boolean;
}

function readFloats({ view, start, littleEndian }: PackedRows, offset: number, stride: number, into: Column): void {
  const { values } = into;
  for (let row = 0, at = start + offset; row < values.length; row++, at += stride) {
    values[row] = view.getFloat32(at, littleEndian);
  }
}

const TRIANGLE_BYTES = 13;

/** Whether every row was a triangle whose indices fit. */
function readTriangles({ view, start, littleEndian }: PackedRows, rows: number, { values, starts }: Column): boolean {
  if (!starts || !(values instanceof Int32Array) || start + TRIANGLE_BYTES * rows > view.byteLength) return false;
  for (let row = 0, at = start; row < rows; row++, at += TRIANGLE_BYTES) {
    const a = view.getInt32(at + 1, littleEndian);
    const b = view.getInt32(at + 5, littleEndian);
    const c = view.getInt32(at + 9, littleEndian);
    if (view.getUint8(at) !== 3 || (a | b | c) < 0) return false;
    values[3 * row] = a;
    values[3 * row + 1] = b;
    values[3 * row + 2] = c;
    starts[row + 1] = 3 * row + 3;
  }
  return true;
}

/**
 * Tight loops for the two layouts that nearly every binary file has: rows of floats, and rows of one triangle.
 * @returns Where the element ends, or undefined if it must be read value by value.
 */
export function readPacked(
  rows: PackedRows,
  { count, properties }: Element,
  columns: (Column | undefined)[],
): number | undefined {
  const [{ type, lengthType }] = properties;
  if (properties.length === 1 && lengthType === Scalar.Uint8 && (type === Scalar.Int32 || type === Scalar.Uint32)) {
    return columns[0] && readTriangles(rows, count, columns[0]) ? rows.start + TRIANGLE_BYTES * count : undefined;
  }
  const size = SCALAR_BYTES[Scalar.Float32];
  const stride = size * properties.length;
  const end = rows.start + stride * count;
  const allFloats = properties.every(
    (property) => property.type === Scalar.Float32 && property.lengthType === undefined,
  );
  if (!allFloats || end > rows.view.byteLength) return undefined;
  for (const [index, column] of columns.entries()) if (column) readFloats(rows, size * index, stride, column);
  return end;
}
