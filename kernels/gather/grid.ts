// Hashed grids over surfaces. A cell holds the points that lie in one cube and face one of six ways.
import { reserve, Span } from '../core/arrays';
import { hash } from '../core/random';
import { greatest, least, roughLog2 } from '../core/scalar';
import { add, lengthSquared, longestAxis, scale, splat, sub } from '../core/vector';

/** Never 0. `level` keeps grids of different sizes apart. */
export function cellKey(position: v128, normal: v128, inverseSize: f32, level: i32): u32 {
  // The odd offset keeps walls at round coordinates off the cells' borders.
  const cell = i32x4.trunc_sat_f32x4_s(f32x4.floor(add(scale(position, inverseSize), splat(0.37))));
  const axis = longestAxis(f32x4.abs(normal));
  const facing = 2 * axis + ((i32x4.bitmask(normal) >> axis) & 1);
  const across = hash(i32x4.extract_lane(cell, 0) * 0x8da6b343 + i32x4.extract_lane(cell, 1) * 0x2c1b3c6d + level);
  return hash(across + i32x4.extract_lane(cell, 2) * 0x297a2d39 + facing * 0x68e31da4) | 0x80000000;
}

const COARSE: f32 = 3;

/** Counts points for each unit of area. Cells that collide share a counter, which is rare and harmless. */
@unmanaged
export class DensityGrid {
  centre: v128;
  /** Cells have this size within `reach` of the centre, and grow with the distance beyond. */
  cellSize: f32;
  reach: f32;
  counts: Span<i32>;
  mask: u32;

  @inline
  private levelAt(position: v128): i32 {
    const squared = lengthSquared(sub(position, this.centre)) / (this.reach * this.reach);
    return i32(least(24, roughLog2(greatest(1, squared * 4)) * 0.5));
  }

  @inline
  private counter(position: v128, normal: v128, size: f32, level: i32): Span<i32> {
    return this.counts.from(cellKey(position, normal, 1 / size, level) & this.mask);
  }

  count(position: v128, normal: v128): void {
    const level = this.levelAt(position);
    const size = this.cellSize * f32(1 << level);
    reserve(this.counter(position, normal, size, 2 * level), 1);
    reserve(this.counter(position, normal, size * COARSE, 2 * level + 1), 1);
  }

  /** Counts a point in open space, which faces no way. */
  countAir(position: v128): void {
    reserve(this.airCounter(position), 1);
  }

  @inline
  airCounter(position: v128): Span<i32> {
    const level = this.levelAt(position);
    return this.counter(position, splat(0), this.cellSize * f32(1 << level), 64 + level);
  }

  @inline
  sizeAt(position: v128): f32 {
    return this.cellSize * f32(1 << this.levelAt(position));
  }

  /** The coarse cell speaks for fine ones that hold only a sliver of surface, or happen to be empty. */
  density(position: v128, normal: v128): f32 {
    const level = this.levelAt(position);
    const size = this.cellSize * f32(1 << level);
    const fine = f32(this.counter(position, normal, size, 2 * level)[0]);
    const coarse = f32(this.counter(position, normal, size * COARSE, 2 * level + 1)[0]);
    return greatest(fine, (coarse * 0.7) / (COARSE * COARSE)) / (size * size);
  }
}
