// Plain data as bytes: a header, then one value. Each value is a tag and what the tag calls for, little-endian.
// Strings and objects are numbered as they end, and later mentions give the number. So sharing is kept, with no cycle.

/** "LWQV". */
export const MAGIC = 0x5651574c;
export const FORMAT_VERSION = 1;

export const TAG = { number: 4, earlier: 5, string: 6, array: 7, object: 8, map: 9, set: 10, typedArray: 11 } as const;

/** The tag of each is its index. */
export const CONSTANTS: readonly unknown[] = [undefined, null, false, true];

export const TYPED_ARRAYS = [
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
] as const;

export const WIRE_LIMITS = {
  bytes: 4 * 1024 ** 3 - 1,
  /** The elements of typed arrays don't count. */
  values: 64_000_000,
  /** Distinct strings and objects. */
  objects: 12_000_000,
  depth: 512,
} as const;
