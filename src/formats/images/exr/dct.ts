import { halfValues, toHalf } from '../half.ts';
import { viewOf } from '../pixels.ts';
import { damaged, type Plane } from './blocks.ts';
import { HALF } from './header.ts';

/** The coefficients of a DWA block, as halves, and how many of each kind have been used. */
export interface Coefficients {
  dc: Uint16Array;
  ac: Uint16Array;
  dcUsed: number;
  acUsed: number;
}

const diagonalOf = (i: number): number => (i >> 3) + (i & 7);
/** JPEG's order: along the diagonals, changing direction at each. */
const ZIGZAG = Uint8Array.from({ length: 64 }, (_, i) => i).sort(
  (a, b) => diagonalOf(a) - diagonalOf(b) || (diagonalOf(a) % 2 ? a - b : b - a),
);
/** The orthonormal DCT basis, by frequency · 8 + position. */
const COSINES = Float64Array.from({ length: 64 }, (_, i) =>
  i < 8 ? Math.sqrt(1 / 8) : 0.5 * Math.cos(((2 * (i & 7) + 1) * (i >> 3) * Math.PI) / 16),
);
const END_OF_SQUARE = 0xff00;
const rowSums = new Float64Array(64);

/** Inverts one 8×8 transform. Most coefficients are zero, so it adds up only the rows of frequencies in use. */
function readSquare(coefficients: Coefficients, dc: number, halves: Float32Array, square: Float64Array): void {
  const { ac } = coefficients;
  rowSums.fill(0).fill(halves[dc] * COSINES[0], 0, 8);
  let lastRow = 0;
  for (let k = 1; k < 64; ) {
    if (coefficients.acUsed >= ac.length) throw damaged();
    const word = ac[coefficients.acUsed++];
    if (word === END_OF_SQUARE) break;
    if (word > END_OF_SQUARE) k += word & 255;
    else {
      const row = ZIGZAG[k] & 56;
      const wave = 8 * (ZIGZAG[k++] & 7);
      for (let x = 0; x < 8; x++) rowSums[row + x] += halves[word] * COSINES[wave + x];
      if (row > lastRow) lastRow = row;
    }
  }
  for (let i = 0; i < 64; i++) {
    let sum = 0;
    for (let row = 0; row <= lastRow; row += 8) sum += rowSums[row + (i & 7)] * COSINES[row + (i >> 3)];
    square[i] = sum;
  }
}

function lumaChromaToRgb([first, second, third]: Float64Array[]): void {
  for (let i = 0; i < 64; i++) {
    const luma = first[i];
    const cb = second[i];
    const cr = third[i];
    first[i] = luma + 1.5747 * cr;
    second[i] = luma - 0.1873 * cb - 0.4682 * cr;
    third[i] = luma + 1.8556 * cb;
  }
}

let linearHalves: Uint16Array | undefined;

/** DWA stores values under a gamma of 2.2 up to 1, and as logarithms above. */
function toLinear(value: number): number {
  const size = Math.abs(value);
  return toHalf(Math.sign(value) * (size <= 1 ? size ** 2.2 : Math.exp(2.2 * (size - 1))));
}

/** Fills in one lossy plane, or the red, green and blue planes that were coded together. */
export function decodeLossyPlanes(planes: Plane[], coefficients: Coefficients, raw: Uint8Array): void {
  const halves = halfValues();
  linearHalves ??= new Uint16Array(0x10000).map((_, bits) => toLinear(halves[bits]));
  const linear = planes.length === 1 && planes[0].channel.perceptual ? undefined : linearHalves;
  const [columns, rows] = [planes[0].columns, planes[0].rowStarts.length];
  const squareCount = Math.ceil(columns / 8) * Math.ceil(rows / 8);
  const dc = coefficients.dc.subarray(coefficients.dcUsed);
  coefficients.dcUsed += planes.length * squareCount;
  if (coefficients.dcUsed > coefficients.dc.length) throw damaged();

  const view = viewOf(raw);
  const squares = planes.map(() => new Float64Array(64));
  const store = ({ channel, rowStarts }: Plane, square: Float64Array, left: number, top: number): void => {
    for (let y = 0; y < 8 && top + y < rows; y++) {
      for (let x = 0; x < 8 && left + x < columns; x++) {
        const stored = toHalf(square[8 * y + x]);
        const bits = linear ? linear[stored] : stored;
        const to = rowStarts[top + y] + (left + x) * channel.sampleBytes;
        if (channel.type === HALF) view.setUint16(to, bits, true);
        else view.setFloat32(to, halves[bits], true);
      }
    }
  };
  for (let top = 0, index = 0; top < rows; top += 8) {
    for (let left = 0; left < columns; left += 8, index++) {
      for (let c = 0; c < planes.length; c++) readSquare(coefficients, dc[c * squareCount + index], halves, squares[c]);
      if (planes.length === 3) lumaChromaToRgb(squares);
      for (let c = 0; c < planes.length; c++) store(planes[c], squares[c], left, top);
    }
  }
}
