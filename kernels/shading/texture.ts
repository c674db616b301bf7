import { isSet, none, Span } from '../core/arrays';
import { isIndex } from '../core/checks';
import { clamp, fraction, greatest, roughLog2 } from '../core/scalar';
import { scene, scratchSpan, scratchZeros } from '../core/thread';
import {
  add,
  addScaled,
  laneOf,
  mix,
  mul,
  positive,
  scale,
  splat,
  splatX,
  splatY,
  sub,
  xOf,
  yOf,
  zero,
} from '../core/vector';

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

/** The linear value of each colour byte; none for a texture of floats. */
// @inline
function byteValuesOf(texture: Texture): Span<f32> {
  return texture.format === TexelFormat.Floats ? none<Span<f32>>() : scene.byteValues.from(texture.format << 8);
}

/** Linear RGBA. It takes a texture's fields, so that a caller can load them once for many texels. */
// @inline
function decode(texels: usize, byteValues: Span<f32>, index: i32): v128 {
  if (!isSet(byteValues)) return v128.load(texels + (usize(index) << 4));
  const bytes = load<u32>(texels + (usize(index) << 2));
  const alpha = scene.byteValues[bytes >> 24];
  return f32x4(byteValues[bytes & 255], byteValues[(bytes >> 8) & 255], byteValues[(bytes >> 16) & 255], alpha);
}

// @inline
export function texel(texture: Texture, x: i32, y: i32): v128 {
  assert(isIndex(x, texture.width) && isIndex(y, texture.height), 'a texel lies in its texture');
  return decode(texture.texels, byteValuesOf(texture), y * texture.width + x);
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
  assert(u >= 0 && u <= 1 && v >= 0 && v <= 1, 'texture coordinates are wrapped');
  const x = u * f32(texture.width) + 0.5;
  const y = v * f32(texture.height) + 0.5;
  const right = i32(x);
  const bottom = i32(y);
  const x0 = wrapTexel(right - 1, texture.width, wrapU);
  const x1 = wrapTexel(right, texture.width, wrapU);
  const row0 = wrapTexel(bottom - 1, texture.height, wrapV) * texture.width;
  const row1 = wrapTexel(bottom, texture.height, wrapV) * texture.width;
  const texels = texture.texels;
  const values = byteValuesOf(texture);
  const above = mix(decode(texels, values, row0 + x0), decode(texels, values, row0 + x1), x - f32(right));
  const below = mix(decode(texels, values, row1 + x0), decode(texels, values, row1 + x1), x - f32(right));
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

/** The nearest integers, which adding 2²³ leaves in the low bits. A saturating conversion is much slower. */
// @inline
function rounded(values: v128): v128 {
  return v128.and(add(values, splat(8388608)), i32x4.splat(0xfff));
}

// @inline
function storeTexel(job: MipJob, texture: Texture, index: usize, value: v128): void {
  if (texture.format === TexelFormat.Floats) {
    v128.store(texture.texels + (index << 4), value);
    return;
  }
  const words = rounded(scale(value, 255));
  const halves = i16x8.narrow_i32x4_s(words, words);
  const target = texture.texels + (index << 2);
  v128.store32_lane(target, i8x16.narrow_i16x8_u(halves, halves), 0);
  if (texture.format === TexelFormat.Bytes) return;
  const steps = rounded(scale(f32x4.sqrt(positive(value)), 4095));
  store<u8>(target, job.srgbBytes[i32x4.extract_lane(steps, 0)]);
  store<u8>(target, job.srgbBytes[i32x4.extract_lane(steps, 1)], 1);
  store<u8>(target, job.srgbBytes[i32x4.extract_lane(steps, 2)], 2);
}

/**
 * An odd side of 2m - 1 texels shrinks to m. Coarse texel i then covers i/m of fine texel 2i - 1, all of 2i,
 * and the part of 2i + 1 that the next one leaves. This is 1/m, or 0 for an even side.
 */
// @inline
function driftOf(fine: i32, coarse: i32): f32 {
  return f32(fine & 1) / f32(coarse);
}

/** Halves a row's width. The sums are not yet divided by their weights. */
function shrinkRow(fine: Texture, y: i32, width: i32, sums: Span<v128>): void {
  const texels = fine.texels;
  const values = byteValuesOf(fine);
  const drift = driftOf(fine.width, width);
  const first = y * fine.width;
  const last = first + fine.width - 1;
  let carried = zero();
  for (let x = 0; x < width; x++) {
    const shared = decode(texels, values, min(first + 2 * x + 1, last));
    const sum = add(add(carried, decode(texels, values, first + 2 * x)), shared);
    carried = scale(shared, f32(x + 1) * drift);
    sums[x] = sub(sum, carried);
  }
}

/** Row `y` of the coarse level, from three shrunk rows of the fine one. */
function storeRow(job: MipJob, fine: Texture, y: i32, before: Span<v128>, own: Span<v128>, after: Span<v128>): void {
  const coarse = changetype<Texture>(fine.coarser);
  const width = coarse.width;
  const drift = driftOf(fine.height, coarse.height);
  const share = f32(1) / ((2 - drift) * (2 - driftOf(fine.width, width)));
  for (let x = 0; x < width; x++) {
    const sum = addScaled(addScaled(own[x], before[x], f32(y) * drift), after[x], greatest(0, 1 - f32(y + 1) * drift));
    storeTexel(job, coarse, usize(y * width + x), scale(sum, share));
  }
}

/** Fills one texture's mip chain, averaging in linear light. A call for each row lets the optimized code take over. */
export function buildMips(job: MipJob, item: i32): void {
  const widest = (job.textures[item].width + 1) >> 1;
  const own = scratchSpan<v128>(widest);
  let before = scratchZeros<v128>(widest);
  let after = scratchSpan<v128>(widest);
  for (let fine = job.textures[item]; fine.coarser; fine = changetype<Texture>(fine.coarser)) {
    const coarse = changetype<Texture>(fine.coarser);
    for (let y = 0; y < coarse.height; y++) {
      shrinkRow(fine, 2 * y, coarse.width, own);
      shrinkRow(fine, min(2 * y + 1, fine.height - 1), coarse.width, after);
      storeRow(job, fine, y, before, own, after);
      const spare = before;
      before = after;
      after = spare;
    }
  }
}
