// Reads and remakes textures on this side of the kernels, for what three.js expresses in another way than a scene does.
import type { Texture, TextureMap, Wrap } from '../scene/material.ts';

/** RGBA as stored, with bytes brought to [0, 1]. */
export type Texel = number[];

export const unitOf = ({ data }: Texture): number => (data instanceof Uint8Array ? 255 : 1);

function wrapped(index: number, size: number, wrap: Wrap = 'repeat'): number {
  if (wrap === 'clamp') return Math.max(0, Math.min(size - 1, index));
  const period = wrap === 'mirror' ? 2 * size : size;
  const inPeriod = index - period * Math.floor(index / period);
  return inPeriod < size ? inPeriod : period - 1 - inPeriod;
}

/** The map's value at a mesh's UV, with no regard to the sRGB curve. */
export function sample({ texture, transform, wrapU, wrapV, nearest }: TextureMap, u: number, v: number): Texel {
  const { width, height, data } = texture;
  const x = width * (transform ? transform[0] * u + transform[2] * v + transform[4] : u) - 0.5;
  const y = height * (transform ? transform[1] * u + transform[3] * v + transform[5] : v) - 0.5;
  const [left, top] = nearest ? [Math.round(x), Math.round(y)] : [Math.floor(x), Math.floor(y)];
  const [across, down] = nearest ? [0, 0] : [x - left, y - top];
  const texel = [0, 0, 0, 0];
  for (let corner = 0; corner < 4; corner++) {
    const weight = ((corner & 1 ? across : 1 - across) * (corner & 2 ? down : 1 - down)) / unitOf(texture);
    const at = wrapped(top + (corner >> 1), height, wrapV) * width + wrapped(left + (corner & 1), width, wrapU);
    for (let c = 0; c < 4; c++) texel[c] += weight * data[4 * at + c];
  }
  return texel;
}

/** A texture of the kind of `like`. @param texelAt Gets the UV of each texel's middle. */
export function paint(
  like: Pick<Texture, 'name' | 'data' | 'srgb'>,
  width: number,
  height: number,
  texelAt: (u: number, v: number) => Texel,
): Texture {
  const isBytes = like.data instanceof Uint8Array;
  const values = new (isBytes ? Uint8ClampedArray : Float32Array)(4 * width * height);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const texel = texelAt((x + 0.5) / width, (y + 0.5) / height);
      for (let c = 0; c < 4; c++) values[at++] = isBytes ? 255 * texel[c] : texel[c];
    }
  }
  const data = values instanceof Float32Array ? values : new Uint8Array(values.buffer);
  return { name: like.name, width, height, data, srgb: like.srgb };
}

const remade = new WeakMap<Texture, Map<string, Texture>>();

/** The same map with each texel changed. @param how Names the change, so that maps can share its result. */
export function withTexels(map: TextureMap, how: string, change: (texel: Texel) => Texel): TextureMap {
  const { texture } = map;
  const known = remade.get(texture) ?? new Map<string, Texture>();
  const plain = { texture, nearest: true };
  const changed =
    known.get(how) ?? paint(texture, texture.width, texture.height, (u, v) => change(sample(plain, u, v)));
  remade.set(texture, known.set(how, changed));
  return { ...map, texture: changed };
}
