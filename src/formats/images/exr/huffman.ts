import { viewOf } from '../pixels.ts';
import { damaged } from './blocks.ts';

const HEADER_BYTES = 20;
const LONGEST_CODE = 58;
/** Codes up to this long are found by one look-up. */
const QUICK_BITS = 14;

/** The `count` bits (25 at most) at a bit position, highest first. */
const bitsAt = (view: DataView, position: number, count: number): number =>
  (view.getInt32(position >>> 3) << (position & 7)) >>> (32 - count);

/** A canonical code in which longer codes have the smaller values. */
interface Code {
  /** By the next QUICK_BITS bits: symbol · 64 + length, or 0 for a longer code. */
  quick: Int32Array;
  /** By length: the symbols in order, and the code of the first. */
  symbols: number[][];
  firstCodes: number[];
}

/** Lengths take six bits each; values past the longest code stand for runs of unused symbols. */
function readSymbols(view: DataView, first: number, last: number): [symbols: number[][], end: number] {
  const symbols = Array.from({ length: LONGEST_CODE + 1 }, (): number[] => []);
  let position = 8 * HEADER_BYTES;
  for (let symbol = first; symbol <= last; symbol++) {
    const length = bitsAt(view, position, 6);
    position += 6;
    if (length === 63) {
      symbol += bitsAt(view, position, 8) + 5;
      position += 8;
    } else if (length > LONGEST_CODE) symbol += length - LONGEST_CODE;
    else if (length > 0) symbols[length].push(symbol);
  }
  return [symbols, 8 * Math.ceil(position / 8)];
}

function assignCodes(symbols: number[][]): Code {
  const quick = new Int32Array(1 << QUICK_BITS);
  const firstCodes = symbols.map(() => 0);
  for (let length = LONGEST_CODE, code = 0; length > 0; length--) {
    firstCodes[length] = code;
    const ofLength = symbols[length];
    if (length <= QUICK_BITS) {
      const spare = QUICK_BITS - length;
      for (let i = 0; i < ofLength.length << spare && i < quick.length; i++) {
        quick[(code << spare) + i] = ofLength[i >> spare] * 64 + length;
      }
    }
    code = (code + ofLength.length) >> 1;
  }
  return { quick, symbols, firstCodes };
}

function findLongCode({ symbols, firstCodes }: Code, view: DataView, position: number): number {
  let code = bitsAt(view, position, QUICK_BITS);
  for (let length = QUICK_BITS + 1; length <= LONGEST_CODE; length++) {
    code = 2 * code + bitsAt(view, position + length - 1, 1);
    const index = code - firstCodes[length];
    if (index >= 0 && index < symbols[length].length) return symbols[length][index] * 64 + length;
  }
  throw damaged();
}

/** The Huffman stream of PIZ and DWA. Its last symbol repeats the previous word as often as the next byte says. */
export function decodeHuffman(packed: Uint8Array, count: number): Uint16Array {
  // The padding lets a look-up read past the last code.
  const padded = new Uint8Array(packed.length + HEADER_BYTES);
  padded.set(packed);
  const view = viewOf(padded);
  const [first, repeat, bitCount] = [0, 4, 12].map((at) => view.getUint32(at, true));
  if (repeat > 0x10000 || count > 32 * bitCount) throw damaged();
  const [symbols, start] = readSymbols(view, first, repeat);
  const end = start + bitCount;
  if (end > 8 * packed.length) throw damaged();

  const code = assignCodes(symbols);
  const { quick } = code;
  const words = new Uint16Array(count);
  let i = 0;
  for (let position = start; position < end && i < count; ) {
    const entry = quick[bitsAt(view, position, QUICK_BITS)] || findLongCode(code, view, position);
    position += entry & 63;
    if (entry >> 6 !== repeat) words[i++] = entry >> 6;
    else {
      for (const last = i + bitsAt(view, position, 8); i < last; i++) words[i] = words[i - 1];
      position += 8;
    }
  }
  if (i !== count) throw damaged();
  return words;
}
