// An à-trous filter over a tile's rows, guided by their positions, their normals and the noise that is left.
// Taps count in opposite pairs, so a linear ramp passes unchanged and does not stop the filter.
import { Records, Span } from '../core/arrays';
import { greatest, least } from '../core/scalar';
import { spares, sums3 } from '../core/transpose';
import {
  add,
  div,
  dot,
  HUGE,
  lower,
  min4,
  mix,
  mul,
  scale,
  splat,
  sub,
  sum4,
  vec3,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { ABSENT, Tile } from '../gather/tile';
import { likeness, tapAt, weightedSum } from './neighbours';

@unmanaged
export class FilterJob {
  tile: Tile;
  /** For each band, its rows' colours with the variance of their brightness in the spare lane, or `ABSENT`. */
  sources: Span<Span<v128>>;
  targets: Span<Span<v128>>;
  bandCount: i32;
  /** The distance between taps, in cells. */
  step: i32;
  /** A pair is left out once its squared difference is this many times the variance. */
  tolerance: f32;
  /** Lines for each item. */
  batch: i32;
}

/** An outlier's variance is at least this share of its squared difference from the nearest pair. */
const OUTLIER_VARIANCE: f32 = 0.25;
/** In variances of the neighbourhood. What stands out further is a detail, however small. */
const OUTLIER_LIMIT: f32 = 3;

function filterRow(job: FilterJob, index: i32, x: i32, y: i32): void {
  const tile = job.tile;
  const rows = tile.rows;
  const centre = rows[index];
  const step = job.step;
  const inverseReach = f32(1) / (centre.footprint * f32(step) + 1e-20);
  // Tap i of the first four lies opposite tap i of the second four.
  const a0 = tapAt(tile, x - step, y, centre, inverseReach);
  const a1 = tapAt(tile, x, y - step, centre, inverseReach);
  const a2 = tapAt(tile, x - step, y - step, centre, inverseReach);
  const a3 = tapAt(tile, x + step, y - step, centre, inverseReach);
  const b0 = tapAt(tile, x + step, y, centre, inverseReach);
  const b1 = tapAt(tile, x, y + step, centre, inverseReach);
  const b2 = tapAt(tile, x + step, y + step, centre, inverseReach);
  const b3 = tapAt(tile, x - step, y + step, centre, inverseReach);
  const surfaceA = likeness(tile, centre, rows[a0], rows[a1], rows[a2], rows[a3], inverseReach);
  const surfaceB = likeness(tile, centre, rows[b0], rows[b1], rows[b2], rows[b3], inverseReach);

  // Light changes quickly where the surface does, so there a difference is more likely to be real.
  const openness = sum4(add(surfaceA, surfaceB)) / 8;
  const tolerance = job.tolerance * (0.4 + openness * openness * 0.6);

  for (let band = 0; band < job.bandCount; band++) {
    const values = job.sources[band];
    const own = values[index];
    if (wOf(own) < 0) {
      job.targets[band][index] = own;
      continue;
    }
    const variancesA = spares(values[a0], values[a1], values[a2], values[a3]);
    const variancesB = spares(values[b0], values[b1], values[b2], values[b3]);
    const likeA = v128.and(surfaceA, f32x4.ge(variancesA, zero()));
    const likeB = v128.and(surfaceB, f32x4.ge(variancesB, zero()));
    const likeBoth = add(likeA, likeB);
    const shareA = div(likeA, add(likeBoth, splat(1e-6)));
    const shareB = div(likeB, add(likeBoth, splat(1e-6)));
    // A tap without its opposite is biased on a ramp, the more so the further off it is.
    const paired = scale(lower(likeA, likeB), 2);
    const kernel = mul(mix(paired, likeBoth, step < 4 * tile.spacing ? 1 : 0.5), f32x4(0.5, 0.5, 0.25, 0.25));
    const pairVariances = add(mul(mul(shareA, shareA), variancesA), mul(mul(shareB, shareB), variancesB));
    // A row's own variance is itself noisy, so the test uses that of the neighbourhood.
    const around = sum4(mul(kernel, add(mul(shareA, variancesA), mul(shareB, variancesB))));
    const pooled = (wOf(own) + around) / (sum4(kernel) + 1);
    if (pooled === 0) {
      job.targets[band][index] = own;
      continue;
    }
    const meansA = mul(shareA, sums3(values[a0], values[a1], values[a2], values[a3]));
    const means = add(meansA, mul(shareB, sums3(values[b0], values[b1], values[b2], values[b3])));
    const differences = scale(sub(means, splat(dot(own, vec3(1, 1, 1)))), 1.0 / 3.0);
    const squares = mul(differences, differences);
    // A feature runs in some direction. A row that differs from the pairs in all of them is an outlier.
    const outlying = min4(v128.bitselect(squares, splat(HUGE), f32x4.gt(likeBoth, splat(0.2))));
    // A row whose samples all came back empty shows no variance, however wrong it is.
    const limit = dot(own, vec3(1, 1, 1)) > 0 ? pooled * OUTLIER_LIMIT : HUGE;
    const ownVariance = greatest(wOf(own), outlying < HUGE ? least(outlying * OUTLIER_VARIANCE, limit) : 0);
    const allowed = scale(add(splat(greatest(pooled, ownVariance)), pairVariances), tolerance);
    const excess = lower(splat(1), div(squares, allowed));
    const agreement = sub(splat(1), mul(excess, excess));
    const weights = mul(kernel, mul(agreement, agreement));
    const total = sum4(weights) + 1;
    const fromA = weightedSum(mul(weights, shareA), values[a0], values[a1], values[a2], values[a3]);
    const fromB = weightedSum(mul(weights, shareB), values[b0], values[b1], values[b2], values[b3]);
    // After the first pass the taps share samples, so averaging them gains less than if they were independent.
    const overlap: f32 = step === tile.spacing ? 1 : 2 - 1 / total;
    const variance = ((ownVariance + sum4(mul(mul(weights, weights), pairVariances))) * overlap) / (total * total);
    job.targets[band][index] = withW(scale(add(own, add(fromA, fromB)), 1 / total), variance);
  }
}

export function filterLines(job: FilterJob, item: i32): void {
  const tile = job.tile;
  for (let y = item * job.batch, end = min(y + job.batch, tile.height); y < end; y++) {
    for (let x = 0; x < tile.width; x++) {
      if (!tile.isLit(tile.left + x, tile.top + y)) continue;
      let index = y * tile.width + x;
      do {
        if (tile.rows[index].isUsed) filterRow(job, index, x, y);
        else for (let band = 0; band < job.bandCount; band++) job.targets[band][index] = ABSENT;
        index = tile.rows[index].next;
      } while (index !== 0);
    }
  }
}

@unmanaged
export class ClearJob {
  band: Span<v128>;
  count: i32;
}

/** Each item marks every row of one band as absent. */
export function clearBand(jobs: Records<ClearJob>, item: i32): void {
  const band = jobs[item].band;
  for (let i = 0, count = jobs[item].count; i < count; i++) band[i] = ABSENT;
}
