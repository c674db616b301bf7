// Reductions over four vectors at once, each giving one lane of the result.
import { add } from './vector';

// @inline
export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

// @inline
export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

/** The sum of the first three lanes of each of four vectors. */
// @inline
export function sums3(a: v128, b: v128, c: v128, d: v128): v128 {
  const ac = lowHalves(a, c);
  const bd = lowHalves(b, d);
  return add(add(lowHalves(ac, bd), highHalves(ac, bd)), lowHalves(highHalves(a, c), highHalves(b, d)));
}

/** The spare lane of each of four vectors. */
// @inline
export function spares(a: v128, b: v128, c: v128, d: v128): v128 {
  return highHalves(highHalves(a, c), highHalves(b, d));
}

// @inline
export function sums4(a: v128, b: v128, c: v128, d: v128): v128 {
  const ac = add(lowHalves(a, c), highHalves(a, c));
  const bd = add(lowHalves(b, d), highHalves(b, d));
  return add(lowHalves(ac, bd), highHalves(ac, bd));
}
