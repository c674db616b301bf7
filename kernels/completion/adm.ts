// Nonnegative matrix completion by the alternating direction method (Xu, Yin, Wen and Zhang 2012).
// Z is never formed: it is XY + S, where S is the residual on the known entries.
import { isSet, Span } from '../core/arrays';
import { hashPair, uniform } from '../core/random';
import { greatest, square } from '../core/scalar';
import { releaseScratch, scratchMark, scratchSpan, scratchZeros } from '../core/thread';
import { add, addScaled, positive, scale, sub, sum4 } from '../core/vector';
import { invertShifted } from './inverse';
import { crossProduct, gatherRows, scatterRow, subtractDots } from './products';

/** The penalties below suit known entries of this 2-norm. */
const NORM: f64 = 2.5e5;
const PENALTY: f32 = 50;
const GAMMA: f32 = 1.618;
/** The residual does not fall steadily, so it must stall this many times in a row. */
const STALLS = 3;
/** In `startFromX`, a column's mean counts as this many entries in each patch, for the patches that have none. */
const MEAN_WEIGHT: f32 = 0.08;

/** M ≈ XY. Y is kept transposed, so that both factors have rows of `stride` floats. */
@unmanaged
export class Factorization {
  rows: i32;
  columns: i32;
  rank: i32;
  stride: i32;
  seed: u32;
  /** It stops when the relative residual, or the change in it, is below this. */
  tolerance: f32;
  /** Row i's known entries are [rowStarts[i], rowStarts[i + 1]). */
  rowStarts: Span<i32>;
  /** For each entry, its column times `stride`. Three zeros follow. */
  places: Span<i32>;
  /** `start` scales them in place. */
  values: Span<f32>;
  /** Optional: for each entry, the share of its column that is unknown. See `noteResidual`. */
  unknownShares: Span<f32>;
  /** X then Y, U then V, and Λ/α then Π/β: each has `rows + columns` rows. */
  factors: Span<f32>;
  clamped: Span<f32>;
  multipliers: Span<f32>;
  /** Turns XY back into the units of the given values. */
  unit: f64;
  /** The relative residual before the last iteration. */
  residual: f32;
  iterations: i32;
  stalls: i32;

  @inline
  get isDone(): bool {
    return this.stalls >= STALLS;
  }

  @inline
  get y(): Span<f32> {
    return this.factors.from(this.rows * this.stride);
  }

  @inline
  get knownCount(): i32 {
    return this.rowStarts[this.rows];
  }

  /** Starts from random factors whose product has each column's mean in all its rows. */
  start(): void {
    this.factors.clear((this.rows + this.columns) * this.stride);
    if (this.normalise()) this.spreadMeans(this.knownCount);
    this.resetConstraints();
  }

  /** Starts from the X in `factors`, whose rows add up to 1. Y gets each column's means under those weights. */
  startFromX(): void {
    this.y.clear(this.columns * this.stride);
    if (this.normalise()) this.averagePatches();
    this.resetConstraints();
  }

  /** Scales the values to `NORM`. Returns false if they are all zero, which leaves nothing to solve. */
  private normalise(): bool {
    const count = this.knownCount;
    let squares: f64 = 0;
    for (let e = 0; e < count; e++) squares += f64(this.values[e]) * f64(this.values[e]);
    this.unit = sqrt(squares) / NORM;
    this.iterations = 0;
    this.residual = 0;
    this.stalls = squares > 0 ? 0 : STALLS;
    for (let e = 0; squares > 0 && e < count; e++) this.values[e] = f32(f64(this.values[e]) / this.unit);
    return squares > 0;
  }

  private resetConstraints(): void {
    const size = (this.rows + this.columns) * this.stride;
    this.multipliers.clear(size);
    memory.copy(changetype<usize>(this.clamped), changetype<usize>(this.factors), usize(size) << 2);
  }

  private averagePatches(): void {
    const mark = scratchMark();
    const stride = this.stride;
    const weights = scratchZeros<f32>(this.columns * stride);
    const ones = scratchSpan<f32>(this.columns);
    for (let j = 0; j < this.columns; j++) ones[j] = 1;
    for (let i = 0; i < this.rows; i++) {
      const first = this.rowStarts[i];
      const count = this.rowStarts[i + 1] - first;
      const row = this.factors.from(i * stride);
      scatterRow(this.y, this.values.from(first), row, this.places.from(first), count, stride);
      scatterRow(weights, ones, row, this.places.from(first), count, stride);
    }
    // Gives the entries of X and Y about the same size.
    const level = f32(sqrt(NORM / sqrt(f64(this.knownCount))));
    for (let at = 0; at < this.columns * stride; at += stride) {
      const row = this.y.from(at);
      let sum: f32 = 0;
      let count: f32 = 0;
      for (let k = 0; k < this.rank; k++) {
        sum += row[k];
        count += weights[at + k];
      }
      const prior = (MEAN_WEIGHT * sum) / greatest(1, count);
      for (let k = 0; k < this.rank; k++) row[k] = (row[k] + prior) / ((weights[at + k] + MEAN_WEIGHT) * level);
    }
    for (let i = 0; i < this.rows * stride; i++) this.factors[i] *= level;
    releaseScratch(mark);
  }

  private spreadMeans(count: i32): void {
    const stride = this.stride;
    const y = this.y;
    // Until it is filled, a row of Y holds the sum and the number of its column's entries.
    for (let e = 0; e < count; e++) {
      y[this.places[e]] += this.values[e];
      y[this.places[e] + 1] += 1;
    }
    // Gives the entries of X and Y about the same size.
    const level = f32(sqrt(NORM / sqrt(f64(count)) / f64(this.rank)));
    for (let i = 0; i < this.rows; i++) for (let k = 0; k < this.rank; k++) this.factors[i * stride + k] = level;
    for (let j = 0; j < this.columns; j++) {
      const row = y.from(j * stride);
      const mean = row[0] / greatest(1, row[1]);
      row[1] = 0;
      let sum: f32 = 0;
      for (let k = 0; k < this.rank; k++) {
        row[k] = 1 - uniform(hashPair(this.seed, j), k);
        sum += row[k];
      }
      for (let k = 0; k < this.rank; k++) row[k] *= mean / (sum * level);
    }
  }

  /** One iteration. The appendix's updates of X and Y are rearranged into steps from the old values. */
  iterate(): void {
    const mark = scratchMark();
    const rank = this.rank;
    const stride = this.stride;
    const x = this.factors;
    const y = this.y;
    const alpha = (PENALTY * f32(max(this.rows, this.columns))) / f32(rank);
    const beta = (alpha * f32(this.columns)) / f32(this.rows);
    const inOrder = scratchSpan<i32>(rank);
    for (let k = 0; k < rank; k++) inOrder[k] = k * stride;
    const inverse = scratchSpan<f32>(stride * stride);
    const pull = scratchSpan<f32>(stride);
    const residuals = scratchSpan<f32>(this.columns + 4);
    const retreats = scratchSpan<f32>(this.rows * stride);
    const pulls = scratchZeros<f32>(this.columns * stride);

    // X′ = X + (SYᵀ + α(U − X) − Λ)(YYᵀ + αI)⁻¹, and on the way X′ᵀS.
    crossProduct(inverse, y, y, this.columns, stride);
    invertShifted(inverse, alpha, rank, stride);
    let squares: f64 = 0;
    let excess: f64 = 0;
    for (let i = 0; i < this.rows; i++) {
      const first = this.rowStarts[i];
      const count = this.rowStarts[i + 1] - first;
      const places = this.places.from(first);
      const row = x.from(i * stride);
      const retreat = retreats.from(i * stride);
      subtractDots(residuals, this.values.from(first), row, y, places, count, stride);
      squares += f64(sumOfSquares(residuals, count));
      if (isSet(this.unknownShares)) excess += f64(excessOverNoise(residuals, this.unknownShares.from(first), count));
      for (let k = 0; k < stride; k += 4) {
        pull.setLanes(k, scale(this.towardClamped(i * stride + k), alpha));
        retreat.setLanes(k, row.lanes(k));
      }
      gatherRows(pull, residuals, y, places, count, stride);
      gatherRows(row, pull, inverse, inOrder, rank, stride);
      for (let k = 0; k < stride; k += 4) retreat.setLanes(k, sub(retreat.lanes(k), row.lanes(k)));
      scatterRow(pulls, residuals, row, places, count, stride);
    }

    // Y′ = Y + (X′ᵀX′ + βI)⁻¹(X′ᵀ(X − X′)Y + X′ᵀS + β(V − Y) − Π).
    const drift = scratchSpan<f32>(stride * stride);
    crossProduct(drift, retreats, x, this.rows, stride);
    crossProduct(inverse, x, x, this.rows, stride);
    invertShifted(inverse, beta, rank, stride);
    for (let at = 0; at < this.columns * stride; at += stride) {
      for (let k = 0; k < stride; k += 4) {
        pull.setLanes(k, addScaled(pulls.lanes(at + k), this.towardClamped(this.rows * stride + at + k), beta));
      }
      gatherRows(pull, y.from(at), drift, inOrder, rank, stride);
      gatherRows(y.from(at), pull, inverse, inOrder, rank, stride);
    }

    this.project();
    this.noteResidual(f32(sqrt(squares) / NORM), excess < 0);
    releaseScratch(mark);
  }

  /** U − X − Λ/α, or the same for Y. */
  @inline
  private towardClamped(at: i32): v128 {
    return sub(sub(this.clamped.lanes(at), this.factors.lanes(at)), this.multipliers.lanes(at));
  }

  /** The updates of U, V, Λ and Π. */
  private project(): void {
    for (let at = 0, end = (this.rows + this.columns) * this.stride; at < end; at += 4) {
      const factor = this.factors.lanes(at);
      const multiplier = this.multipliers.lanes(at);
      const clamped = positive(add(factor, multiplier));
      this.clamped.setLanes(at, clamped);
      this.multipliers.setLanes(at, flushTiny(addScaled(multiplier, sub(factor, clamped), GAMMA)));
      this.factors.setLanes(at, flushTiny(factor));
    }
  }

  /**
   * Besides stalling, the discrepancy principle ends it: once the rows' sums miss by no more than the choice of
   * entries explains, further iterations would fit that noise.
   */
  private noteResidual(residual: f32, isWithinNoise: bool): void {
    const stalled = residual < this.tolerance || abs<f32>(residual - this.residual) < this.tolerance;
    this.stalls = isWithinNoise ? STALLS : stalled ? this.stalls + 1 : 0;
    this.residual = residual;
    this.iterations++;
  }
}

/** Values that die away would end as denormals, which are slow. */
// @inline
function flushTiny(v: v128): v128 {
  return v128.and(v, f32x4.gt(f32x4.abs(v), f32x4.splat(1e-12)));
}

// @inline
function sumOfSquares(values: Span<f32>, count: i32): f32 {
  let lanes = f32x4.splat(0);
  let e = 0;
  for (; e + 4 <= count; e += 4) lanes = add(lanes, f32x4.mul(values.lanes(e), values.lanes(e)));
  let sum = sum4(lanes);
  for (; e < count; e++) sum += square(values[e]);
  return sum;
}

/** The square of a row's summed residuals, less the variance that sampling gives that sum. */
// @inline
function excessOverNoise(residuals: Span<f32>, unknownShares: Span<f32>, count: i32): f32 {
  let sum: f32 = 0;
  let variance: f32 = 0;
  for (let e = 0; e < count; e++) {
    sum += residuals[e];
    variance += square(residuals[e]) * unknownShares[e];
  }
  return square(sum) - variance;
}

export function startCompletion(job: Factorization, _item: i32): void {
  job.start();
}

/** Each item is one iteration, so only one thread may run them. */
export function iterateCompletion(job: Factorization, _item: i32): void {
  if (!job.isDone) job.iterate();
}
