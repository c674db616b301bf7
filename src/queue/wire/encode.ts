import { InputError } from '../../scene/errors.ts';
import { CONSTANTS, FORMAT_VERSION, MAGIC, TAG, TYPED_ARRAYS, WIRE_LIMITS } from './format.ts';

const PAGE_BYTES = 1 << 16;

class Encoder {
  private readonly pieces: Uint8Array[] = [];
  private readonly page = new DataView(new ArrayBuffer(PAGE_BYTES));
  private used = 0;
  private values = 0;
  private readonly numbered = new Map<unknown, number>();

  constructor(private readonly source: string) {
    this.word(MAGIC);
    this.word(FORMAT_VERSION);
  }

  value(value: unknown, depth: number): void {
    if (++this.values > WIRE_LIMITS.values) this.refuse(`it has more than ${WIRE_LIMITS.values} values`);
    if (depth > WIRE_LIMITS.depth) this.refuse(`it contains itself, or nests deeper than ${WIRE_LIMITS.depth}`);
    if (typeof value === 'number') {
      this.tag(TAG.number);
      this.page.setFloat64(this.reserve(8), value, true);
    } else if (CONSTANTS.includes(value)) this.tag(CONSTANTS.indexOf(value));
    else if (this.numbered.has(value)) this.tag(TAG.earlier, this.numbered.get(value));
    else {
      this.contents(value, depth);
      this.numbered.set(value, this.numbered.size);
      if (this.numbered.size > WIRE_LIMITS.objects) this.refuse(`it has more than ${WIRE_LIMITS.objects} objects`);
    }
  }

  finish(): Uint8Array<ArrayBuffer> {
    this.flush();
    const length = this.pieces.reduce((sum, piece) => sum + piece.length, 0);
    if (length > WIRE_LIMITS.bytes) this.refuse('it is larger than 4 GB');
    const bytes = new Uint8Array(length);
    let at = 0;
    for (const piece of this.pieces) {
      bytes.set(piece, at);
      at += piece.length;
    }
    return bytes;
  }

  private contents(value: unknown, depth: number): void {
    const list = (tag: number, items: unknown[]): void => {
      this.tag(tag, items.length);
      for (const item of items) this.value(item, depth + 1);
    };
    const kind = TYPED_ARRAYS.findIndex((type) => value instanceof type);
    if (typeof value === 'string') {
      this.tag(TAG.string, value.length);
      for (let i = 0; i < value.length; i++) this.page.setUint16(this.reserve(2), value.charCodeAt(i), true);
    } else if (kind >= 0) {
      const { buffer, byteOffset, byteLength, length } = value as Uint8Array;
      this.tag(TAG.typedArray + kind, length);
      this.flush();
      this.pieces.push(new Uint8Array(buffer, byteOffset, byteLength));
    } else if (Array.isArray(value)) list(TAG.array, value);
    else if (value instanceof Set) list(TAG.set, [...value]);
    else if (value instanceof Map) list(TAG.map, [...value].flat());
    else if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) {
      list(TAG.object, Object.entries(value as object).flat());
    } else this.refuse(`it holds a ${(value as object).constructor?.name}, which is not plain data`);
  }

  private tag(tag: number, count?: number): void {
    this.page.setUint8(this.reserve(1), tag);
    if (count !== undefined) this.word(count);
  }

  private word(value: number): void {
    this.page.setUint32(this.reserve(4), value, true);
  }

  private reserve(bytes: number): number {
    if (this.used + bytes > PAGE_BYTES) this.flush();
    this.used += bytes;
    return this.used - bytes;
  }

  private flush(): void {
    this.pieces.push(new Uint8Array(this.page.buffer.slice(0, this.used)));
    this.used = 0;
  }

  private refuse(reason: string): never {
    throw new InputError(this.source, `can't be sent to another machine: ${reason}`);
  }
}

/**
 * Equal data gives equal bytes.
 * @param source What to call the value in a message.
 */
export function encode(value: unknown, source: string): Uint8Array<ArrayBuffer> {
  const encoder = new Encoder(source);
  encoder.value(value, 0);
  return encoder.finish();
}
