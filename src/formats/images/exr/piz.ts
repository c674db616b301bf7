import { viewOf } from '../pixels.ts';
import { type Block, damaged } from './blocks.ts';
import { decodeHuffman } from './huffman.ts';

/** Turns a mean at `i` and a difference at `j` back into two values. */
type Unpair = (words: Uint16Array, i: number, j: number) => void;

/** For values under 2¹⁴, whose differences fit as signed words. */
const unpairSigned: Unpair = (words, i, j) => {
  const difference = (words[j] << 16) >> 16;
  const first = words[i] + (difference & 1) + (difference >> 1);
  words[i] = first;
  words[j] = first - difference;
};

const unpairModular: Unpair = (words, i, j) => {
  const difference = words[j];
  const second = words[i] - (difference >> 1);
  words[i] = second + difference - 0x8000;
  words[j] = second;
};

/** Inverts the Haar wavelet of a grid whose neighbours lie `step` words apart, from the coarsest level down. */
function undoWavelet(words: Uint16Array, columns: number, rows: number, step: number, unpair: Unpair): void {
  const rowStep = columns * step;
  for (let span = 1 << (31 - Math.clz32(Math.min(columns, rows))); span > 1; span >>= 1) {
    const half = span >> 1;
    const [right, down] = [half * step, half * rowStep];
    let y = 0;
    for (; y + span <= rows; y += span) {
      let i = y * rowStep;
      for (let x = 0; x + span <= columns; x += span, i += 2 * right) {
        unpair(words, i, i + down);
        unpair(words, i + right, i + right + down);
        unpair(words, i, i + right);
        unpair(words, i + down, i + down + right);
      }
      if (columns & half) unpair(words, i, i + down);
    }
    if (rows & half) {
      for (let x = 0, i = y * rowStep; x + span <= columns; x += span, i += 2 * right) unpair(words, i, i + right);
    }
  }
}

/** The words that occur in a block, in order. Zero always counts. */
function listUsedWords(bitmap: Uint8Array, firstByte: number): [values: Uint16Array, count: number] {
  const values = new Uint16Array(0x10000);
  let count = 1;
  for (let bit = firstByte ? 0 : 1; bit < 8 * bitmap.length; bit++) {
    if (bitmap[bit >> 3] & (1 << (bit & 7))) values[count++] = 8 * firstByte + bit;
  }
  return [values, count];
}

/** PIZ: 16-bit words are replaced by their ranks, then go through a wavelet and a Huffman code. */
export function expandPiz({ packed, planes, size }: Block): Uint8Array {
  const view = viewOf(packed);
  const [firstByte, lastByte] = [view.getUint16(0, true), view.getUint16(2, true)];
  if (lastByte >= 0x2000) throw damaged();
  const bitmapEnd = 4 + Math.max(0, lastByte - firstByte + 1);
  const [values, count] = listUsedWords(packed.subarray(4, bitmapEnd), firstByte);
  const words = decodeHuffman(packed.subarray(bitmapEnd + 4), size / 2);

  const raw = new Uint16Array(size / 2);
  const unpair = count <= 1 << 14 ? unpairSigned : unpairModular;
  let from = 0;
  for (const { channel, columns, rowBytes, rowStarts } of planes) {
    const step = channel.sampleBytes / 2;
    for (let i = 0; i < step; i++) undoWavelet(words.subarray(from + i), columns, rowStarts.length, step, unpair);
    for (const start of rowStarts) {
      for (let to = start >> 1, end = (start + rowBytes) >> 1; to < end; ) raw[to++] = values[words[from++]];
    }
  }
  return new Uint8Array(raw.buffer);
}
