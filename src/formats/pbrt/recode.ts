import { linearToSrgb } from '../../film/srgb.ts';
import type { Texture, TextureMap } from '../../scene/material.ts';
import type { Rgb } from '../../scene/math.ts';
import { byteValues } from './sampling.ts';

/** Smaller images cost little to bake in floats, which keeps the colours of a checkerboard or a ramp exact. */
const LEAST_TEXELS = 256 * 256;
/** Five or more to a step of sRGB, even where its curve is steepest. */
const LINEAR_LEVELS = 1 << 14;
/** Alpha in a little-endian RGBA word. */
const OPAQUE = 0xff << 24;

const toSrgbByte = (value: number): number => Math.round(255 * linearToSrgb(value));

/** Whether the functions below suit an image. They work by table, and give 8-bit sRGB of the same size. */
export const isRecodable = ({ data, width, height }: Texture): boolean =>
  data instanceof Uint8Array && width * height >= LEAST_TEXELS;

/** Passes what a map reads through a curve for each of R, G and B. Undefined if a curve leaves the range 0 to 1. */
export function applyCurves(map: TextureMap, curve: (linear: number, channel: number) => number): Texture | undefined {
  const { texture } = map;
  const source = texture.data;
  const channels = [0, 1, 2].map((k) => map.channel ?? k);
  const curves = channels.map((channel, k) => Array.from(byteValues(texture, channel), (linear) => curve(linear, k)));
  if (!curves.flat().every((value) => value >= 0 && value <= 1)) return undefined;
  const data = new Uint8Array(source.length).fill(255);
  for (const [k, channel] of channels.entries()) {
    const codes = Uint8Array.from(curves[k], toSrgbByte);
    for (let i = 0; i < data.length; i += 4) data[i + k] = codes[source[i + channel]];
  }
  return { ...texture, data, srgb: true };
}

/** A grey image of the weighted mean of R, G and B. The weights are not negative, and sum to 1. */
export function meanOfChannels(texture: Texture, weights: Rgb): Texture {
  const source = texture.data;
  const [red, green, blue] = weights.map((weight) => byteValues(texture, 0).map((x) => x * weight * LINEAR_LEVELS));
  const greys = new Int32Array(LINEAR_LEVELS + 1).map(
    (_, level) => (toSrgbByte(level / LINEAR_LEVELS) * 0x010101) | OPAQUE,
  );
  const words = new Int32Array(source.length / 4);
  for (let texel = 0, i = 0; texel < words.length; texel++, i += 4) {
    words[texel] = greys[(red[source[i]] + green[source[i + 1]] + blue[source[i + 2]] + 0.5) | 0];
  }
  return { ...texture, data: new Uint8Array(words.buffer), srgb: true };
}
