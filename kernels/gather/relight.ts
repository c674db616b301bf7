// Lights a traced tile with one light group. Its rows stay, and only the lamps, sky and highlights are found again.
import { none } from '../core/arrays';
import { scale, withW, wOf } from '../core/vector';
import { Block, CameraJob } from './camera-pass';
import { LensPass } from './lens-pass';
import { MAX_SPOTS } from './pixel';
import { BLURRED, EDGE, SOURCE } from './tile';

/** After `traceCamera`, with the same items. */
export function relightCamera(job: CameraJob, item: i32): void {
  const tile = job.tile;
  const block = Block.prepare(job, item);
  const lens = job.camera.aperture > 0 ? LensPass.survey(block) : none<LensPass>();
  for (let y = block.top; y < block.top + block.height; y++) {
    for (let x = block.left; x < block.left + block.width; x++) {
      const cell = y * tile.width + x;
      const traits = i32(tile.traits[cell]);
      block.beginPixel(x, y, MAX_SPOTS);
      let samples = 1;
      if (traits & BLURRED && lens.isBlurred(x, y)) samples = lens.shade(x, y);
      else if (traits & SOURCE) samples = block.supersample(tile.left + x, tile.top + y, !(traits & EDGE), false);
      tile.cells[cell] = withW(scale(block.sampler.pixel.radiance, f32(1) / f32(samples)), wOf(tile.cells[cell]));
    }
  }
}
