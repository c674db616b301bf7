// Completes a slice. Every entry is the exact unshadowed model times its column's fitted visibility. What the
// traced entries differ from that by is added on top, weighted so that the sum is right on average; filtering
// then spreads each difference to the rows nearby.
import { isSet, Records, Span } from '../core/arrays';
import { clamp, greatest, least, square } from '../core/scalar';
import { releaseScratch, scratchMark, scratchRecords, scratchZeros } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  div,
  laneOf,
  lower,
  mul,
  neg,
  scale,
  splat,
  sub,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { ANY_DISTANT, ANY_ISOTROPIC, ANY_ORIENTED, isDistant, isOriented, LightKind } from '../lights/light';
import { geometryLanes, Quad, QuadColour, scratchColours } from '../matrix/quad';
import { Column, MAX_FIT } from './column';
import { Cut } from './cut';
import { WeaveJob } from './job';
import { Samples } from './samples';

/** The fit trusts the pilot like this many samples. */
const PILOT_WEIGHT: f32 = 3;
const FEWEST_PACKETS: f32 = 2;
/** Limits on the factor by which a normal map changes a row's light. Dividing by more would magnify the noise. */
const MIN_RELIEF: f32 = 0.3;
const MAX_RELIEF: f32 = 3;
/** A third of the cosine between two normals that count as the same. */
const UNMAPPED_PRODUCT: f32 = 0.333;

/** Replaces the column's sums by its colour times its visibility, which the model is multiplied by. */
function fitVisibility(column: Column): void {
  const node = column.node;
  // With so few samples, a fit to them would swallow what their weights are meant to make up for.
  if (column.packets < FEWEST_PACKETS || (column.isHidden && brightness(column.sums) === 0)) {
    column.sums = column.isHidden || column.packets === 0 ? zero() : withW(scale(node.intensity, column.visibility), 0);
    return;
  }
  const prior = (column.size / node.brightness) * PILOT_WEIGHT;
  const colour = scale(
    addScaled(column.sums, node.intensity, prior * column.visibility),
    1 / (wOf(column.sums) + prior),
  );
  column.sums = withW(scale(colour, least(1, (node.brightness * MAX_FIT) / brightness(colour))), 0);
}

// @inline
function addModelOfKind(
  column: Column,
  kind: LightKind,
  quads: Records<Quad>,
  count: i32,
  sums: Records<QuadColour>,
): void {
  const colour = column.sums;
  const position = column.node.modelPosition;
  const normal = column.node.meanNormal;
  const spread = wOf(column.node.centroid);
  for (let i = 0; i < count; i++) sums[i].addScaled(colour, geometryLanes(quads[i], position, normal, spread, kind));
}

function sumModels(cut: Cut, first: i32, end: i32, quads: Records<Quad>): Records<QuadColour> {
  const sums = scratchColours(cut.quadCount);
  for (let j = first; j < end; j++) {
    const column = cut.columns[j];
    if (!(brightness(column.sums) > 0)) continue;
    const kind = column.node.kind;
    // Each call is compiled for its kind alone.
    if (isOriented(kind)) addModelOfKind(column, ANY_ORIENTED, quads, cut.quadCount, sums);
    else if (isDistant(kind)) addModelOfKind(column, ANY_DISTANT, quads, cut.quadCount, sums);
    else addModelOfKind(column, ANY_ISOTROPIC, quads, cut.quadCount, sums);
  }
  return sums;
}

/** The rows with their normals as they are before any map, or 0 if no row's is changed. */
export function loadSmoothQuads(job: WeaveJob, order: Span<i32>, count: i32): Records<Quad> {
  const quads = scratchRecords<Quad>((count + 3) >> 2);
  let changed = false;
  for (let i = 0; isSet(job.relief) && i < ((count + 3) & ~3); i++) {
    const row = job.matrix.rows[order[min(i, count - 1)]];
    quads[i >> 2].setLane(i & 3, row.position, row.smoothNormal, row.clampScale);
    changed = changed || brightness(mul(row.normal, row.smoothNormal)) < UNMAPPED_PRODUCT;
  }
  return changed ? quads : changetype<Records<Quad>>(0);
}

/** Writes one band, 0 for direct light or 1, from the columns in [first, end). */
export function completeBand(
  job: WeaveJob,
  samples: Samples,
  band: i32,
  first: i32,
  end: i32,
  order: Span<i32>,
  smoothQuads: Records<Quad>,
): void {
  const cut = samples.cut;
  const mark = scratchMark();
  for (let j = first; j < end; j++) fitVisibility(cut.columns[j]);
  const models = sumModels(cut, first, end, cut.quads);
  const smoothModels = isSet(smoothQuads) ? sumModels(cut, first, end, smoothQuads) : models;

  const limit = splat(job.mostResidual * (cut.level + cut.deviationSum) + 1e-30);
  const residuals = scratchColours(cut.quadCount);
  const squares = scratchZeros<v128>(cut.quadCount);
  const previous = scratchZeros<v128>(cut.quadCount);
  const counts = scratchZeros<f32>(cut.quadCount);
  for (let i = 0; i < samples.count; i++) {
    const sample = samples.list[i];
    const column = sample.column;
    if (column.isDirect !== (band === 0)) continue;
    sample.addScaled(neg(column.sums), sample.model);
    const weight = lower(splat(sample.weight / samples.shareSum), div(limit, f32x4.abs(sample.brightness)));
    residuals[sample.quad].addWeighted(sample, weight);
    const difference = mul(sample.brightness, weight);
    const jump = counts[sample.quad] > 0 ? sub(difference, previous[sample.quad]) : zero();
    squares[sample.quad] = add(squares[sample.quad], mul(jump, jump));
    previous[sample.quad] = difference;
    counts[sample.quad] += 1;
  }

  const target = band === 0 ? job.direct : job.indirect;
  for (let quad = 0; quad < cut.quadCount; quad++) {
    // A row's samples are stratified, so only the jumps from each to the next count as noise.
    const n = counts[quad];
    // With few samples the jumps may vanish by chance, so their sum is doubted too.
    const mean = scale(residuals[quad].brightness, 1 / greatest(1, n));
    const variances = addScaled(mul(mean, mean), squares[quad], n / greatest(1, 2 * n - 2));
    for (let i = 4 * quad; i < min(cut.slice.count, 4 * quad + 4); i++) {
      const model = models[quad].lane(i & 3);
      const relief =
        smoothModels === models
          ? f32(1)
          : clamp(
              (brightness(model) + 1e-30) / (brightness(smoothModels[quad].lane(i & 3)) + 1e-30),
              MIN_RELIEF,
              MAX_RELIEF,
            );
      if (isSet(job.relief)) job.relief[2 * order[i] + band] = relief;
      const variance = greatest(0, laneOf(variances, i & 3)) / square(relief);
      target[order[i]] = withW(scale(add(model, residuals[quad].lane(i & 3)), 1 / relief), variance);
    }
  }
  releaseScratch(mark);
}
