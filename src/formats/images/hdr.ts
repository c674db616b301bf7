import type { Image } from '../../film/image.ts';
import { ascii, checkSize, concatenate, cutShort, type Extent, type Pixels } from './pixels.ts';

const MAX_HEADER_BYTES = 32_768;
const SIZE_LINE = /\n([-+])([XY]) +(\d+) +([-+])([XY]) +(\d+) *\r?\n/;
/** What a mantissa of 1 is worth under each exponent byte. */
const UNITS = Float64Array.from({ length: 256 }, (_, exponent) => (exponent ? 2 ** (exponent - 136) : 0));

const allowsRuns = (length: number): boolean => length >= 8 && length < 0x8000;

/** Reads a scanline whose four components are run-length coded one after another. Returns where it ends. */
function readComponentRuns(bytes: Uint8Array, start: number, line: Uint8Array): number {
  let at = start;
  for (let component = 0; component < 4; component++) {
    for (let i = component; i < line.length; ) {
      if (at >= bytes.length) throw cutShort();
      const code = bytes[at++];
      const end = i + 4 * (code > 128 ? code - 128 : code);
      if (code === 0 || end > line.length + component) throw new Error('a run does not fit its scanline');
      if (code > 128) for (const value = bytes[at++]; i < end; i += 4) line[i] = value;
      else for (; i < end; i += 4) line[i] = bytes[at++];
    }
  }
  return at;
}

/** Reads whole pixels, among which (1, 1, 1, n) repeats the last one. Returns where the scanline ends. */
function readFlat(bytes: Uint8Array, start: number, line: Uint8Array): number {
  let at = start;
  for (let i = 0, weight = 1; i < line.length; at += 4) {
    if (at >= bytes.length) throw cutShort();
    if (i > 0 && bytes[at] === 1 && bytes[at + 1] === 1 && bytes[at + 2] === 1) {
      const end = i + 4 * weight * bytes[at + 3];
      if (!(end <= line.length)) throw new Error('a run does not fit its scanline');
      for (; i < end; i++) line[i] = line[i - 4];
      weight *= 256;
    } else {
      for (let c = 0; c < 4; c++) line[i++] = bytes[at + c];
      weight = 1;
    }
  }
  return at;
}

function readHeader(bytes: Uint8Array): Extent & { size: RegExpExecArray; lines: number; length: number } {
  const text = ascii(bytes, 0, MAX_HEADER_BYTES);
  const size = SIZE_LINE.exec(text);
  if (!size || size[2] === size[5]) throw new Error('its header has no size line');
  if (/^FORMAT=\s*32-bit_rle_xyze/m.test(text.slice(0, size.index))) {
    throw new Error('XYZE pixels are not supported; save it as RGBE');
  }
  const [lines, length] = [Number(size[3]), Number(size[6])];
  const [width, height] = size[2] === 'Y' ? [length, lines] : [lines, length];
  checkSize(width, height);
  return { width, height, floats: true, size, lines, length };
}

export const measureHdr: (bytes: Uint8Array) => Extent = readHeader;

/** Radiance RGBE in any of its eight orientations. */
export function decodeHdr(bytes: Uint8Array): Pixels {
  const { width, height, size, lines, length } = readHeader(bytes);
  // The file's Y points up.
  const stepOf = (sign: string, axis: string): number => (sign === '+' ? 4 : -4) * (axis === 'X' ? 1 : -width);
  const [lineStep, pixelStep] = [stepOf(size[1], size[2]), stepOf(size[4], size[5])];
  const origin = Math.max(0, -lineStep * (lines - 1)) + Math.max(0, -pixelStep * (length - 1));

  // Floats are allocated only after every scanline has turned out to be there.
  const scanlines: Uint8Array[] = [];
  for (let at = size.index + size[0].length; scanlines.length < lines; ) {
    const line = new Uint8Array(4 * length);
    const hasRuns = allowsRuns(length) && bytes[at] === 2 && bytes[at + 1] === 2 && bytes[at + 2] < 128;
    if (hasRuns && bytes[at + 2] * 256 + bytes[at + 3] !== length) throw new Error('a scanline has the wrong length');
    at = hasRuns ? readComponentRuns(bytes, at + 4, line) : readFlat(bytes, at, line);
    if (at > bytes.length) throw cutShort();
    scanlines.push(line);
  }
  const data = new Float32Array(4 * width * height);
  scanlines.forEach((line, index) => {
    for (let i = 0, to = origin + index * lineStep; i < line.length; i += 4, to += pixelStep) {
      const unit = UNITS[line[i + 3]];
      data[to] = line[i] * unit;
      data[to + 1] = line[i + 1] * unit;
      data[to + 2] = line[i + 2] * unit;
      data[to + 3] = 1;
    }
  });
  return { width, height, data };
}

function packRow({ width, channels, data }: Image, y: number): Uint8Array {
  const line = new Uint8Array(4 * width);
  const storable = (value: number): number => (value > 0 ? Math.min(value, 255 * UNITS[255]) : 0);
  const channelStep = channels === 1 ? 0 : 1;
  for (let to = 0, i = y * width * channels; to < line.length; to += 4, i += channels) {
    const red = storable(data[i]);
    const green = storable(data[i + channelStep]);
    const blue = storable(data[i + 2 * channelStep]);
    // The smallest exponent under which the largest mantissa rounds to 255 or less.
    const exponent = Math.floor(Math.log2(Math.max(red, green, blue) / 255.5)) + 137;
    if (exponent < 1) continue;
    line[to] = red / UNITS[exponent] + 0.5;
    line[to + 1] = green / UNITS[exponent] + 0.5;
    line[to + 2] = blue / UNITS[exponent] + 0.5;
    line[to + 3] = exponent;
  }
  return line;
}

function writeComponentRuns(line: Uint8Array): Uint8Array {
  const length = line.length / 4;
  const out = new Uint8Array(2 * line.length);
  out.set([2, 2, length >> 8, length & 255]);
  let at = 4;
  for (let component = 0; component < 4; component++) {
    for (let x = 0, literalCountAt = -1; x < length; ) {
      const value = line[4 * x + component];
      let run = 1;
      while (run < 127 && line[4 * (x + run) + component] === value) run++;
      if (run >= 3) {
        out[at++] = 128 + run;
        literalCountAt = -1;
        x += run;
      } else {
        if (literalCountAt < 0 || out[literalCountAt] === 128) literalCountAt = at++;
        out[literalCountAt]++;
        x++;
      }
      out[at++] = value;
    }
  }
  return out.slice(0, at);
}

/** Drops alpha, which leaves the picture over black. Negative values become 0. */
export function encodeHdr(image: Image): Uint8Array {
  const { width, height } = image;
  const header = new TextEncoder().encode(`#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y ${height} +X ${width}\n`);
  const lines = Array.from({ length: height }, (_, y) =>
    allowsRuns(width) ? writeComponentRuns(packRow(image, y)) : packRow(image, y),
  );
  return concatenate([header, ...lines]);
}
