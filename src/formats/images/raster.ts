import type { PlatformCodecs, RasterFormat } from './codecs.ts';
import { ascii, checkSize, cutShort, DEFLATE_RATIO, type Extent, type Pixels, viewOf } from './pixels.ts';

interface RasterHeader {
  width: number;
  height: number;
  bits: 8 | 16;
}

function pngHeader(bytes: Uint8Array): RasterHeader {
  if (ascii(bytes, 12, 16) !== 'IHDR') throw new Error('it does not start with an IHDR chunk');
  const view = viewOf(bytes);
  return { width: view.getUint32(16), height: view.getUint32(20), bits: view.getUint8(24) === 16 ? 16 : 8 };
}

function jpegHeader(bytes: Uint8Array): RasterHeader {
  const view = viewOf(bytes);
  for (let at = 2; at + 9 <= bytes.length; ) {
    const marker = bytes[at + 1];
    if (bytes[at] !== 0xff || marker === 0xff || marker === 0) at++;
    // Of the markers C0 to CF, all but these three start a frame.
    else if (marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker)) {
      return { width: view.getUint16(at + 7), height: view.getUint16(at + 5), bits: 8 };
    } else at += 2 + view.getUint16(at + 2);
  }
  throw cutShort();
}

function webpHeader(bytes: Uint8Array): RasterHeader {
  const view = viewOf(bytes);
  const field = (at: number, shift: number, bits: number): number => (view.getUint32(at, true) >>> shift) % 2 ** bits;
  const kind = ascii(bytes, 12, 16);
  if (kind === 'VP8X') return { width: field(24, 0, 24) + 1, height: field(26, 8, 24) + 1, bits: 8 };
  if (kind === 'VP8L') return { width: field(21, 0, 14) + 1, height: field(21, 14, 14) + 1, bits: 8 };
  return { width: field(26, 0, 14), height: field(26, 16, 14), bits: 8 };
}

const HEADERS = { png: pngHeader, jpeg: jpegHeader, webp: webpHeader };

export function measureRaster(bytes: Uint8Array, format: RasterFormat): Extent {
  const { width, height, bits } = HEADERS[format](bytes);
  checkSize(width, height);
  if (format === 'png' && (width * height * bytes[24]) / 8 > bytes.length * DEFLATE_RATIO) throw cutShort();
  return { width, height, floats: bits === 16 };
}

/** Hands a file to the platform's decoder once its header has passed the limits. */
export async function decodeRaster(bytes: Uint8Array, format: RasterFormat, codecs: PlatformCodecs): Promise<Pixels> {
  const { width, height, floats } = measureRaster(bytes, format);
  const data = await codecs.decodeRaster(bytes, floats ? 16 : 8);
  if (data.length !== 4 * width * height) throw new Error(`its pixels don't match its size of ${width}×${height}`);
  return { width, height, data };
}
