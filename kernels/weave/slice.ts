import { copyRecord, isSet, Span } from '../core/arrays';
import { hashPair } from '../core/random';
import { clamp, square } from '../core/scalar';
import { add, positive, scale, withW, wOf } from '../core/vector';
import { FullColumns } from '../matrix/full-columns';
import { Slice } from '../matrix/matrix';
import { MAX_ROUNDS, sampleToTolerance } from './budget';
import { CLASS_COUNT, Classes } from './classes';
import { completeBand, loadSmoothQuads } from './complete';
import { Cut, STRONG_SHARE } from './cut';
import { RegionCut, WeaveJob } from './job';
import { orderByDirection } from './order';
import { Samples } from './samples';

/** The most columns of a slice that are traced in full. */
const MAX_FULL_COLUMNS = 8;
/** A slice trusts no more of its region's rays to a column that they all found visible. */
const VISIBLE_TRUST: f32 = 12;
/** Lights evaluated, with no ray, to find what an inherited column means to this slice. */
const INHERITED_PACKETS = 3;
/** Of the pilot rays, for the slice's one exploration; and the rays for each column that it adds. */
const SLICE_PILOT_SHARE: f32 = 0.7;
const SPLIT_RAYS = 2;
/** Limits on a slice's brightness over the picture's, so that neither a black nor a glaring one takes all the rays. */
const MIN_LEVEL: f32 = 0.01;
const MAX_LEVEL: f32 = 16;

function inheritCut(cut: Cut, region: RegionCut): void {
  cut.count = region.count;
  for (let j = 0; j < cut.count; j++) {
    const column = cut.columns[j];
    copyRecord(column, region.columns[j]);
    column.narrow(column.isHidden ? column.trials : VISIBLE_TRUST);
    cut.measure(column, INHERITED_PACKETS, false);
  }
  cut.flush(false);
  for (let j = 0; j < cut.count; j++) {
    const column = cut.columns[j];
    // A cluster that is much nearer to this slice than to most of the region may well be seen from here alone.
    if (!column.isHidden || column.size <= region.columns[j].size) continue;
    column.trials *= square(region.columns[j].size / column.size);
    column.predict();
  }
}

/** Takes the strongest point lights and suns out of the cut and traces them on every row: hard shadows stay hard. */
function traceStrongLights(cut: Cut, full: FullColumns): i32 {
  cut.total();
  let traced = 0;
  for (; traced < MAX_FULL_COLUMNS; traced++) {
    let best = -1;
    let bestSize = cut.level * STRONG_SHARE;
    for (let j = 0; j < cut.count && cut.tree.isReal(cut.columns[j].node); j++) {
      const column = cut.columns[j];
      // A hidden one among many is less likely to matter than one that has been seen.
      const size =
        column.isHidden && cut.tree.realCount > MAX_FULL_COLUMNS ? column.size / (column.trials + 1) : column.size;
      if (!column.node.isLeaf || size <= bestSize) continue;
      best = j;
      bestSize = size;
    }
    if (best < 0) break;
    const node = cut.columns[best].node;
    full.add(cut.tree.lights[node.first], node.kind, node.intensity);
    for (cut.count--; best < cut.count; best++) copyRecord(cut.columns[best], cut.columns[best + 1]);
  }
  if (traced > 0) full.flush();
  return traced;
}

/** Refines the region's cut on the slice's rows, which `full` holds. */
export function cutSlice(job: WeaveJob, slice: Slice, full: FullColumns): Cut {
  const seed = hashPair(job.matrix.seed + 1, slice.first);
  const cut = Cut.create(job.matrix.tree, slice, full.quads, full.quadCount, job.cutCapacity, seed);
  inheritCut(cut, job.regionCuts[slice.region]);
  cut.explore(job.pilotRays * f32(slice.count) * SLICE_PILOT_SHARE);
  cut.refine(job.cutSize, SPLIT_RAYS);
  return cut;
}

/** Returns the samples, which stay in scratch memory, less the fitted model. */
export function weaveSlice(job: WeaveJob, item: i32): Samples {
  const matrix = job.matrix;
  const slice = matrix.slices[item];
  const classes = Classes.create(matrix, slice, job.tile);
  const order = classes.order;
  const full = FullColumns.create(matrix, order, slice.count);
  const cut = cutSlice(job, slice, full);
  slice.cutSize = f32(cut.count);
  const traced = traceStrongLights(cut, full);

  // Error shows in proportion to the picture's brightness as well as to the slice's own, so both count.
  const level = clamp(cut.level * slice.weight, job.pictureLevel * MIN_LEVEL, job.pictureLevel * MAX_LEVEL);
  const allowed = (job.tolerance * sqrt<f32>(level) * sqrt<f32>(job.pictureLevel)) / classes.exposure;
  const directCount = orderByDirection(cut);
  const samples = Samples.create(
    cut,
    classes,
    (2 * i32(job.mostRays) + 4 * MAX_ROUNDS) * (cut.quadCount + CLASS_COUNT),
  );
  slice.rays = f32(traced) + sampleToTolerance(job, samples, directCount, allowed);

  const smoothQuads = loadSmoothQuads(job, order, slice.count);
  completeBand(job, samples, 0, 0, directCount, order, smoothQuads);
  completeBand(job, samples, 1, directCount, cut.count, order, smoothQuads);
  return samples;
}

@unmanaged
export class MergeJob {
  weave: WeaveJob;
  direct: Span<v128>;
  indirect: Span<v128>;
  /** The matrix's result, or a band that is left signed so that its mean is right. */
  sums: Span<v128>;
  batch: i32;
}

/** Writes the sum of both bands and the matrix's result so far, with their variance in the spare lane. */
export function mergeBands(job: MergeJob, item: i32): void {
  const matrix = job.weave.matrix;
  const relief = job.weave.relief;
  for (let index = item * job.batch, end = min(index + job.batch, matrix.rowCount); index < end; index++) {
    if (!matrix.rows[index].gathers) continue;
    const directRelief = isSet(relief) ? relief[2 * index] : f32(1);
    const indirectRelief = isSet(relief) ? relief[2 * index + 1] : f32(1);
    const direct = scale(job.direct[index], directRelief);
    const indirect = scale(job.indirect[index], indirectRelief);
    let sum = add(matrix.irradiance[index], add(direct, indirect));
    if (job.sums === matrix.irradiance) sum = positive(sum);
    job.sums[index] = withW(sum, wOf(direct) * directRelief + wOf(indirect) * indirectRelief);
  }
}
