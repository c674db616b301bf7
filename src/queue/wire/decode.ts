import { InputError } from '../../scene/errors.ts';
import { CONSTANTS, FORMAT_VERSION, MAGIC, TAG, TYPED_ARRAYS, WIRE_LIMITS } from './format.ts';

const utf16 = new TextDecoder('utf-16le', { ignoreBOM: true });

class Decoder {
  private readonly view: DataView;
  private readonly numbered: unknown[] = [];
  private at = 0;
  private values = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly source: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  whole(): unknown {
    if (this.word() !== MAGIC) this.refuse("it is not Lightweave's data");
    const version = this.word();
    if (version !== FORMAT_VERSION) this.refuse(`its format has version ${version}, not ${FORMAT_VERSION}`);
    const value = this.value(0);
    if (this.at < this.bytes.length) this.refuse('there is more after its end');
    return value;
  }

  private value(depth: number): unknown {
    if (depth > WIRE_LIMITS.depth) this.refuse(`it nests deeper than ${WIRE_LIMITS.depth}`);
    const tag = this.bytes[this.take(1)];
    if (tag < CONSTANTS.length) return CONSTANTS[tag];
    if (tag === TAG.number) return this.view.getFloat64(this.take(8), true);
    const count = this.word();
    if (tag === TAG.earlier) return this.numbered[count] ?? this.refuse('it refers to a value that it lacks');
    const value = this.contents(tag, count, depth);
    if (this.numbered.push(value) > WIRE_LIMITS.objects) this.refuse(`it has more than ${WIRE_LIMITS.objects} objects`);
    return value;
  }

  private contents(tag: number, count: number, depth: number): unknown {
    if (tag === TAG.string) return utf16.decode(this.span(2 * count));
    if (tag === TAG.array) return this.list(count, depth);
    if (tag === TAG.set) return new Set(this.list(count, depth));
    if (tag === TAG.map) return new Map(this.pairs(count, depth));
    if (tag === TAG.object) {
      const fields = this.pairs(count, depth);
      const isName = (key: unknown): boolean => typeof key === 'string' && key !== '__proto__';
      return fields.every(([key]) => isName(key)) ? Object.fromEntries(fields) : this.refuse('a field has a bad name');
    }
    const type = TYPED_ARRAYS[tag - TAG.typedArray] ?? this.refuse(`there is no tag ${tag}`);
    return new type(new Uint8Array(this.span(count * type.BYTES_PER_ELEMENT)).buffer);
  }

  private list(count: number, depth: number): unknown[] {
    this.values += count;
    if (this.values > WIRE_LIMITS.values) this.refuse(`it has more than ${WIRE_LIMITS.values} values`);
    const items = [];
    while (items.length < count) items.push(this.value(depth + 1));
    return items;
  }

  private pairs(count: number, depth: number): [unknown, unknown][] {
    if (count % 2) this.refuse('a key has no value');
    const items = this.list(count, depth);
    return Array.from({ length: count / 2 }, (_, i) => [items[2 * i], items[2 * i + 1]]);
  }

  private word(): number {
    return this.view.getUint32(this.take(4), true);
  }

  private span(length: number): Uint8Array {
    return this.bytes.subarray(this.take(length), this.at);
  }

  private take(length: number): number {
    if (length > this.bytes.length - this.at) this.refuse('it ends too soon');
    this.at += length;
    return this.at - length;
  }

  private refuse(reason: string): never {
    throw new InputError(this.source, reason, `byte ${this.at}`);
  }
}

/**
 * Makes plain data and nothing else. What the data means is still to be checked.
 * @throws InputError
 */
export function decode(bytes: Uint8Array, source: string): unknown {
  return new Decoder(bytes, source).whole();
}
