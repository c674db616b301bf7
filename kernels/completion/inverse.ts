import { Span } from '../core/arrays';
import { releaseScratch, scratchMark, scratchSpan } from '../core/thread';

/**
 * Replaces the first `rank` rows and columns of a Gram matrix G by (G + shift·I)⁻¹, by Gauss–Jordan elimination in
 * double precision. The matrix is positive definite, so it needs no pivoting.
 */
export function invertShifted(gram: Span<f32>, shift: f32, rank: i32, stride: i32): void {
  const mark = scratchMark();
  const work = scratchSpan<f64>(rank * stride);
  for (let i = 0; i < rank * stride; i++) work[i] = f64(gram[i]);
  for (let k = 0; k < rank; k++) work[k * stride + k] += f64(shift);
  for (let k = 0; k < rank; k++) {
    const pivotRow = work.from(k * stride);
    const inverse = f64x2.splat(1 / pivotRow[k]);
    pivotRow[k] = 1;
    for (let l = 0; l < rank; l += 2) pivotRow.setLanes(l, f64x2.mul(pivotRow.lanes(l), inverse));
    for (let i = 0; i < rank; i++) {
      if (i === k) continue;
      const row = work.from(i * stride);
      const factor = f64x2.splat(row[k]);
      row[k] = 0;
      for (let l = 0; l < rank; l += 2) row.setLanes(l, f64x2.sub(row.lanes(l), f64x2.mul(pivotRow.lanes(l), factor)));
    }
  }
  for (let i = 0; i < rank * stride; i++) gram[i] = f32(work[i]);
  releaseScratch(mark);
}
