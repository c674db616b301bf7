import type { Image } from '../../film/image.ts';
import { ascii, checkSize, cutShort, type Extent, type Pixels, viewOf } from './pixels.ts';

const HEADER = /^P([Ff])\s+(\d+)\s+(\d+)\s+(\S+)(\r\n|\s)/;

function readHeader(bytes: Uint8Array): Extent & { header: RegExpExecArray; scale: number } {
  const header = HEADER.exec(ascii(bytes, 0, 1024).replace(/#[^\r\n]*/g, (comment) => ' '.repeat(comment.length)));
  if (!header) throw new Error('its header lacks a width, a height or a scale');
  const [width, height, scale] = header.slice(2, 5).map(Number);
  checkSize(width, height);
  return { width, height, floats: true, header, scale };
}

export const measurePfm: (bytes: Uint8Array) => Extent = readHeader;

/** Portable float map: rows from the bottom; the scale's sign gives the byte order and its size multiplies. */
export function decodePfm(bytes: Uint8Array): Pixels {
  const { width, height, header, scale } = readHeader(bytes);
  if (!Number.isFinite(scale) || scale === 0) throw new Error('its scale is zero or not a number');
  const channels = header[1] === 'F' ? 3 : 1;
  const size = 4 * channels * width * height;
  // Pixels can look like white space, so padding after the scale is told from them by the file's length.
  const padding = ascii(bytes, header[0].length, Math.max(0, Math.min(bytes.length - size, 1024)));
  const start = header[0].length + (header[5].endsWith('\n') || !/^\s+$/.test(padding) ? 0 : padding.length);
  if (start + size > bytes.length) throw cutShort();

  const view = viewOf(bytes);
  const data = new Float32Array(4 * width * height);
  const [littleEndian, gain, channelBytes] = [scale < 0, Math.abs(scale), channels === 3 ? 4 : 0];
  for (let y = height - 1, at = start; y >= 0; y--) {
    for (let i = 4 * y * width; i < 4 * (y + 1) * width; i += 4, at += 4 * channels) {
      for (let c = 0; c < 3; c++) data[i + c] = gain * view.getFloat32(at + c * channelBytes, littleEndian);
      data[i + 3] = 1;
    }
  }
  return { width, height, data };
}

/** Drops alpha, which leaves the picture over black. */
export function encodePfm({ width, height, channels, data }: Image): Uint8Array {
  const kept = Math.min(channels, 3);
  const header = new TextEncoder().encode(`${kept === 3 ? 'PF' : 'Pf'}\n${width} ${height}\n-1.0\n`);
  const bytes = new Uint8Array(header.length + 4 * kept * width * height);
  bytes.set(header);
  const view = viewOf(bytes);
  for (let y = height - 1, at = header.length; y >= 0; y--) {
    for (let i = y * width * channels; i < (y + 1) * width * channels; i += channels) {
      for (let c = 0; c < kept; c++, at += 4) view.setFloat32(at, data[i + c], true);
    }
  }
  return bytes;
}
