// A region is a dozen or so slices. It can afford many more pilot rays for each column than one slice can,
// which is what finds a window in the sky or a gap in a door.
import { copyRecord } from '../core/arrays';
import { hashPair, toIndex } from '../core/random';
import { scratchSpan } from '../core/thread';
import { loadQuads } from '../matrix/quad';
import { Cut } from './cut';
import { WeaveJob } from './job';

const SAMPLED_ROWS = 1024;
/** In a dim room, each round digs some visible lights out of clusters that hidden, brighter ones dominate. */
const SURVEY_ROUNDS = 4;
/** Of the pilot rays, for each round. */
const ROUND_SHARE: f32 = 0.4;
/** Of the cut's size. The slices add the rest. */
const REGION_CUT_SHARE: f32 = 0.75;
/** New columns get about this share of the pilot rays, within these limits for each. */
const NEW_COLUMN_SHARE: f32 = 0.3;
const MIN_NEW_RAYS = 4;
const MAX_NEW_RAYS = 16;

export function surveyRegion(job: WeaveJob, item: i32): void {
  const matrix = job.matrix;
  const region = job.regions[item];
  const seed = hashPair(matrix.seed, region.first);
  const count = min(SAMPLED_ROWS, (region.count + 3) & ~3);
  const order = scratchSpan<i32>(count);
  // Each quad gets rows from all over the region.
  for (let i = 0; i < count; i++)
    order[i] = matrix.order[region.first + toIndex(seed + u32(i) * 0x9e3779b9, region.count)];
  const cut = Cut.create(matrix.tree, region, loadQuads(matrix.rows, order, count), count >> 2, job.cutCapacity, seed);

  const rays = job.pilotRays * f32(region.count);
  const wanted = i32(f32(job.cutSize) * REGION_CUT_SHARE);
  const raysEach = max(MIN_NEW_RAYS, min(MAX_NEW_RAYS, i32((rays * NEW_COLUMN_SHARE) / f32(wanted))));
  for (; cut.count < matrix.tree.rootCount; cut.count++) {
    cut.columns[cut.count].place(matrix.tree, matrix.tree.roots[cut.count]);
    cut.columns[cut.count].reset();
    cut.measure(cut.columns[cut.count], raysEach, true);
  }
  cut.flush(true);
  cut.refine(wanted, raysEach);
  for (let round = 0; round < SURVEY_ROUNDS; round++) {
    cut.explore(rays * ROUND_SHARE);
    cut.refine(wanted, raysEach);
  }
  cut.mergeHidden();
  cut.total();

  const result = job.regionCuts[item];
  result.count = cut.count;
  result.level = cut.level;
  for (let j = 0; j < cut.count; j++) copyRecord(result.columns[j], cut.columns[j]);
}
