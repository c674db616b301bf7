import { linearToSrgb, srgbToLinear } from '../../../film/srgb.ts';
import type { Texture } from '../../../scene/material.ts';

/** Where one channel of a written image comes from. */
export interface ChannelSource {
  texture: Texture;
  channel: number;
  /** Multiplies the linear value. */
  gain: number;
  /** Is added after that. */
  bias?: number;
}

/** Red, green, blue and alpha. A channel with no source is 1. */
export type ChannelSources = (ChannelSource | undefined)[];

const BYTES = Array.from({ length: 256 }, (_, byte) => byte / 255);
const SRGB_BYTES = BYTES.map(srgbToLinear);

const byteValues = (texture: Texture, channel: number) => (texture.srgb && channel < 3 ? SRGB_BYTES : BYTES);

/** The highest linear value in a channel, but at least 1. */
export function peakOf({ data }: Texture, channel: number): number {
  let peak = 1;
  if (data instanceof Float32Array) for (let i = channel; i < data.length; i += 4) peak = Math.max(peak, data[i]);
  return peak;
}

/** Reads a channel as if its texture were `width` by `height`, interpolating between texels. */
function createSampler(
  { texture, channel }: ChannelSource,
  width: number,
  height: number,
): (x: number, y: number) => number {
  const { data } = texture;
  const table = data instanceof Uint8Array ? byteValues(texture, channel) : undefined;
  const texel = (x: number, y: number) => {
    const stored = data[4 * (y * texture.width + x) + channel];
    return table ? table[stored] : stored;
  };
  if (texture.width === width && texture.height === height) return texel;
  return (x, y) => {
    const u = Math.max(0, ((x + 0.5) * texture.width) / width - 0.5);
    const v = Math.max(0, ((y + 0.5) * texture.height) / height - 0.5);
    const [left, top] = [Math.floor(u), Math.floor(v)];
    const [right, bottom] = [Math.min(left + 1, texture.width - 1), Math.min(top + 1, texture.height - 1)];
    const row = (at: number) => texel(left, at) + (u - left) * (texel(right, at) - texel(left, at));
    return row(top) + (v - top) * (row(bottom) - row(top));
  };
}

/** Gathers channels into one 8-bit image, as large as the largest of them. */
export function packChannels(
  sources: ChannelSources,
  srgb: boolean,
): { width: number; height: number; channels: 3 | 4; data: Uint8Array } {
  const width = Math.max(...sources.map((source) => source?.texture.width ?? 1));
  const height = Math.max(...sources.map((source) => source?.texture.height ?? 1));
  const channels = sources[3] ? 4 : 3;
  const data = new Uint8Array(width * height * channels).fill(255);
  sources.forEach((source, target) => {
    if (!source) return;
    const { texture, channel, gain, bias = 0 } = source;
    const encode = (value: number) => {
      const bounded = Math.min(Math.max(gain * value + bias, 0), 1);
      return Math.round(255 * (srgb && target < 3 ? linearToSrgb(bounded) : bounded));
    };
    if (texture.data instanceof Uint8Array && texture.width === width && texture.height === height) {
      const recoded = byteValues(texture, channel).map(encode);
      for (let i = 0; i < width * height; i++) data[i * channels + target] = recoded[texture.data[4 * i + channel]];
      return;
    }
    const sample = createSampler(source, width, height);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) data[(y * width + x) * channels + target] = encode(sample(x, y));
    }
  });
  return { width, height, channels, data };
}
