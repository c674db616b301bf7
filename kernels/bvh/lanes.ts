// Appends the chosen lanes of a vector to a list, without a branch.

/** For each mask of four bits, the bytes of its lanes, in order. */
// biome-ignore format: a line for each four masks
const SHUFFLES = memory.data<u32>([
  0, 0, 0, 0,  0x03020100, 0, 0, 0,  0x07060504, 0, 0, 0,  0x03020100, 0x07060504, 0, 0,
  0x0b0a0908, 0, 0, 0,  0x03020100, 0x0b0a0908, 0, 0,  0x07060504, 0x0b0a0908, 0, 0,  0x03020100, 0x07060504, 0x0b0a0908, 0,
  0x0f0e0d0c, 0, 0, 0,  0x03020100, 0x0f0e0d0c, 0, 0,  0x07060504, 0x0f0e0d0c, 0, 0,  0x03020100, 0x07060504, 0x0f0e0d0c, 0,
  0x0b0a0908, 0x0f0e0d0c, 0, 0,  0x03020100, 0x0b0a0908, 0x0f0e0d0c, 0,  0x07060504, 0x0b0a0908, 0x0f0e0d0c, 0,  0x03020100, 0x07060504, 0x0b0a0908, 0x0f0e0d0c,
], 16);

/** Writes sixteen bytes at `end`, the lanes of `mask` first, and returns the list's new end. */
// @inline
export function appendLanes(end: usize, values: v128, mask: i32): usize {
  v128.store(end, i8x16.swizzle(values, v128.load(usize(mask) << 4, SHUFFLES)));
  return end + (usize(popcnt(mask)) << 2);
}

/** The addresses of the four lanes of the vector at `address`. */
// @inline
export function laneAddresses(address: usize): v128 {
  return i32x4.add(i32x4.splat(i32(address)), i32x4(0, 4, 8, 12));
}
