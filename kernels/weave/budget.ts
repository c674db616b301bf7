// Decides how many rays each column gets: in proportion to its deviation, until the slice meets its tolerance.
import { clamp, greatest, least, square } from '../core/scalar';
import { sum3, wOf, xOf, yOf, zOf } from '../core/vector';
import { Cut } from './cut';
import { WeaveJob } from './job';
import { Samples } from './samples';

/** Hidden columns together get at most this many rays for each that the others get. */
const HIDDEN_SHARE: f32 = 0.3;
/** Direct light has sharper features, so filtering takes less of its noise away. */
const DIRECT_BOOST: f32 = 1.5;
/** A slice samples again only if its variance is this much too high. */
const SLACK: f32 = 1.5;
/** The pilot's prediction counts as this many samples. */
const PILOT_WEIGHT: f32 = 8;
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

/** Tops the coverage of the columns in [first, end) up to `rate` times their deviation, in whole turns. */
function sampleBand(samples: Samples, first: i32, end: i32, rate: f32, leastTurns: f32): f32 {
  const columns = samples.cut.columns;
  let wanted: f32 = 0;
  for (let j = first; j < end; j++) wanted += greatest(0, columns[j].deviation * rate - columns[j].coverage);
  if (!(wanted > 0)) return 0;
  const turns = greatest(leastTurns, wanted < 0.7 ? wanted : nearest<f32>(wanted));
  samples.beginLine();
  for (let j = first; j < end; j++) {
    const missing = columns[j].deviation * rate - columns[j].coverage;
    if (missing > 0) samples.take(columns[j], (missing / wanted) * turns);
  }
  return turns;
}

/** Replaces predicted deviations by what the samples showed, and returns the variance of a row's sum. */
function reassess(cut: Cut): f32 {
  let variance: f32 = 0;
  for (let j = 0; j < cut.count; j++) {
    const column = cut.columns[j];
    if (column.coverage === 0) continue;
    const moments = column.moments;
    // The samples had no part in the pilot's prediction, so they are a held-out test of it.
    const fitted = least(
      2,
      (sum3(column.sums) / 3 + column.size * column.visibility * 4) /
        (wOf(column.sums) * column.node.brightness + column.size * 4),
    );
    const residual = greatest(0, xOf(moments) - fitted * (2 * yOf(moments) - fitted * zOf(moments)));
    const squared = (residual + square(column.deviation) * PILOT_WEIGHT) / (wOf(moments) + PILOT_WEIGHT);
    column.deviation = sqrt<f32>(squared);
    variance += squared / column.coverage;
  }
  return variance;
}

/**
 * Samples until a row's deviation is within `allowed`, or the rays run out. The first `directCount` columns are
 * direct light. Returns the samples for each row.
 */
export function sampleToTolerance(job: WeaveJob, samples: Samples, directCount: i32, allowed: f32): f32 {
  const cut = samples.cut;
  limitHiddenColumns(cut);
  let spent: f32 = 0;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    let direct: f32 = 0;
    let directLevel: f32 = 0;
    let indirect: f32 = 0;
    for (let j = 0; j < cut.count; j++) {
      const column = cut.columns[j];
      if (j < directCount) {
        direct += column.deviation * DIRECT_BOOST;
        directLevel += column.mean * column.visibility;
      } else indirect += column.deviation;
    }
    const sum = direct + indirect;
    if (!(sum > 0)) break;
    // The first round leaves room for a second, which knows better where rays are needed.
    const rays = clamp(square(sum / allowed), job.leastRays, round === 0 ? job.mostRays * 0.5 : job.mostRays);
    // A thin shadow that the pilot missed needs a ray on each of its rows.
    const leastDirect: f32 = round === 0 && directLevel > cut.level * 0.15 ? 1 : 0;
    spent += sampleBand(samples, 0, directCount, (rays / sum) * DIRECT_BOOST, leastDirect);
    spent += sampleBand(samples, directCount, cut.count, rays / sum, 0);
    if (spent >= job.mostRays * 0.9 || reassess(cut) <= square(allowed) * SLACK) break;
  }
  return spent;
}
