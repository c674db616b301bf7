// Appends the chosen lanes of a vector to a list or a stack, with few branches.
import { CHILDREN } from './layout';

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

/** An entry of a depth-first stack: a child, and the distance to its box. */
export const ENTRY_BYTES: usize = 8;

/**
 * Returns the nearest of the children in `met`, and writes an entry for each of the others from `top` on.
 * `distances` is room for a vector.
 */
// @inline
export function stackFartherChildren(parent: usize, met: i32, near: v128, distances: usize, top: usize): usize {
  const first = usize(ctz(met)) << 2;
  let node = load<usize>(parent + first, CHILDREN);
  met &= met - 1;
  if (met === 0) return node;
  v128.store(distances, near);
  let nearest = load<u32>(distances + first);
  do {
    const lane = usize(ctz(met)) << 2;
    const child = load<usize>(parent + lane, CHILDREN);
    // Floats that are not negative compare like their bits.
    const distance = load<u32>(distances + lane);
    const closer = distance < nearest;
    store<usize>(top, select<usize>(node, child, closer));
    store<u32>(top, select<u32>(nearest, distance, closer), 4);
    node = select<usize>(child, node, closer);
    nearest = select<u32>(distance, nearest, closer);
    top += ENTRY_BYTES;
    met &= met - 1;
  } while (met !== 0);
  return node;
}
