// Decides how many rays each column gets: in proportion to its deviation, until the slice meets its tolerance.
// Each round is an unbiased estimate of its own, and is a held-out test of the model that planned it.
import { clamp, greatest, least, square } from '../core/scalar';
import { brightness, wOf, xOf, yOf, zOf } from '../core/vector';
import { MAX_FIT } from './column';
import { Cut } from './cut';
import { WeaveJob } from './job';
import { Samples } from './samples';

/** Hidden columns together get at most this many rays for each that the others get. */
const HIDDEN_SHARE: f32 = 0.3;
/** The share of the rays that the pilot asks for which is spent before the first check. */
const FIRST_SHARE: f32 = 0.35;
/** No more than these, since one long round is better stratified than two short ones. */
const FIRST_RAYS: f32 = 4;
/** A further round is made only if it would add this share of rays. */
const WORTHWHILE: f32 = 0.3;
/** The pilot's prediction counts as this many samples. */
const PILOT_WEIGHT: f32 = 8;
const FEWEST_RAYS: f32 = 0.02;
/** A first round of fewer rays than this is not worth keeping apart from the second. */
const MIN_FIRST_RAYS: f32 = 1.5;
/** While the model is refitted between rounds, the pilot's visibility counts as this many samples. */
const REFIT_WEIGHT: f32 = 4;
/** A slice counts as directly lit from this share of its light. */
const DIRECT_SHARE: f32 = 0.15;
export const MAX_ROUNDS = 3;

function limitHiddenColumns(cut: Cut): void {
  let hidden: f32 = 0;
  let seen: f32 = 0;
  for (let j = 0; j < cut.count; j++) {
    if (cut.columns[j].isHidden) hidden += cut.columns[j].deviation;
    else seen += cut.columns[j].deviation;
  }
  if (hidden <= seen * HIDDEN_SHARE || seen === 0) return;
  for (let j = 0; j < cut.count; j++) {
    if (cut.columns[j].isHidden) cut.columns[j].deviation *= (seen * HIDDEN_SHARE) / hidden;
  }
}

function sumDeviations(cut: Cut, first: i32, end: i32): f32 {
  let sum: f32 = 0;
  for (let j = first; j < end; j++) sum += cut.columns[j].deviation;
  return sum;
}

/** Shares about `rays` for each row, and at least `fewest`, among the columns in [first, end). */
function sampleBand(samples: Samples, first: i32, end: i32, rays: f32, fewest: f32): f32 {
  const cut = samples.cut;
  const sum = sumDeviations(cut, first, end);
  if (!(sum > 0)) return 0;
  const spent = samples.beginLines(rays, fewest);
  for (let j = first; j < end; j++) {
    if (cut.columns[j].deviation > sum * 1e-12) samples.take(cut.columns[j], cut.columns[j].deviation / sum);
  }
  samples.flush();
  return spent;
}

/** Blends the pilot's deviations with the scatter of the samples about the fitted model. */
function reassess(cut: Cut): void {
  for (let j = 0; j < cut.count; j++) {
    const column = cut.columns[j];
    const moments = column.moments;
    const prior = column.size * REFIT_WEIGHT;
    const modelled = wOf(column.sums) * column.node.brightness;
    const fitted = least(MAX_FIT, (brightness(column.sums) + prior * column.visibility) / (modelled + prior));
    const residual = greatest(0, xOf(moments) - fitted * (2 * yOf(moments) - fitted * zOf(moments)));
    column.deviation = sqrt<f32>((residual + square(column.deviation) * PILOT_WEIGHT) / (wOf(moments) + PILOT_WEIGHT));
  }
}

/**
 * The rays that meet the tolerance, while those are few. A slice that would need many is not worth them all:
 * a picture's mean error is least, for its rays, if they grow with the cube root of that need.
 */
function raysFor(job: WeaveJob, deviationOverAllowed: f32): f32 {
  const needed = square(deviationOverAllowed);
  const rays = needed > job.ampleRays ? job.ampleRays * Mathf.cbrt(needed / job.ampleRays) : needed;
  return clamp(rays, job.leastRays, job.mostRays);
}

/** A thin shadow that the pilot missed needs a ray on each of its rows. */
function isDirectlyLit(cut: Cut, directCount: i32): bool {
  let level: f32 = 0;
  for (let j = 0; j < directCount; j++) level += cut.columns[j].mean * cut.columns[j].visibility;
  return level > cut.level * DIRECT_SHARE;
}

/**
 * Samples until a row's deviation is within `allowed`, or the rays run out. The first `directCount` columns are
 * direct light. Returns the samples for each row.
 */
export function sampleToTolerance(job: WeaveJob, samples: Samples, directCount: i32, allowed: f32): f32 {
  const cut = samples.cut;
  limitHiddenColumns(cut);
  let spent: f32 = 0;
  let promised: f32 = 0;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (round > 0) reassess(cut);
    const direct = sumDeviations(cut, 0, directCount);
    const sum = direct + sumDeviations(cut, directCount, cut.count);
    if (!(sum > 0)) break;
    let rays = greatest(promised, raysFor(job, sum / allowed) - spent);
    if (promised === 0 && rays <= spent * WORTHWHILE) break;
    // Stopping after a quiet first round would favour the rounds that missed something, so a second is promised.
    promised = round === 0 && rays * FIRST_SHARE >= MIN_FIRST_RAYS ? least(FIRST_RAYS, rays * FIRST_SHARE) : 0;
    if (promised > 0) rays = promised;

    samples.beginRound(rays);
    const leastDirect: f32 = round === 0 && isDirectlyLit(cut, directCount) ? 1 : FEWEST_RAYS;
    spent += sampleBand(samples, 0, directCount, (rays * direct) / sum, leastDirect);
    spent += sampleBand(samples, directCount, cut.count, (rays * (sum - direct)) / sum, FEWEST_RAYS);
  }
  return spent;
}
