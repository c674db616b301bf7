import { halfValues, toHalf } from '../half.ts';
import { type Block, damaged, spreadRows } from './blocks.ts';
import { HALF } from './header.ts';

/** A shift this large marks a square of one value. */
const FLAT_SHIFT = 13;

/**
 * Reads 4×4 halves: a first value, a shift, and fifteen 6-bit differences that go down the first column
 * and then rightward, a column at a time. Returns where the square ends.
 */
function readSquare(packed: Uint8Array, at: number, square: Uint16Array): number {
  const shift = packed[at + 2] >> 2;
  square.fill((packed[at] << 8) | packed[at + 1]);
  if (shift >= FLAT_SHIFT) return at + 3;
  for (let k = 1; k < 16; k++) {
    const byte = at + 2 + ((6 * k) >> 3);
    const difference = (((packed[byte] << 8) | packed[byte + 1]) >> (10 - ((6 * k) & 7))) & 63;
    const i = 4 * (k & 3) + (k >> 2);
    square[i] = square[k < 4 ? i - 4 : i - 1] + ((difference - 32) << shift);
  }
  return at + 14;
}

/** Halves are stored so that their order as integers is their order as numbers. */
const fromOrdered = (word: number): number => (word & 0x8000 ? word & 0x7fff : ~word & 0xffff);

function fromExponential(bits: number): number {
  const value = halfValues()[bits];
  return value > 0 ? toHalf(8 * Math.log(value)) : 0;
}

/** B44 and B44A. Only half channels are compressed. */
export function expandB44({ packed, planes, size }: Block): Uint8Array {
  const raw = new Uint8Array(size);
  const halves = new Uint16Array(raw.buffer);
  const square = new Uint16Array(16);
  let at = 0;
  for (const plane of planes) {
    const { channel, columns, rowStarts } = plane;
    if (channel.type !== HALF) {
      at = spreadRows(packed, at, plane, raw);
      continue;
    }
    for (let top = 0; top < rowStarts.length; top += 4) {
      for (let left = 0; left < columns; left += 4) {
        at = readSquare(packed, at, square);
        if (at > packed.length) throw damaged();
        for (let y = 0; y < 4 && top + y < rowStarts.length; y++) {
          for (let x = 0; x < 4 && left + x < columns; x++) {
            const bits = fromOrdered(square[4 * y + x]);
            halves[rowStarts[top + y] / 2 + left + x] = channel.perceptual ? fromExponential(bits) : bits;
          }
        }
      }
    }
  }
  return raw;
}
