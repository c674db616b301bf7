import { InputError } from '../../scene/errors.ts';
import { LIMITS } from '../../scene/limits.ts';
import type { SourceFile } from '../load-context.ts';
import { lineAt, parseDecimal, quote } from './bytes.ts';
import { type Element, type Header, type Property, SCALAR_BYTES, Scalar } from './header.ts';
import { readPacked } from './packed.ts';

/** One property of every row of an element. */
export interface Column {
  type: Scalar;
  values: Float32Array | Float64Array | Int32Array;
  /** For a list: row i is `values` from `starts[i]` up to `starts[i + 1]`. */
  starts?: Uint32Array;
}

export type Table = Map<string, Column>;

/** Enough for the corners of the most triangles, with two texture coordinates each. */
const MAX_LIST_VALUES = 6 * LIMITS.triangles;
const ENDS_EARLY = 'the file ends before all the data that its header promises';

interface ValueReader {
  at: number;
  /** The fewest bytes that a value takes. */
  sizeOf(type: Scalar): number;
  read(type: Scalar): number;
  error(reason: string): InputError;
}

class AsciiReader implements ValueReader {
  constructor(
    private readonly file: SourceFile,
    public at: number,
  ) {}

  sizeOf(): number {
    return 2;
  }

  read(): number {
    const { bytes } = this.file;
    let start = this.at;
    while (start < bytes.length && bytes[start] <= 32) start++;
    let end = start;
    while (end < bytes.length && bytes[end] > 32) end++;
    this.at = end;
    if (start === end) throw this.error(ENDS_EARLY);
    const value = parseDecimal(bytes, start, end);
    if (!Number.isNaN(value)) return value;
    const word = String.fromCharCode(...bytes.subarray(start, Math.min(end, start + 64)));
    if (/^[-+]?(nan|inf|1\.#)/i.test(word)) return Number.NaN;
    throw this.error(`${quote(word)} is not a number`);
  }

  error(reason: string): InputError {
    return new InputError(this.file.path, reason, `line ${lineAt(this.file.bytes, this.at)}`);
  }
}

class BinaryReader implements ValueReader {
  readonly view: DataView;

  constructor(
    private readonly file: SourceFile,
    public at: number,
    readonly littleEndian: boolean,
  ) {
    this.view = new DataView(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
  }

  sizeOf(type: Scalar): number {
    return SCALAR_BYTES[type];
  }

  read(type: Scalar): number {
    const { view, at, littleEndian } = this;
    this.at += SCALAR_BYTES[type];
    if (this.at > this.file.bytes.length) throw this.error(ENDS_EARLY);
    switch (type) {
      case Scalar.Float32:
        return view.getFloat32(at, littleEndian);
      case Scalar.Int32:
        return view.getInt32(at, littleEndian);
      case Scalar.Uint8:
        return view.getUint8(at);
      case Scalar.Uint32:
        return view.getUint32(at, littleEndian);
      case Scalar.Float64:
        return view.getFloat64(at, littleEndian);
      case Scalar.Int8:
        return view.getInt8(at);
      case Scalar.Int16:
        return view.getInt16(at, littleEndian);
      case Scalar.Uint16:
        return view.getUint16(at, littleEndian);
      case Scalar.Int64:
        return Number(view.getBigInt64(at, littleEndian));
      case Scalar.Uint64:
        return Number(view.getBigUint64(at, littleEndian));
    }
  }

  error(reason: string): InputError {
    return new InputError(this.file.path, reason, `byte ${Math.min(this.at, this.file.bytes.length)}`);
  }
}

function createColumn({ name, type, lengthType }: Property, rows: number, bytesLeft: number): Column {
  if (lengthType === undefined) {
    // Far-away positions need every digit until they are recentred.
    return { type, values: /^[xyz]$/.test(name) ? new Float64Array(rows) : new Float32Array(rows) };
  }
  const capacity = Math.min(3 * rows, bytesLeft);
  const values = name === 'texcoord' ? new Float32Array(capacity) : new Int32Array(capacity);
  return { type, values, starts: new Uint32Array(rows + 1) };
}

function readList(reader: ValueReader, length: number, column: Column, row: number): void {
  const starts = column.starts as Uint32Array;
  const end = starts[row] + length;
  if (end > MAX_LIST_VALUES) throw reader.error(`more than the limit of ${LIMITS.triangles} triangles`);
  if (end > column.values.length) {
    const capacity = Math.min(2 * end, MAX_LIST_VALUES);
    const grown = column.values instanceof Int32Array ? new Int32Array(capacity) : new Float32Array(capacity);
    grown.set(column.values);
    column.values = grown;
  }
  const { values, type } = column;
  const isIndex = values instanceof Int32Array;
  for (let i = starts[row]; i < end; i++) {
    const value = reader.read(type);
    values[i] = value;
    if (isIndex && values[i] !== value) throw reader.error(`${value} is not a vertex index`);
  }
  starts[row + 1] = end;
}

function readElement(reader: ValueReader, size: number, element: Element, wanted: readonly string[]): Table {
  const { count, properties } = element;
  const table: Table = new Map();
  if (properties.length === 0) return table;
  const rowBytes = properties.reduce((sum, { type, lengthType }) => sum + reader.sizeOf(lengthType ?? type), 0);
  // The last ASCII value needs no separator, hence the spare byte.
  if (count * rowBytes > size - reader.at + 1) {
    throw reader.error(`the header promises ${count} ${quote(element.name)} rows, but the file is too short for them`);
  }
  const columns = properties.map((property) => {
    if (!wanted.includes(property.name) || table.has(property.name)) return undefined;
    table.set(property.name, createColumn(property, count, size - reader.at));
    return table.get(property.name);
  });
  if (reader instanceof BinaryReader) {
    const end = readPacked(
      { view: reader.view, start: reader.at, littleEndian: reader.littleEndian },
      element,
      columns,
    );
    reader.at = end ?? reader.at;
    if (end !== undefined) return table;
  }
  for (let row = 0; row < count; row++) {
    for (let p = 0; p < properties.length; p++) {
      const { type, lengthType } = properties[p];
      const column = columns[p];
      const value = reader.read(lengthType ?? type);
      if (lengthType === undefined) {
        if (column) column.values[row] = value;
        continue;
      }
      if (!Number.isInteger(value) || value < 0) throw reader.error(`${value} is not the length of a list`);
      if (value * reader.sizeOf(type) > size - reader.at) throw reader.error(ENDS_EARLY);
      if (column) readList(reader, value, column, row);
      else for (let i = 0; i < value; i++) reader.read(type);
    }
  }
  return table;
}

/** Reads the wanted properties of the wanted elements, and steps over the rest. */
export function readBody(file: SourceFile, header: Header, wanted: Map<string, readonly string[]>): Map<string, Table> {
  const reader =
    header.encoding === 'ascii'
      ? new AsciiReader(file, header.bodyStart)
      : new BinaryReader(file, header.bodyStart, header.encoding === 'binary_little_endian');
  const tables = new Map<string, Table>();
  const last = header.elements.findLastIndex(({ name }) => wanted.has(name));
  for (const element of header.elements.slice(0, last + 1)) {
    if (wanted.has(element.name) && tables.has(element.name)) {
      throw new InputError(file.path, `the header has two ${quote(element.name)} elements`);
    }
    tables.set(element.name, readElement(reader, file.bytes.length, element, wanted.get(element.name) ?? []));
  }
  return tables;
}
