import { ascii, checkSize, cutShort, type Extent, type Pixels, viewOf } from './pixels.ts';

const HEADER_BYTES = 18;
const [MAPPED, COLOUR, GREY, RUN_LENGTH] = [1, 2, 3, 8];
const [RIGHT_TO_LEFT, TOP_DOWN] = [0x10, 0x20];
const OPAQUE = 0xff << 24;

/** TGA has no signature: this asks whether the header makes sense. */
export function looksLikeTga(bytes: Uint8Array): boolean {
  if (bytes.length < HEADER_BYTES || bytes[1] > 1) return false;
  const kind = bytes[2] & ~RUN_LENGTH;
  const isColourDepth = (bits: number): boolean => [15, 16, 24, 32].includes(bits);
  if (kind === COLOUR) return isColourDepth(bytes[16]);
  if (bytes[16] !== 8 && bytes[16] !== 16) return false;
  return kind === GREY || (kind === MAPPED && bytes[1] === 1 && isColourDepth(bytes[7]));
}

/** Gives the pixel at a byte offset as one little-endian RGBA word. */
type PixelReader = (at: number) => number;

function colourReader(bytes: Uint8Array, bits: number): PixelReader {
  if (bits === 24) return (at) => bytes[at + 2] | (bytes[at + 1] << 8) | (bytes[at] << 16) | OPAQUE;
  if (bits === 32) return (at) => bytes[at + 2] | (bytes[at + 1] << 8) | (bytes[at] << 16) | (bytes[at + 3] << 24);
  const widen = (field: number): number => Math.round(((field & 31) * 255) / 31);
  const hasAlphaBit = bits === 16 && (bytes[17] & 15) > 0;
  return (at) => {
    const word = bytes[at] | (bytes[at + 1] << 8);
    return (
      widen(word >> 10) | (widen(word >> 5) << 8) | (widen(word) << 16) | (word >> 15 || !hasAlphaBit ? OPAQUE : 0)
    );
  };
}

function pixelReader(bytes: Uint8Array, paletteAt: number): PixelReader {
  const [kind, bits] = [bytes[2] & ~RUN_LENGTH, bytes[16]];
  if (kind === COLOUR) return colourReader(bytes, bits);
  if (kind === GREY) return (at) => (bytes[at] * 0x010101) | (bits === 16 ? bytes[at + 1] << 24 : OPAQUE);
  const [first, count] = [viewOf(bytes).getUint16(3, true), viewOf(bytes).getUint16(5, true)];
  const readEntry = colourReader(bytes, bytes[7]);
  const palette = Int32Array.from({ length: count }, (_, i) => readEntry(paletteAt + i * Math.ceil(bytes[7] / 8)));
  return (at) => {
    const index = (bits === 16 ? bytes[at] | (bytes[at + 1] << 8) : bytes[at]) - first;
    if (index < 0 || index >= count) throw new Error(`colour ${index + first} is not in its palette`);
    return palette[index];
  };
}

/** Whether a version 2 extension area says that the attribute bits are not alpha. */
function disownsAlpha(bytes: Uint8Array): boolean {
  const footer = bytes.length - 26;
  if (footer < HEADER_BYTES || ascii(bytes, footer + 8, footer + 24) !== 'TRUEVISION-XFILE') return false;
  const extension = viewOf(bytes).getUint32(footer, true);
  return extension > 0 && bytes[extension + 494] < 3;
}

function readRuns(bytes: Uint8Array, start: number, step: number, read: PixelReader, words: Int32Array): void {
  for (let i = 0, at = start; i < words.length; ) {
    const packet = bytes[at++];
    const end = Math.min(i + (packet & 127) + 1, words.length);
    if (packet & 128) {
      for (const word = read(at); i < end; ) words[i++] = word;
      at += step;
    } else for (; i < end; at += step) words[i++] = read(at);
    if (at > bytes.length) throw cutShort();
  }
}

export function measureTga(bytes: Uint8Array): Extent {
  const view = viewOf(bytes);
  const [width, height] = [view.getUint16(12, true), view.getUint16(14, true)];
  checkSize(width, height);
  return { width, height, floats: false };
}

/** Decodes a file that passes `looksLikeTga`. */
export function decodeTga(bytes: Uint8Array): Pixels {
  const view = viewOf(bytes);
  const { width, height } = measureTga(bytes);
  const paletteAt = HEADER_BYTES + bytes[0];
  const start = paletteAt + bytes[1] * view.getUint16(5, true) * Math.ceil(bytes[7] / 8);
  const step = Math.ceil(bytes[16] / 8);
  const hasRuns = bytes[2] & RUN_LENGTH;
  if (start + width * height * (hasRuns ? (1 + step) / 128 : step) > bytes.length) throw cutShort();

  const read = pixelReader(bytes, paletteAt);
  const words = new Int32Array(width * height);
  if (hasRuns) readRuns(bytes, start, step, read, words);
  else for (let i = 0; i < words.length; i++) words[i] = read(start + i * step);

  // Many writers leave the fourth byte at zero, and nobody means a wholly invisible image.
  if (disownsAlpha(bytes) || !words.some((word) => word & OPAQUE)) {
    for (let i = 0; i < words.length; i++) words[i] |= OPAQUE;
  }
  // Reversing everything turns both axes; reversing each row then turns x back.
  const bottomUp = !(bytes[17] & TOP_DOWN);
  if (bottomUp) words.reverse();
  if (bottomUp !== Boolean(bytes[17] & RIGHT_TO_LEFT)) {
    for (let y = 0; y < height; y++) words.subarray(y * width, (y + 1) * width).reverse();
  }
  return { width, height, data: new Uint8Array(words.buffer) };
}
