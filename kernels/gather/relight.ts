// Lights a traced tile with one light group. Its rows stay, and only what a pixel gets without them is found again:
// the lamps and sky that it sees, its highlights and its gloss.
import { isSet } from '../core/arrays';
import { scene } from '../core/thread';
import { brightness, INVERSE_PI, max3, scale, withW, wOf } from '../core/vector';
import { Block, CameraJob, Sight } from './camera-pass';
import { MAX_SPOTS } from './pixel';
import { PROBE_WIDTH } from './probe';
import { ABSENT } from './tile';

/** The camera pass's pattern is even after each run of this many samples. */
const RUN = 4;

function relightGloss(block: Block, cell: i32, x: i32, y: i32): void {
  const job = block.job;
  const sampler = block.sampler;
  const row = job.tile.rows[cell];
  const spot = sampler.pixel.spotFor(row.position, withW(row.smoothNormal, 0), 1, 0, false);
  const direction = sampler.leave(job.camera, f32(x) + 0.5, f32(y) + 0.5).direction;
  const quota = sampler.budget.quota(brightness(job.tile.glossWeights[cell]), brightness(row.weight) / INVERSE_PI);
  block.shadeHit(job.hits[cell], direction, row.footprint * PROBE_WIDTH, spot, max(1, i32(quota + 0.5)), 1);
}

/** The rows' weights hold the edges, so it stops once it has met each row. Returns the number of samples. */
function resample(block: Block, cell: i32, x: i32, y: i32, sight: Sight): i32 {
  const sampler = block.sampler;
  const tile = block.job.tile;
  const most = block.job.edgeSamples;
  let rows = 1;
  for (let row = tile.rows[cell].next; row !== 0; row = tile.rows[row].next) rows++;
  sampler.textureWidth = 0.45;
  for (let i = 0; i < most; i++) {
    if (i > 0 && i % RUN === 0 && sight !== Sight.SourceEdge && (rows === 1 || sampler.pixel.count >= rows)) return i;
    sampler.glossRate = f32(1) / f32(i < RUN && sight !== Sight.SourceEdge ? RUN : most);
    block.traceSample(x, y, i);
  }
  return most;
}

/** Each row takes the gloss of the spot that is most like it. */
function storeGloss(block: Block, cell: i32): void {
  const tile = block.job.tile;
  const pixel = block.sampler.pixel;
  let index = cell;
  do {
    const row = tile.rows[index];
    tile.gloss[index] = ABSENT;
    if (pixel.count > 0 && max3(tile.glossWeights[index]) > 0) {
      const spot = pixel.spotFor(row.position, withW(row.smoothNormal, 0), 1, 0, true);
      if (spot.glossCount > 0) tile.gloss[index] = spot.gloss;
    }
    index = row.next;
  } while (index !== 0);
}

/** After `traceCamera` has filled in the job's `sights`, with the same items. */
export function relightCamera(job: CameraJob, item: i32): void {
  const tile = job.tile;
  const block = Block.prepare(job, item);
  const pixel = block.sampler.pixel;
  block.sampler.splitShadows = false;
  for (let y = block.top; y < block.top + block.height; y++) {
    for (let x = block.left; x < block.left + block.width; x++) {
      const cell = y * tile.width + x;
      const sight = job.sights[cell] as Sight;
      let samples = 1;
      block.beginPixel(x, y, MAX_SPOTS);
      if (sight === Sight.Gloss) relightGloss(block, cell, tile.left + x, tile.top + y);
      else if (sight !== Sight.Rows && (sight !== Sight.Sky || isSet(scene.sources.sky))) {
        samples = resample(block, cell, tile.left + x, tile.top + y, sight);
      }
      block.learnGloss();
      tile.cells[cell] = withW(scale(pixel.radiance, f32(1) / f32(samples)), wOf(tile.cells[cell]));
      if (isSet(tile.gloss)) storeGloss(block, cell);
    }
  }
}
