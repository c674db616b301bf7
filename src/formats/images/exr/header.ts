import { checkSize, cutShort, viewOf } from '../pixels.ts';

export const [UINT, HALF, FLOAT] = [0, 1, 2];
const [TILED, DEEP, MULTIPART] = [0x200, 0x800, 0x1000];
const MAX_CHANNELS = 1024;
const MAX_ATTRIBUTES = 65_536;

export interface Channel {
  name: string;
  type: number;
  sampleBytes: number;
  /** Tells the lossy compressions that the values are already perceptually even. */
  perceptual: boolean;
  xSampling: number;
  ySampling: number;
}

export interface Window {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Header {
  channels: Channel[];
  compression: number;
  dataWindow: Window;
  displayWindow: Window;
  tile?: { width: number; height: number };
  /** CIE x and y of red, green, blue and white. */
  chromaticities?: number[];
  multipart: boolean;
  /** Where the table of chunk offsets starts. */
  tableAt: number;
}

const utf8 = new TextDecoder();

/** A zero-terminated name, and the position after it. */
export function readName(bytes: Uint8Array, at: number): [string, number] {
  const length = bytes.subarray(at, at + 256).indexOf(0);
  if (length < 0) throw at + 256 > bytes.length ? cutShort() : new Error('a name in it has no end');
  return [utf8.decode(bytes.subarray(at, at + length)), at + length + 1];
}

function readAttributes(bytes: Uint8Array, start: number): [Map<string, Uint8Array>, number] {
  const attributes = new Map<string, Uint8Array>();
  let at = start;
  while (bytes[at] !== 0) {
    const [name, typeAt] = readName(bytes, at);
    const [, sizeAt] = readName(bytes, typeAt);
    at = sizeAt + 4 + viewOf(bytes).getUint32(sizeAt, true);
    attributes.set(name, bytes.subarray(sizeAt + 4, at));
    if (attributes.size > MAX_ATTRIBUTES) throw new Error(`it has more than ${MAX_ATTRIBUTES} attributes`);
  }
  return [attributes, at + 1];
}

function readChannels(list: Uint8Array, window: Window): Channel[] {
  const channels: Channel[] = [];
  for (let at = 0; list[at] !== 0; ) {
    if (channels.length === MAX_CHANNELS) throw new Error(`it has more than ${MAX_CHANNELS} channels`);
    const [name, fieldsAt] = readName(list, at);
    const [type, flags, xSampling, ySampling] = [0, 4, 8, 12].map((i) => viewOf(list).getUint32(fieldsAt + i, true));
    if (type > FLOAT) throw new Error(`channel "${name}" has an unknown type`);
    const remainders = [
      window.x % xSampling,
      window.width % xSampling,
      window.y % ySampling,
      window.height % ySampling,
    ];
    if (!remainders.every((rest) => rest === 0)) throw new Error(`the sampling of channel "${name}" does not fit`);
    channels.push({
      name,
      type,
      sampleBytes: type === HALF ? 2 : 4,
      perceptual: !!(flags & 255),
      xSampling,
      ySampling,
    });
    at = fieldsAt + 16;
  }
  return channels;
}

function readWindow(box: Uint8Array): Window {
  const [x, y, right, bottom] = [0, 4, 8, 12].map((at) => viewOf(box).getInt32(at, true));
  checkSize(right - x + 1, bottom - y + 1);
  return { x, y, width: right - x + 1, height: bottom - y + 1 };
}

/** The header of the file's first part. */
export function readHeader(bytes: Uint8Array): Header {
  const flags = viewOf(bytes).getUint32(4, true);
  const multipart = !!(flags & MULTIPART);
  let [attributes, tableAt] = readAttributes(bytes, 8);
  if (multipart) {
    while (bytes[tableAt] !== 0) tableAt = readAttributes(bytes, tableAt)[1];
    tableAt++;
  }
  const required = (name: string): Uint8Array => {
    const value = attributes.get(name);
    if (!value?.length) throw new Error(`its header has no ${name}`);
    return value;
  };
  const kind = multipart ? utf8.decode(required('type')) : flags & DEEP ? 'deep' : flags & TILED ? 'tiled' : 'scanline';
  if (kind.startsWith('deep')) throw new Error('deep images are not supported');
  if (attributes.get('envmap')?.[0] === 1) throw new Error('cube maps are not supported; use latitude-longitude');

  const dataWindow = readWindow(required('dataWindow'));
  const tiles = kind.startsWith('tiled') ? viewOf(required('tiles')) : undefined;
  const tile = tiles && { width: tiles.getUint32(0, true), height: tiles.getUint32(4, true) };
  const channels = readChannels(required('channels'), dataWindow);
  if (tile && (!tile.width || !tile.height || channels.some((c) => c.xSampling * c.ySampling > 1))) {
    throw new Error('its tiles are empty or subsampled');
  }
  const primaries = attributes.get('chromaticities');
  return {
    channels,
    compression: required('compression')[0],
    dataWindow,
    displayWindow: readWindow(required('displayWindow')),
    tile,
    chromaticities: primaries && Array.from({ length: 8 }, (_, i) => viewOf(primaries).getFloat32(4 * i, true)),
    multipart,
    tableAt,
  };
}
