import type { Image } from '../../film/image.ts';
import { srgbToLinear } from '../../film/srgb.ts';
import { InputError } from '../../scene/errors.ts';
import type { Texture } from '../../scene/material.ts';
import type { SourceFile } from '../load-context.ts';
import type { PlatformCodecs } from './codecs.ts';
import { decodeHdr, measureHdr } from './hdr.ts';
import { decodeKtx2, measureKtx2 } from './ktx2.ts';
import { decodePfm, measurePfm } from './pfm.ts';
import { ascii, cutShort, type Extent, type Pixels } from './pixels.ts';
import { decodeRaster, measureRaster } from './raster.ts';
import { decodeTga, looksLikeTga, measureTga } from './tga.ts';

export type { PlatformCodecs } from './codecs.ts';

/** A texture is read as it is meant to be seen; a measurement as it is stored. Only EXR tells the two apart. */
type Purpose = 'texture' | 'measurement';

interface Format {
  name: string;
  matches(head: string, bytes: Uint8Array): boolean;
  measure(bytes: Uint8Array): Extent | Promise<Extent>;
  decode(bytes: Uint8Array, codecs: PlatformCodecs, purpose: Purpose): Pixels | Promise<Pixels>;
}

const FORMATS: Format[] = [
  {
    name: 'PNG',
    matches: (head) => head.startsWith('\x89PNG'),
    measure: (bytes) => measureRaster(bytes, 'png'),
    decode: (bytes, codecs) => decodeRaster(bytes, 'png', codecs),
  },
  {
    name: 'JPEG',
    matches: (head) => head.startsWith('\xff\xd8\xff'),
    measure: (bytes) => measureRaster(bytes, 'jpeg'),
    decode: (bytes, codecs) => decodeRaster(bytes, 'jpeg', codecs),
  },
  {
    name: 'WebP',
    matches: (head) => /^RIFF.{4}WEBP/s.test(head),
    measure: (bytes) => measureRaster(bytes, 'webp'),
    decode: (bytes, codecs) => decodeRaster(bytes, 'webp', codecs),
  },
  {
    name: 'EXR',
    matches: (head) => head.startsWith('v/1\x01'),
    measure: async (bytes) => ({ ...(await import('./exr/header.ts')).readHeader(bytes).displayWindow, floats: true }),
    decode: async (bytes, codecs, purpose) =>
      (await import('./exr/decode.ts')).decodeExr(bytes, codecs, { asStored: purpose === 'measurement' }),
  },
  { name: 'HDR', matches: (head) => head.startsWith('#?'), measure: measureHdr, decode: decodeHdr },
  { name: 'PFM', matches: (head) => /^P[Ff]\s/.test(head), measure: measurePfm, decode: decodePfm },
  { name: 'KTX2', matches: (head) => head.startsWith('\xabKTX 20\xbb'), measure: measureKtx2, decode: decodeKtx2 },
  { name: 'TGA', matches: (_, bytes) => looksLikeTga(bytes), measure: measureTga, decode: decodeTga },
];

const OTHER_SIGNATURES = {
  BMP: /^BM/,
  GIF: /^GIF8/,
  TIFF: /^(II\*|MM.\*)/s,
  DDS: /^DDS /,
  PSD: /^8BPS/,
  'KTX 1': /^.KTX 11/,
  'AVIF or HEIF': /^.{4}ftyp/s,
};

function whyUnreadable(head: string): string {
  if (!head) return 'the file is empty';
  if (head.startsWith('version https://git-lfs')) return 'this is a Git LFS pointer, not the image: run "git lfs pull"';
  const other = Object.entries(OTHER_SIGNATURES).find(([, signature]) => signature.test(head));
  const known = FORMATS.map(({ name }) => name).join(', ');
  return `${other ? `${other[0]} images are not supported` : 'not an image'}; the formats read are ${known}`;
}

const headOf = (bytes: Uint8Array): string => ascii(bytes, 0, 32);

const formatOf = (bytes: Uint8Array): Format | undefined =>
  FORMATS.find(({ matches }) => matches(headOf(bytes), bytes));

/** The bytes of the texture that `decodeImage` makes, from the header alone. None if the header is refused. */
export async function decodedBytes({ bytes }: SourceFile): Promise<number> {
  try {
    const extent = await formatOf(bytes)?.measure(bytes);
    return extent ? extent.width * extent.height * (extent.floats ? 16 : 4) : 0;
  } catch {
    return 0;
  }
}

async function decodePixels({ path, bytes }: SourceFile, codecs: PlatformCodecs, purpose: Purpose): Promise<Pixels> {
  const format = formatOf(bytes);
  if (!format) throw new InputError(path, whyUnreadable(headOf(bytes)));
  try {
    return await format.decode(bytes, codecs, purpose);
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    // A DataView throws this when a read passes the end.
    const ranOut = error instanceof RangeError && /bounds/i.test(message);
    const cause = ranOut ? cutShort().message : message.split('\n')[0].replace(/\p{Cc}/gu, '?');
    throw new InputError(path, `can't read this ${format.name} image: ${cause}`);
  }
}

function toLinearFloats(codes: Uint8Array | Uint16Array, srgb: boolean): Float32Array {
  const top = 256 ** codes.BYTES_PER_ELEMENT - 1;
  const colours = new Float32Array(top + 1).map((_, code) => (srgb ? srgbToLinear(code / top) : code / top));
  const floats = new Float32Array(codes.length);
  for (let i = 0; i < codes.length; i++) floats[i] = (i & 3) === 3 ? codes[i] / top : colours[codes[i]];
  return floats;
}

/** NaN and negatives become 0. An infinity is most often a sun that overflowed, so it becomes the brightest value. */
function cleanTexels(data: Float32Array, premultiplied: boolean): void {
  let brightest = 1;
  let overflowed = false;
  for (let i = 0; i < data.length; i += 4) {
    const alpha = data[i + 3] < 1 ? Math.max(data[i + 3], 0) : 1;
    data[i + 3] = alpha;
    for (let c = i; c < i + 3; c++) {
      if (premultiplied && alpha < 1 && alpha > 0) data[c] /= alpha;
      const value = data[c];
      if (!(value >= 0)) data[c] = 0;
      else if (value === Number.POSITIVE_INFINITY) overflowed = true;
      else if (value > brightest) brightest = value;
    }
  }
  if (overflowed) for (let i = 0; i < data.length; i++) data[i] = Math.min(data[i], brightest);
}

/**
 * Decodes an image by its content, whatever its name. Every texel of the result is finite and not negative.
 * @param srgb Whether integer colours follow the sRGB curve. Float formats are always linear.
 * @throws InputError if the file is damaged, unsupported or past the limits.
 */
export async function decodeImage(file: SourceFile, srgb: boolean, codecs: PlatformCodecs): Promise<Texture> {
  const { width, height, data, premultiplied = false } = await decodePixels(file, codecs, 'texture');
  const common = { name: file.path, width, height };
  if (data instanceof Uint8Array) return { ...common, data, srgb };
  if (data instanceof Uint16Array) return { ...common, data: toLinearFloats(data, srgb), srgb: false };
  cleanTexels(data, premultiplied);
  return { ...common, data, srgb: false };
}

/** Decodes a picture for measuring: floats come as stored, and integers are taken for sRGB. RGB if it is opaque. */
export async function decodeLinearImage(file: SourceFile, codecs: PlatformCodecs): Promise<Image> {
  const { width, height, data: stored, premultiplied } = await decodePixels(file, codecs, 'measurement');
  const data = stored instanceof Float32Array ? stored : toLinearFloats(stored, true);
  let opaque = true;
  for (let i = 3; i < data.length && opaque; i += 4) opaque = data[i] === 1;
  if (opaque) {
    for (let from = 0, to = 0; from < data.length; from++) if ((from & 3) < 3) data[to++] = data[from];
    return { width, height, channels: 3, data: data.slice(0, 3 * width * height) };
  }
  if (!premultiplied) for (let i = 0; i < data.length; i++) if ((i & 3) < 3) data[i] *= data[i | 3];
  return { width, height, channels: 4, data };
}
