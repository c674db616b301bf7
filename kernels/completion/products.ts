// Products of tall, thin matrices. A row has `stride` floats: 8, or a multiple of 16, which fill four registers.
import { Span } from '../core/arrays';
import { sums4 } from '../core/transpose';
import { add, mul, sub, zero } from '../core/vector';

// @inline
export function strideFor(rank: i32): i32 {
  return rank <= 8 ? 8 : (rank + 15) & ~15;
}

// @inline
function splatAt(values: Span<f32>, index: i32): v128 {
  return v128.load_splat<f32>(changetype<usize>(values.from(index)));
}

/** Vector `index` of a row. A constant offset costs no instruction. */
// @inline
function part(row: Span<f32>, index: i32): v128 {
  const address = changetype<usize>(row);
  if (index === 0) return v128.load(address);
  return index === 1 ? v128.load(address, 16) : index === 2 ? v128.load(address, 32) : v128.load(address, 48);
}

// @inline
function blockProducts(row: Span<f32>, a: v128, b: v128, c: v128, d: v128, wide: bool): v128 {
  const low = add(mul(a, part(row, 0)), mul(b, part(row, 1)));
  return wide ? add(low, add(mul(c, part(row, 2)), mul(d, part(row, 3)))) : low;
}

/**
 * result[e] = values[e] − vector · (the row of `matrix` that starts at starts[e]).
 * It works four at a time: `starts` must be valid, and `result` spare, for three places past `count`.
 */
export function subtractDots(
  result: Span<f32>,
  values: Span<f32>,
  vector: Span<f32>,
  matrix: Span<f32>,
  starts: Span<i32>,
  count: i32,
  stride: i32,
): void {
  const wide = stride > 8;
  for (let block = 0; block < stride; block += 16, values = result) {
    const from = vector.from(block);
    const rows = matrix.from(block);
    const a = part(from, 0);
    const b = part(from, 1);
    const c = wide ? part(from, 2) : a;
    const d = wide ? part(from, 3) : b;
    for (let e = 0; e < count; e += 4) {
      const dots = sums4(
        blockProducts(rows.from(starts[e]), a, b, c, d, wide),
        blockProducts(rows.from(starts[e + 1]), a, b, c, d, wide),
        blockProducts(rows.from(starts[e + 2]), a, b, c, d, wide),
        blockProducts(rows.from(starts[e + 3]), a, b, c, d, wide),
      );
      result.setLanes(e, sub(values.lanes(e), dots));
    }
  }
}

/** sum += Σ weights[e] × (the row of `matrix` that starts at starts[e]). */
export function gatherRows(
  sum: Span<f32>,
  weights: Span<f32>,
  matrix: Span<f32>,
  starts: Span<i32>,
  count: i32,
  stride: i32,
): void {
  const wide = stride > 8;
  for (let block = 0; block < stride; block += 16) {
    const rows = matrix.from(block);
    let a = zero();
    let b = zero();
    let c = zero();
    let d = zero();
    for (let e = 0; e < count; e++) {
      const row = rows.from(starts[e]);
      const weight = splatAt(weights, e);
      a = add(a, mul(weight, part(row, 0)));
      b = add(b, mul(weight, part(row, 1)));
      if (!wide) continue;
      c = add(c, mul(weight, part(row, 2)));
      d = add(d, mul(weight, part(row, 3)));
    }
    addBlock(sum.from(block), a, b, c, d, wide);
  }
}

/** Adds weights[e] × vector to the row of `matrix` that starts at starts[e]. */
export function scatterRow(
  matrix: Span<f32>,
  weights: Span<f32>,
  vector: Span<f32>,
  starts: Span<i32>,
  count: i32,
  stride: i32,
): void {
  const wide = stride > 8;
  for (let block = 0; block < stride; block += 16) {
    const from = vector.from(block);
    const rows = matrix.from(block);
    const a = part(from, 0);
    const b = part(from, 1);
    const c = wide ? part(from, 2) : a;
    const d = wide ? part(from, 3) : b;
    for (let e = 0; e < count; e++) {
      const weight = splatAt(weights, e);
      addBlock(rows.from(starts[e]), mul(weight, a), mul(weight, b), mul(weight, c), mul(weight, d), wide);
    }
  }
}

// @inline
function addBlock(row: Span<f32>, a: v128, b: v128, c: v128, d: v128, wide: bool): void {
  const address = changetype<usize>(row);
  v128.store(address, add(part(row, 0), a));
  v128.store(address, add(part(row, 1), b), 16);
  if (wide) {
    v128.store(address, add(part(row, 2), c), 32);
    v128.store(address, add(part(row, 3), d), 48);
  }
}

/** result = AᵀB, for matrices of `count` rows. Each step fills four rows by eight columns. */
export function crossProduct(result: Span<f32>, a: Span<f32>, b: Span<f32>, count: i32, stride: i32): void {
  for (let k = 0; k < stride; k += 4) {
    for (let l = 0; l < stride; l += 8) {
      let low0 = zero();
      let low1 = zero();
      let low2 = zero();
      let low3 = zero();
      let high0 = zero();
      let high1 = zero();
      let high2 = zero();
      let high3 = zero();
      for (let at = 0, end = count * stride; at < end; at += stride) {
        const weights = changetype<usize>(a.from(at + k));
        const low = part(b.from(at + l), 0);
        const high = part(b.from(at + l), 1);
        let weight = v128.load_splat<f32>(weights);
        low0 = add(low0, mul(weight, low));
        high0 = add(high0, mul(weight, high));
        weight = v128.load_splat<f32>(weights, 4);
        low1 = add(low1, mul(weight, low));
        high1 = add(high1, mul(weight, high));
        weight = v128.load_splat<f32>(weights, 8);
        low2 = add(low2, mul(weight, low));
        high2 = add(high2, mul(weight, high));
        weight = v128.load_splat<f32>(weights, 12);
        low3 = add(low3, mul(weight, low));
        high3 = add(high3, mul(weight, high));
      }
      storeEight(result.from(k * stride + l), low0, high0);
      storeEight(result.from((k + 1) * stride + l), low1, high1);
      storeEight(result.from((k + 2) * stride + l), low2, high2);
      storeEight(result.from((k + 3) * stride + l), low3, high3);
    }
  }
}

// @inline
function storeEight(target: Span<f32>, low: v128, high: v128): void {
  target.setLanes(0, low);
  target.setLanes(4, high);
}
