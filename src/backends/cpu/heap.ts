import { explainCap } from '#threads';
import { LAYOUTS } from './generated/layouts.ts';

declare const target: unique symbol;

/**
 * A byte offset into the kernels' memory, of a record `N` or an array of them. Without `N`, it is of plain numbers, and
 * any offset will do but a record's. Zero stands for none.
 */
export type Address<N extends string = 'numbers'> = N extends 'numbers'
  ? number & { readonly [target]?: 'numbers' }
  : (number & { readonly [target]: N }) | 0;
export type RecordName = keyof typeof LAYOUTS;

type FieldsOf<N extends RecordName> = (typeof LAYOUTS)[N]['fields'];
type ValueOf<F> = F extends readonly [number, 'v128']
  ? number[]
  : F extends readonly [number, 'bool']
    ? boolean
    : F extends readonly [number, 'u32', infer N extends string]
      ? Address<N>
      : number;
export type Fields<N extends RecordName> = { -readonly [K in keyof FieldsOf<N>]: ValueOf<FieldsOf<N>[K]> };

type Field = readonly [offset: number, type: string, target?: string];
type NumberArray = Float32Array | Float64Array | Int32Array | Uint32Array | Uint8Array;

const PAGE_BYTES = 65_536;
const MOST_PAGES = 65_535;
/** Each growth interrupts every thread, so it is done in large steps. Pages cost nothing until they are written. */
const GROWTH_PAGES = 2_048;
const CACHE_LINE = 64;
/** Kernels may load a whole vector at an array's last element. */
const SLACK = 16;

export class OutOfMemoryError extends Error {
  override name = 'OutOfMemoryError';

  /** @param reason By default, that WebAssembly's memory is full. */
  constructor(reason?: string) {
    super(
      reason ?? "the scene and its lights need more than WebAssembly's 4 GB; use fewer triangles, textures or VPLs",
    );
  }
}

function reserveMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES + 1, shared: true });
  } catch (error) {
    const reason = explainCap();
    throw reason ? new OutOfMemoryError(reason) : error;
  }
}

export const sizeOf = (name: RecordName): number => LAYOUTS[name].size;

/** The record at `index` in an array of them. */
export const elementOf = <N extends RecordName>(name: N, array: Address<NoInfer<N>>, index: number): Address<N> =>
  (array + index * sizeOf(name)) as Address<N>;

/** The memory that all threads share, handed out like a stack. The first page holds the kernels' constants. */
export class Heap {
  readonly memory = reserveMemory();
  /** Everything from here up is free. Setting it to an earlier value frees what came since. */
  top = PAGE_BYTES;
  peak = 0;
  private data = new DataView(this.memory.buffer);

  get available(): number {
    return MOST_PAGES * PAGE_BYTES - this.top - CACHE_LINE - SLACK;
  }

  /** Not cleared. */
  allocate(bytes: number): Address {
    if (!(bytes <= this.available)) throw new OutOfMemoryError();
    const address = Math.ceil(this.top / CACHE_LINE) * CACHE_LINE;
    this.top = address + bytes + SLACK;
    this.peak = Math.max(this.peak, this.top);
    if (this.top > this.data.byteLength) this.grow();
    return address;
  }

  zeros(bytes: number): Address {
    const address = this.allocate(bytes);
    this.bytes(address, bytes).fill(0);
    return address;
  }

  copy(array: NumberArray): Address {
    return this.copyTo(this.allocate(array.byteLength), array);
  }

  /** @param address From `allocate`, for the array's size. */
  copyTo(address: Address, array: NumberArray): Address {
    this.bytes(address, array.byteLength + SLACK).fill(0, array.byteLength);
    this.bytes(address, array.byteLength).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return address;
  }

  /** Frees all that `work` allocates. */
  async scoped<T>(work: () => Promise<T>): Promise<T> {
    const mark = this.top;
    try {
      return await work();
    } finally {
      this.top = mark;
    }
  }

  /** Room for `count` records, not cleared. */
  records<N extends RecordName>(name: N, count: number): Address<N> {
    return this.allocate(sizeOf(name) * count) as Address<N>;
  }

  zeroedRecords<N extends RecordName>(name: N, count: number): Address<N> {
    return this.zeros(sizeOf(name) * count) as Address<N>;
  }

  /** One record. The fields that are not given are zero. */
  create<N extends RecordName>(name: N, fields: Partial<Fields<N>> = {}): Address<N> {
    const address = this.zeroedRecords(name, 1);
    this.set(name, address, fields);
    return address;
  }

  createAll<N extends RecordName>(name: N, list: Partial<Fields<N>>[]): Address<N> {
    const address = this.zeroedRecords(name, list.length);
    for (const [i, fields] of list.entries()) this.set(name, elementOf(name, address, i), fields);
    return address;
  }

  set<N extends RecordName>(name: N, address: Address<NoInfer<N>>, fields: Partial<Fields<N>>): void {
    const layout: Record<string, Field> = LAYOUTS[name].fields;
    for (const key in fields) {
      const value = fields[key];
      if (value !== undefined) this.write(address + layout[key][0], layout[key][1], value as number);
    }
  }

  get<N extends RecordName, K extends keyof Fields<N> & string>(
    name: N,
    address: Address<NoInfer<N>>,
    key: K,
  ): Fields<N>[K] {
    const [offset, type] = (LAYOUTS[name].fields as Record<string, Field>)[key];
    return this.read(address + offset, type) as Fields<N>[K];
  }

  /** Every field of the record at `index` in an array of them. */
  getAll<N extends RecordName>(name: N, address: Address<NoInfer<N>>, index = 0): Fields<N> {
    const start = address + index * sizeOf(name);
    const layout: Record<string, Field> = LAYOUTS[name].fields;
    const entries = Object.entries(layout).map(([key, [offset, type]]) => [key, this.read(start + offset, type)]);
    return Object.fromEntries(entries);
  }

  bytes(address: number, count: number): Uint8Array {
    return new Uint8Array(this.data.buffer, address, count);
  }

  floats(address: number, count: number): Float32Array {
    return new Float32Array(this.data.buffer, address, count);
  }

  doubles(address: number, count: number): Float64Array {
    return new Float64Array(this.data.buffer, address, count);
  }

  integers(address: number, count: number): Int32Array {
    return new Int32Array(this.data.buffer, address, count);
  }

  private grow(): void {
    const wanted = Math.min(MOST_PAGES, Math.ceil(this.top / PAGE_BYTES) + GROWTH_PAGES);
    try {
      this.memory.grow(wanted - this.data.byteLength / PAGE_BYTES);
    } catch {
      throw new OutOfMemoryError(explainCap());
    }
    this.data = new DataView(this.memory.buffer);
  }

  private write(at: number, type: string, value: number | boolean | number[]): void {
    if (Array.isArray(value)) {
      for (let lane = 0; lane < 4; lane++) this.data.setFloat32(at + 4 * lane, value[lane] ?? 0, true);
    } else if (type === 'bool') this.data.setUint8(at, Number(value));
    else if (type === 'f32') this.data.setFloat32(at, Number(value), true);
    else if (type === 'f64') this.data.setFloat64(at, Number(value), true);
    else this.data.setUint32(at, Number(value), true);
  }

  private read(at: number, type: string): number | boolean | number[] {
    if (type === 'v128') return [0, 4, 8, 12].map((lane) => this.data.getFloat32(at + lane, true));
    if (type === 'bool') return this.data.getUint8(at) !== 0;
    if (type === 'f32') return this.data.getFloat32(at, true);
    if (type === 'f64') return this.data.getFloat64(at, true);
    return type === 'i32' ? this.data.getInt32(at, true) : this.data.getUint32(at, true);
  }
}

const tagBits = new Int32Array(1);
const tagFloat = new Float32Array(tagBits.buffer);

/** The twin of the kernels' `withTag`: a vector with an integer in its spare lane. */
export function withTag([x, y, z]: readonly number[], tag: number): number[] {
  tagBits[0] = tag | 0x20000000;
  return [x, y, z, tagFloat[0]];
}

export function tagOf(vector: ArrayLike<number>): number {
  tagFloat[0] = vector[3];
  return tagBits[0] & 0x1fffffff;
}
