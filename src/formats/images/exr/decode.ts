import { pause } from '../../../pace.ts';
import { LIMITS } from '../../../scene/limits.ts';
import type { PlatformCodecs } from '../codecs.ts';
import { halfValues } from '../half.ts';
import { DEFLATE_RATIO, type Pixels, viewOf } from '../pixels.ts';
import { expandB44 } from './b44.ts';
import { type Block, type Chunk, damaged, layOutBlock, type Plane, readChunks } from './blocks.ts';
import { undoByteFilter } from './byte-filter.ts';
import { chooseChannels, convertToRec709, luminanceChromaToRgb } from './colour.ts';
import { expandDwa } from './dwa.ts';
import { type Channel, FLOAT, HALF, type Header, readHeader, type Window } from './header.ts';
import { expandPxr24, expandRuns, inflateExactly } from './lossless.ts';
import { expandPiz } from './piz.ts';

interface Compression {
  /** Scanlines in a block. */
  lines: number;
  /** No honest block expands more than this. */
  ratio: number;
  expand(block: Block, codecs: PlatformCodecs): Uint8Array;
}

const expandRle = ({ packed, size }: Block): Uint8Array => undoByteFilter(expandRuns(packed, size));
const expandZip: Compression['expand'] = ({ packed, size }, codecs) =>
  undoByteFilter(inflateExactly(packed, size, codecs));

/** By their number in the header: none, RLE, ZIPS, ZIP, PIZ, PXR24, B44, B44A, DWAA, DWAB. */
const COMPRESSIONS: Compression[] = [
  { lines: 1, ratio: 1, expand: ({ packed }) => packed },
  { lines: 1, ratio: 64, expand: expandRle },
  { lines: 1, ratio: DEFLATE_RATIO, expand: expandZip },
  { lines: 16, ratio: DEFLATE_RATIO, expand: expandZip },
  { lines: 32, ratio: 512, expand: expandPiz },
  { lines: 16, ratio: 2 * DEFLATE_RATIO, expand: expandPxr24 },
  { lines: 32, ratio: 11, expand: expandB44 },
  { lines: 32, ratio: 11, expand: expandB44 },
  { lines: 32, ratio: 128 * DEFLATE_RATIO, expand: expandDwa },
  { lines: 256, ratio: 128 * DEFLATE_RATIO, expand: expandDwa },
];

function storePlane(raw: DataView, plane: Plane, chunk: Chunk, { width }: Window, component: Float32Array): void {
  const { type, xSampling, ySampling } = plane.channel;
  const halves = halfValues();
  const firstLine = Math.ceil(chunk.y / ySampling) * ySampling;
  const step = 4 * xSampling;
  plane.rowStarts.forEach((start, row) => {
    const end = start + plane.rowBytes;
    let to = 4 * ((firstLine + row * ySampling) * width + chunk.x);
    if (type === HALF) for (let i = start; i < end; i += 2, to += step) component[to] = halves[raw.getUint16(i, true)];
    else if (type === FLOAT) for (let i = start; i < end; i += 4, to += step) component[to] = raw.getFloat32(i, true);
    else for (let i = start; i < end; i += 4, to += step) component[to] = raw.getUint32(i, true);
  });
}

/** Interpolates a subsampled channel between the pixels that hold it. */
function fillGaps(component: Float32Array, { xSampling, ySampling }: Channel, { width, height }: Window): void {
  const blend = (i: number, position: number, sampling: number, length: number, step: number): void => {
    const past = position % sampling;
    if (!past) return;
    const before = component[i - past * step];
    const after = position - past + sampling < length ? component[i + (sampling - past) * step] : before;
    component[i] = before + ((after - before) * past) / sampling;
  };
  for (let y = 0; y < height; y += ySampling) {
    for (let x = 0; x < width; x++) blend(4 * (y * width + x), x, xSampling, width, 4);
  }
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) blend(4 * (y * width + x), y, ySampling, height, 4 * width);
  }
}

/** Crops the data window to the display window, or pads it with transparent black. */
function frame(rgba: Float32Array, { dataWindow: from, displayWindow: to }: Header): Float32Array {
  if (from.x === to.x && from.y === to.y && from.width === to.width && from.height === to.height) return rgba;
  const framed = new Float32Array(4 * to.width * to.height);
  const left = Math.max(from.x, to.x);
  const length = 4 * (Math.min(from.x + from.width, to.x + to.width) - left);
  for (let y = Math.max(from.y, to.y); length > 0 && y < Math.min(from.y + from.height, to.y + to.height); y++) {
    const start = 4 * ((y - from.y) * from.width + left - from.x);
    framed.set(rgba.subarray(start, start + length), 4 * ((y - to.y) * to.width + left - to.x));
  }
  return framed;
}

/**
 * The colour of an OpenEXR file's first part.
 * @param options.asStored Gives the data window in the file's own primaries, not the display window in Rec. 709.
 */
export async function decodeExr(
  bytes: Uint8Array,
  codecs: PlatformCodecs,
  options: { asStored: boolean },
): Promise<Pixels> {
  const header = readHeader(bytes);
  const { channels, dataWindow, chromaticities } = header;
  const compression = COMPRESSIONS[header.compression];
  if (!compression) throw new Error(`compression ${header.compression} is not supported; save it with ZIP or PIZ`);
  const { sources, isLuminanceChroma } = chooseChannels(channels);
  const sampleBytes = channels.reduce((sum, c) => sum + c.sampleBytes / (c.xSampling * c.ySampling), 0);
  const rawBytes = sampleBytes * dataWindow.width * dataWindow.height;
  if (rawBytes > LIMITS.fileBytes + 1) throw new Error(`its channels are past the limit of ${LIMITS.fileBytes} bytes`);
  if (rawBytes > bytes.length * compression.ratio) throw new Error('the file is cut short, or its size is false');

  const data = new Float32Array(4 * dataWindow.width * dataWindow.height);
  const components = [0, 1, 2, 3].map((c) => data.subarray(c));
  for (const chunk of readChunks(bytes, header, compression.lines)) {
    await pause();
    const block = layOutBlock(chunk, channels);
    if (block.packed.length > block.size || block.size > block.packed.length * compression.ratio) throw damaged();
    // A block that compression would not shrink is stored as it is.
    const raw = viewOf(block.packed.length === block.size ? block.packed : compression.expand(block, codecs));
    sources.forEach((source, c) => {
      if (source) storePlane(raw, block.planes[channels.indexOf(source)], chunk, dataWindow, components[c]);
    });
  }
  sources.forEach((source, c) => {
    if (source && source.xSampling * source.ySampling > 1) fillGaps(components[c], source, dataWindow);
  });
  if (!sources[3]) for (let i = 3; i < data.length; i += 4) data[i] = 1;
  if (isLuminanceChroma) luminanceChromaToRgb(data, chromaticities);

  if (chromaticities && !options.asStored) convertToRec709(data, chromaticities);
  const { width, height } = options.asStored ? dataWindow : header.displayWindow;
  return { width, height, data: options.asStored ? data : frame(data, header), premultiplied: true };
}
