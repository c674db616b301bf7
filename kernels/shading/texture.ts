import { Span } from '../core/arrays';
import { clamp, fraction, roughLog2 } from '../core/scalar';
import { scene } from '../core/thread';
import { add, laneOf, mix, mul, scale, splatX, splatY, xOf, yOf } from '../core/vector';

export enum TexelFormat {
  Bytes,
  SrgbBytes,
  Floats,
}

export enum Wrap {
  Repeat,
  Clamp,
  Mirror,
}

/** One level of a mip chain. */
@unmanaged
export class Texture {
  width: i32;
  height: i32;
  format: TexelFormat;
  texels: usize;
  /** The level of half the size, if there is one. */
  coarser: Texture | null;
}

/** How a material reads a texture. */
@unmanaged
export class TextureMap {
  // The mapped coordinates are u·uAxis + v·vAxis + offset.
  uAxis: v128;
  vAxis: v128;
  offset: v128;
  texture: Texture;
  uvSet: i32;
  wrapU: Wrap;
  wrapV: Wrap;
  nearest: bool;
  channel: i32;
  /** Texels for each unit of the mesh's UV. */
  density: f32;
}

/** Linear RGBA. */
// @inline
export function texel(texture: Texture, x: i32, y: i32): v128 {
  const index = usize(y * texture.width + x);
  if (texture.format === TexelFormat.Floats) return v128.load(texture.texels + (index << 4));
  const bytes = load<u32>(texture.texels + (index << 2));
  const colour = scene.byteValues.from(texture.format << 8);
  return f32x4(
    colour[bytes & 255],
    colour[(bytes >> 8) & 255],
    colour[(bytes >> 16) & 255],
    scene.byteValues[bytes >> 24],
  );
}

/** Brings a coordinate into [0, 1]. */
// @inline
function wrapCoordinate(value: f32, wrap: Wrap): f32 {
  if (wrap === Wrap.Repeat) value = fraction(value);
  else if (wrap === Wrap.Mirror) value = f32(1) - abs<f32>(fraction(value * 0.5) * 2 - 1);
  return clamp(value, 0, 1);
}

// @inline
function wrapTexel(index: i32, size: i32, wrap: Wrap): i32 {
  if (u32(index) < u32(size)) return index;
  return index < 0 === (wrap === Wrap.Repeat) ? size - 1 : 0;
}

/** `u` and `v` lie in [0, 1]. */
export function bilinear(texture: Texture, u: f32, v: f32, wrapU: Wrap, wrapV: Wrap): v128 {
  const x = u * f32(texture.width) + 0.5;
  const y = v * f32(texture.height) + 0.5;
  const right = i32(x);
  const bottom = i32(y);
  const x0 = wrapTexel(right - 1, texture.width, wrapU);
  const x1 = wrapTexel(right, texture.width, wrapU);
  const y0 = wrapTexel(bottom - 1, texture.height, wrapV);
  const y1 = wrapTexel(bottom, texture.height, wrapV);
  const above = mix(texel(texture, x0, y0), texel(texture, x1, y0), x - f32(right));
  const below = mix(texel(texture, x0, y1), texel(texture, x1, y1), x - f32(right));
  return mix(above, below, y - f32(bottom));
}

// @inline
export function nearestTexel(texture: Texture, u: f32, v: f32): v128 {
  const x = min(texture.width - 1, i32(u * f32(texture.width)));
  return texel(texture, x, min(texture.height - 1, i32(v * f32(texture.height))));
}

/** Trilinear. `width` is the size of the area to average, in the mesh's UV. */
export function readMap(map: TextureMap, uv: v128, width: f32): v128 {
  const mapped = add(add(mul(map.uAxis, splatX(uv)), mul(map.vAxis, splatY(uv))), map.offset);
  const u = wrapCoordinate(xOf(mapped), map.wrapU);
  const v = wrapCoordinate(yOf(mapped), map.wrapV);
  let level = roughLog2(width * map.density);
  let texture = map.texture;
  if (level <= 0 && map.nearest) return nearestTexel(texture, u, v);
  for (; level >= 0.75 && texture.coarser; level -= 1) texture = changetype<Texture>(texture.coarser);
  const fine = bilinear(texture, u, v, map.wrapU, map.wrapV);
  // Blending over half of each level's range hides the change as well, with fewer reads.
  if (level <= 0.25 || !texture.coarser) return fine;
  return mix(fine, bilinear(changetype<Texture>(texture.coarser), u, v, map.wrapU, map.wrapV), level * 2 - 0.5);
}

// @inline
export function readChannel(map: TextureMap, uv: v128, width: f32): f32 {
  return laneOf(readMap(map, uv, width), map.channel);
}

@unmanaged
export class MipJob {
  textures: Span<Texture>;
  /** The sRGB byte for each of 4096 steps of the square root of a linear value. */
  srgbBytes: Span<u8>;
}

// @inline
function storeTexel(job: MipJob, texture: Texture, index: usize, value: v128): void {
  if (texture.format === TexelFormat.Floats) {
    v128.store(texture.texels + (index << 4), value);
    return;
  }
  const words = i32x4.trunc_sat_f32x4_s(f32x4.nearest(scale(value, 255)));
  const halves = i16x8.narrow_i32x4_s(words, words);
  const target = texture.texels + (index << 2);
  v128.store32_lane(target, i8x16.narrow_i16x8_u(halves, halves), 0);
  if (texture.format === TexelFormat.Bytes) return;
  const steps = i32x4.trunc_sat_f32x4_s(f32x4.nearest(scale(f32x4.sqrt(value), 4095)));
  store<u8>(target, job.srgbBytes[i32x4.extract_lane(steps, 0)]);
  store<u8>(target, job.srgbBytes[i32x4.extract_lane(steps, 1)], 1);
  store<u8>(target, job.srgbBytes[i32x4.extract_lane(steps, 2)], 2);
}

/** Fills one texture's mip chain, averaging in linear light. */
export function buildMips(job: MipJob, item: i32): void {
  for (let fine = job.textures[item]; fine.coarser; fine = changetype<Texture>(fine.coarser)) {
    const coarse = changetype<Texture>(fine.coarser);
    const stepX = f32(fine.width) / f32(coarse.width);
    const stepY = f32(fine.height) / f32(coarse.height);
    for (let y = 0; y < coarse.height; y++) {
      const top = i32((f32(y) + 0.25) * stepY);
      const bottom = i32((f32(y) + 0.75) * stepY);
      for (let x = 0; x < coarse.width; x++) {
        const left = i32((f32(x) + 0.25) * stepX);
        const right = i32((f32(x) + 0.75) * stepX);
        const above = add(texel(fine, left, top), texel(fine, right, top));
        const below = add(texel(fine, left, bottom), texel(fine, right, bottom));
        storeTexel(job, coarse, usize(y * coarse.width + x), scale(add(above, below), 0.25));
      }
    }
  }
}
