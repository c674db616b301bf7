// Finds the discs that a lens makes of lamps. Few rays through the lens meet a small lamp, but the view through its
// middle shows them all.
import { sobolPairs } from '../core/random';
import { brightness, xOf, yOf } from '../core/vector';
import { CameraJob } from './camera-pass';
import { CameraSampler } from './camera-sample';
import { MIN_BLUR } from './lens-pass';
import { MAX_SPOTS } from './pixel';
import { GLARING, Tile, WANTED } from './tile';

const SAMPLES = 2;
/** A lamp's edge is where one sample sees so many times more than the one before and white together, or so much less. */
const CONTRAST: f32 = 8;
/** In pixels. Bounds the work of marking. */
const MAX_RADIUS: f32 = 64;

/** Items may mark the same cells at once, as all write the same value. */
function markDisc(tile: Tile, x: i32, y: i32, radius: i32): void {
  for (let v = max(0, y - radius); v <= min(tile.height - 1, y + radius); v++) {
    const half = i32(sqrt<f32>(f32(radius * radius - (v - y) * (v - y))));
    for (let u = max(0, x - half); u <= min(tile.width - 1, x + half); u++) {
      if (tile.traits[v * tile.width + u]) tile.traits[v * tile.width + u] = u8(WANTED | GLARING);
    }
  }
}

/** Before `traceCamera`. Marks the cells that the blurred edges of lamps in one line of the tile reach. */
export function findGlare(job: CameraJob, y: i32): void {
  const tile = job.tile;
  const sampler = CameraSampler.prepare(job.camera, job.routing);
  sampler.transparent = job.transparent;
  sampler.splitShadows = sampler.drawsSpots = false;
  sampler.textureWidth = 0.5;
  sampler.seed = job.seed + y;
  let before: f32 = -1;
  let blurBefore: f32 = 0;
  for (let i = 0; i < SAMPLES * tile.width; i++) {
    const x = i / SAMPLES;
    if (!tile.traits[y * tile.width + x]) continue;
    const point = sobolPairs(i, sampler.seed);
    sampler.pixel.begin(MAX_SPOTS);
    sampler.trace(f32(tile.left + x) + xOf(point), f32(tile.top + y) + yOf(point), 0.5, 0.5, i);
    const seen = brightness(sampler.pixel.radiance);
    const blur = max(sampler.blur, blurBefore);
    if (before >= 0 && blur > MIN_BLUR && max(seen, before) > CONTRAST * (min(seen, before) + job.white)) {
      markDisc(tile, x, y, i32(min(blur, MAX_RADIUS)) + 3);
    }
    before = seen;
    blurBefore = sampler.blur;
  }
}
