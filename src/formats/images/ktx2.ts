import { transcodeBasis } from './basis.ts';
import type { PlatformCodecs } from './codecs.ts';
import { halfValues } from './half.ts';
import { checkSize, cutShort, type Extent, type Pixels, viewOf } from './pixels.ts';

type Sample = 'byte' | 'short' | 'half' | 'float';
const SAMPLE_BYTES = { byte: 1, short: 2, half: 2, float: 4 };

/** Vulkan's numbers for the plain formats (UNORM, SRGB and SFLOAT), by the order of their channels. */
const PLAIN_FORMATS: [order: string, sample: Sample, vkFormats: number[]][] = [
  ['R', 'byte', [9, 15]],
  ['RG', 'byte', [16, 22]],
  ['RGB', 'byte', [23, 29]],
  ['BGR', 'byte', [30, 36]],
  ['RGBA', 'byte', [37, 43]],
  ['BGRA', 'byte', [44, 50]],
  ['R', 'short', [70]],
  ['RG', 'short', [77]],
  ['RGB', 'short', [84]],
  ['RGBA', 'short', [91]],
  ['R', 'half', [76]],
  ['RG', 'half', [83]],
  ['RGB', 'half', [90]],
  ['RGBA', 'half', [97]],
  ['R', 'float', [100]],
  ['RG', 'float', [103]],
  ['RGB', 'float', [106]],
  ['RGBA', 'float', [109]],
];
const plainFormat = (vkFormat: number) => PLAIN_FORMATS.find(([, , vkFormats]) => vkFormats.includes(vkFormat));
/** The ASTC 4×4 float format. */
const UASTC_HDR = 1000066000;
/** The others go by VK_FORMAT_UNDEFINED. */
const BASIS_FORMATS = [0, UASTC_HDR];
const [NONE, BASIS_LZ, ZSTANDARD, ZLIB] = [0, 1, 2, 3];

async function expandLevel(level: Uint8Array, scheme: number, size: number, codecs: PlatformCodecs) {
  if (scheme === NONE) return level;
  if (scheme === ZLIB) return codecs.inflate(level, size);
  if (scheme !== ZSTANDARD) throw new Error(`supercompression scheme ${scheme} is not supported`);
  const { ZSTDDecoder } = await import('three/examples/jsm/libs/zstddec.module.js');
  const decoder = new ZSTDDecoder();
  await decoder.init();
  return decoder.decode(level, size);
}

function toRgba(level: Uint8Array, order: string, sample: Sample, pixels: number): Pixels['data'] {
  const view = viewOf(level);
  const halves = halfValues();
  const { Data, one, read } = {
    byte: { Data: Uint8Array, one: 0xff, read: (i: number) => level[i] },
    short: { Data: Uint16Array, one: 0xffff, read: (i: number) => view.getUint16(2 * i, true) },
    half: { Data: Float32Array, one: 1, read: (i: number) => halves[view.getUint16(2 * i, true)] },
    float: { Data: Float32Array, one: 1, read: (i: number) => view.getFloat32(4 * i, true) },
  }[sample];
  const data = new Data(4 * pixels);
  for (let c = 0; c < 4; c++) {
    // A lone channel is grey.
    const source = order === 'R' && c < 3 ? 0 : order.indexOf('RGBA'[c]);
    const absent = c === 3 ? one : 0;
    for (let i = 0; i < pixels; i++) data[4 * i + c] = source < 0 ? absent : read(i * order.length + source);
  }
  return data;
}

function readHeader(bytes: Uint8Array): Extent & { vkFormat: number; scheme: number } {
  const view = viewOf(bytes);
  const [vkFormat, , width, rows, depth, layers, faces, , scheme] = Array.from({ length: 9 }, (_, i) =>
    view.getUint32(12 + 4 * i, true),
  );
  const height = Math.max(rows, 1);
  checkSize(width, height);
  if (depth > 1 || layers > 1 || faces > 1) throw new Error('cube maps, arrays and volumes are not supported');
  const sample = plainFormat(vkFormat)?.[1] ?? (vkFormat === UASTC_HDR ? 'half' : 'byte');
  return { width, height, floats: sample !== 'byte', vkFormat, scheme };
}

export const measureKtx2: (bytes: Uint8Array) => Extent = readHeader;

/** The largest level of a two-dimensional KTX 2.0 texture. */
export async function decodeKtx2(bytes: Uint8Array, codecs: PlatformCodecs): Promise<Pixels> {
  const view = viewOf(bytes);
  const { width, height, vkFormat, scheme } = readHeader(bytes);
  const [start, length, expanded] = [80, 88, 96].map((at) => Number(view.getBigUint64(at, true)));
  if (start + length > bytes.length) throw cutShort();
  const mismatch = new Error(`its pixels don't match its size of ${width}×${height}`);

  if (BASIS_FORMATS.includes(vkFormat)) {
    const blockBytes = 16 * Math.ceil(width / 4) * Math.ceil(height / 4);
    if (scheme !== BASIS_LZ && (scheme === NONE ? length : expanded) !== blockBytes) throw mismatch;
    return { width, height, data: transcodeBasis(bytes, width * height, await codecs.loadBasis()) };
  }
  const format = plainFormat(vkFormat);
  if (!format) throw new Error(`Vulkan format ${vkFormat} is not supported; use Basis Universal or plain RGBA`);
  const [order, sample] = format;
  const size = width * height * order.length * SAMPLE_BYTES[sample];
  if (scheme !== NONE && expanded !== size) throw mismatch;
  const level = await expandLevel(bytes.subarray(start, start + length), scheme, size, codecs);
  if (level.length !== size) throw mismatch;
  return { width, height, data: toRgba(level, order, sample, width * height) };
}
