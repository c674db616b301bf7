import type { Image } from '../../../film/image.ts';
import { OptionError } from '../../../scene/errors.ts';
import type { PlatformCodecs } from '../codecs.ts';
import { concatenate } from '../pixels.ts';
import { applyByteFilter } from './byte-filter.ts';

const MAGIC = 20000630;
const [VERSION, LONG_NAMES] = [2, 0x400];
const [FLOAT, ZIP, ZIP_LINES] = [2, 3, 16];
/** Enough to keep every compression thread busy without holding the whole picture twice. */
const BLOCKS_AT_ONCE = 8;

interface Channel {
  /** Zero-terminated UTF-8. */
  name: Uint8Array;
  image: Image;
  index: number;
}

const text = (value: string): Uint8Array => new TextEncoder().encode(`${value}\0`);
const ints = (...values: number[]): Uint8Array => new Uint8Array(Int32Array.from(values).buffer);
const floats = (...values: number[]): Uint8Array => new Uint8Array(Float32Array.from(values).buffer);

function channelsOf(image: Image, layer?: string): Channel[] {
  const single = layer === 'depth' ? 'Z' : 'Y';
  const letters = image.channels === 1 ? single : layer === 'normal' || layer === 'position' ? 'XYZA' : 'RGBA';
  return [...letters.slice(0, image.channels)].map((letter, index) => ({
    name: text(layer ? `${layer}.${letter}` : letter),
    image,
    index,
  }));
}

/** The format wants channels in the byte order of their names. */
function byName({ name: a }: Channel, { name: b }: Channel): number {
  const differing = a.findIndex((byte, i) => byte !== b[i]);
  return differing < 0 ? 0 : a[differing] - b[differing];
}

function writeHeader({ width, height }: Image, channels: Channel[]): Uint8Array {
  const attribute = (name: string, type: string, value: Uint8Array): Uint8Array =>
    concatenate([text(name), text(type), ints(value.length), value]);
  const list = concatenate([...channels.flatMap(({ name }) => [name, ints(FLOAT, 0, 1, 1)]), text('')]);
  const window = ints(0, 0, width - 1, height - 1);
  return concatenate([
    ints(MAGIC, VERSION | (channels.some(({ name }) => name.length > 32) ? LONG_NAMES : 0)),
    attribute('channels', 'chlist', list),
    attribute('compression', 'compression', Uint8Array.of(ZIP)),
    attribute('dataWindow', 'box2i', window),
    attribute('displayWindow', 'box2i', window),
    attribute('lineOrder', 'lineOrder', Uint8Array.of(0)),
    attribute('pixelAspectRatio', 'float', floats(1)),
    attribute('screenWindowCenter', 'v2f', floats(0, 0)),
    attribute('screenWindowWidth', 'float', floats(1)),
    text(''),
  ]);
}

function gatherBlock(channels: Channel[], top: number): Uint8Array {
  const { width, height } = channels[0].image;
  const bottom = Math.min(top + ZIP_LINES, height);
  const samples = new Float32Array((bottom - top) * channels.length * width);
  for (let y = top, to = 0; y < bottom; y++) {
    for (const { image, index } of channels) {
      const { data, channels: step } = image;
      for (let x = 0, from = y * width * step + index; x < width; x++, from += step) samples[to++] = data[from];
    }
  }
  return new Uint8Array(samples.buffer);
}

/** A scanline EXR of 32-bit floats with ZIP compression. Layers become channels such as albedo.R and depth.Z. */
export async function encodeExr(image: Image, layers: [string, Image][], codecs: PlatformCodecs): Promise<Uint8Array> {
  for (const [name, layer] of layers) {
    if (!name || name.includes('\0') || text(name).length > 254) {
      throw new OptionError('a layer needs a name of 1 to 253 bytes, none of them zero');
    }
    if (layer.width !== image.width || layer.height !== image.height) {
      throw new OptionError(`layer "${name}" is not the size of the image`);
    }
  }
  const channels = [...channelsOf(image), ...layers.flatMap(([name, layer]) => channelsOf(layer, name))].sort(byName);
  const blocks = new Array<Uint8Array>(Math.ceil(image.height / ZIP_LINES));
  let next = 0;
  const compressBlocks = async (): Promise<void> => {
    for (let block = next++; block < blocks.length; block = next++) {
      const raw = gatherBlock(channels, block * ZIP_LINES);
      const packed = await codecs.deflate(applyByteFilter(raw));
      // Readers know a stored block by its full size.
      blocks[block] = packed.length < raw.length ? packed : raw;
    }
  };
  await Promise.all(Array.from({ length: BLOCKS_AT_ONCE }, compressBlocks));

  const header = writeHeader(image, channels);
  const offsets = new BigUint64Array(blocks.length);
  for (let i = 0, at = header.length + offsets.byteLength; i < blocks.length; at += 8 + blocks[i++].length) {
    offsets[i] = BigInt(at);
  }
  const chunks = blocks.flatMap((block, i) => [ints(i * ZIP_LINES, block.length), block]);
  return concatenate([header, new Uint8Array(offsets.buffer), ...chunks]);
}
