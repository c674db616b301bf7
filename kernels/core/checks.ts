// What assertions ask of values. `assert` statements are compiled into the checked build alone.
import { lengthSquared, splat, withW, zero } from './vector';

/** Of the first three lanes. */
export function isFiniteVector(v: v128): bool {
  return i32x4.all_true(f32x4.lt(f32x4.abs(withW(v, 0)), splat(Infinity)));
}

/** Finite and not negative, as radiance, albedo and throughput are. */
export function isColor(v: v128): bool {
  return isFiniteVector(v) && i32x4.all_true(f32x4.ge(withW(v, 0), zero()));
}

/** Loose enough for the rounding of a long chain of reflections. */
export function isUnit(v: v128): bool {
  return abs<f32>(lengthSquared(v) - 1) < 2e-3;
}

export function isProbability(value: f32): bool {
  return value >= 0 && value <= 1;
}

export function isIndex(index: i32, count: i32): bool {
  return index >= 0 && index < count;
}
