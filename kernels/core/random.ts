// Random numbers are functions of a seed and a work item, so that no result depends on scheduling.
import { scale } from './vector';

/** 2³² over the golden ratio: its multiples fill the circle of 32-bit integers evenly. */
export const GOLDEN: u32 = 0x9e3779b9;

// @inline
export function hash(value: u32): u32 {
  value = (value ^ (value >> 16)) * 0x7feb352d;
  value = (value ^ (value >> 15)) * 0x846ca68b;
  return value ^ (value >> 16);
}

// @inline
export function hashPair(seed: u32, value: u32): u32 {
  return hash(seed ^ (hash(value + GOLDEN) + (seed << 6)));
}

/** Maps the high bits to [0, 1). */
// @inline
export function toUnit(bits: u32): f32 {
  return f32(i32(bits >> 8)) * f32(1.0 / 16777216.0);
}

// @inline
export function toIndex(bits: u32, count: i32): i32 {
  return i32((u64(bits) * u64(count)) >> 32);
}

// @inline
export function uniform(seed: u32, value: u32): f32 {
  return toUnit(hashPair(seed, value));
}

/** Four independent uniform numbers, of 16 bits each. */
// @inline
export function hashedLanes(seed: u32): v128 {
  const first = hash(seed);
  const halves = i64x2.splat((u64(hash(first + GOLDEN)) << 32) | u64(first));
  return scale(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(halves)), f32(1.0 / 65536.0));
}

/** The R2 lattice (Roberts 2018): the cells whose phase lies in any interval are evenly spread over the plane. */
// @inline
export function latticePhase(x: i32, y: i32): u32 {
  return u32(x) * 0xc13fa9a9 + u32(y) * 0x91e10da5;
}

/** Another even spread, unrelated to `latticePhase`: steps of √2 and √3. */
// @inline
export function secondPhase(x: i32, y: i32): u32 {
  return u32(x) * 0x6a09e667 + u32(y) * 0xbb67ae85;
}

/** Two 2D offsets for a pixel. Shifting a sequence by them interleaves the samples of neighbouring pixels. */
// @inline
export function latticeOffsets(x: i32, y: i32): v128 {
  const phases = i32x4(latticePhase(x, y), secondPhase(x, y), secondPhase(y, x), latticePhase(y, x));
  return scale(f32x4.convert_i32x4_s(i32x4.shr_u(phases, 8)), f32(1.0 / 16777216.0));
}

/** Adds modulo 1 (Cranley and Patterson 1976). */
// @inline
export function shifted(point: v128, offsets: v128): v128 {
  const sum = f32x4.add(point, offsets);
  return f32x4.sub(sum, f32x4.floor(sum));
}

// @inline
function reverseBits(v: v128): v128 {
  const table = i8x16(0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15);
  const nibble = i8x16.splat(15);
  const low = i8x16.swizzle(table, v128.and(v, nibble));
  const high = i8x16.swizzle(table, v128.and(i32x4.shr_u(v, 4), nibble));
  const bytes = v128.or(i32x4.shl(low, 4), high);
  return i8x16.shuffle(bytes, bytes, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
}

/** Each bit is flipped by a hash of the bits below it (Laine and Karras 2011). */
// @inline
function scrambleUpward(v: v128, seeds: v128): v128 {
  v = i32x4.add(v, seeds);
  v = v128.xor(v, i32x4.mul(v, i32x4.splat(0x6c50b47c)));
  v = v128.xor(v, i32x4.mul(v, i32x4.splat(0xb82f1e52)));
  v = v128.xor(v, i32x4.mul(v, i32x4.splat(0xc7afe638)));
  return v128.xor(v, i32x4.mul(v, i32x4.splat(0x8d22f6e6)));
}

// @inline
function foldOddLanes(v: v128, shift: i32, mask: i32): v128 {
  return v128.xor(v, v128.and(i32x4.shr_u(v, shift), i32x4(0, mask, 0, mask)));
}

/** Point `index` of two independent, shuffled and Owen-scrambled 2D Sobol sequences (Burley 2020). */
export function sobolPairs(index: u32, seed: u32): v128 {
  const a = hash(seed);
  const b = hash(a + GOLDEN);
  let bits = reverseBits(scrambleUpward(reverseBits(i32x4.splat(index)), i32x4(a, a, b, b)));
  // Sobol's second dimension is Pascal's triangle modulo 2, which factors into five steps.
  bits = foldOddLanes(bits, 1, 0x55555555);
  bits = foldOddLanes(bits, 2, 0x33333333);
  bits = foldOddLanes(bits, 4, 0x0f0f0f0f);
  bits = foldOddLanes(bits, 8, 0x00ff00ff);
  bits = foldOddLanes(bits, 16, 0x0000ffff);
  bits = reverseBits(scrambleUpward(bits, i32x4(hash(a + 1), hash(a + 2), hash(b + 1), hash(b + 2))));
  return scale(f32x4.convert_i32x4_s(i32x4.shr_u(bits, 8)), f32(1.0 / 16777216.0));
}
