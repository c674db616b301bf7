import { srgbToLinear } from '../../film/srgb.ts';
import type { Texture, TextureMap, Wrap } from '../../scene/material.ts';
import { luminance } from '../../scene/math.ts';

const BYTE_TO_UNIT = Float32Array.from({ length: 256 }, (_, byte) => byte / 255);
const SRGB_TO_UNIT = BYTE_TO_UNIT.map(srgbToLinear);

/** The linear value of each byte in one channel of an 8-bit image. */
export const byteValues = ({ srgb }: Texture, channel: number): Float32Array =>
  srgb && channel < 3 ? SRGB_TO_UNIT : BYTE_TO_UNIT;

function wrapTexel(index: number, size: number, wrap: Wrap = 'repeat'): number {
  if (index >= 0 && index < size) return index;
  return wrap === 'repeat' ? ((index % size) + size) % size : Math.max(0, Math.min(size - 1, index));
}

function addTexel(texture: Texture, texel: number, weight: number, sum: Float64Array): void {
  if (weight === 0) return;
  const { data } = texture;
  for (let channel = 0; channel < 4; channel++) {
    const stored = data[4 * texel + channel];
    if (data instanceof Float32Array) sum[channel] += weight * stored;
    else sum[channel] += weight * byteValues(texture, channel)[stored];
  }
}

/** Writes the linear RGBA at a point of the image itself: the map's transform is not applied. */
export function sampleImage(map: TextureMap, u: number, v: number, rgba: Float64Array): void {
  const { texture, nearest, wrapU, wrapV } = map;
  const { width, height } = texture;
  const x = nearest ? Math.floor(u * width) : u * width - 0.5;
  const y = nearest ? Math.floor(v * height) : v * height - 0.5;
  const fx = x - Math.floor(x);
  const fy = y - Math.floor(y);
  const left = wrapTexel(Math.floor(x), width, wrapU);
  const right = wrapTexel(Math.floor(x) + 1, width, wrapU);
  const upper = width * wrapTexel(Math.floor(y), height, wrapV);
  const lower = width * wrapTexel(Math.floor(y) + 1, height, wrapV);
  rgba[0] = rgba[1] = rgba[2] = rgba[3] = 0;
  addTexel(texture, upper + left, (1 - fx) * (1 - fy), rgba);
  addTexel(texture, upper + right, fx * (1 - fy), rgba);
  addTexel(texture, lower + left, (1 - fx) * fy, rgba);
  addTexel(texture, lower + right, fx * fy, rgba);
}

export function meanLuminance({ texture }: TextureMap): number {
  const texels = texture.width * texture.height;
  const sum = new Float64Array(4);
  for (let texel = 0; texel < texels; texel++) addTexel(texture, texel, 1 / texels, sum);
  return luminance([sum[0], sum[1], sum[2]]);
}
