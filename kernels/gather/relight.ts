// Lights a traced tile with one light group. Its rows stay, and only the lamps, sky and highlights are found again.
import { scale, withW, wOf } from '../core/vector';
import { Block, CameraJob } from './camera-pass';
import { MAX_SPOTS } from './pixel';
import { EDGE, SOURCE } from './tile';

/** After `traceCamera`, with the same items. */
export function relightCamera(job: CameraJob, item: i32): void {
  const tile = job.tile;
  const block = Block.prepare(job, item);
  for (let y = block.top; y < block.top + block.height; y++) {
    for (let x = block.left; x < block.left + block.width; x++) {
      const cell = y * tile.width + x;
      const traits = i32(tile.traits[cell]);
      block.beginPixel(x, y, MAX_SPOTS);
      const samples = traits & SOURCE ? block.supersample(tile.left + x, tile.top + y, !(traits & EDGE), false) : 1;
      tile.cells[cell] = withW(scale(block.sampler.pixel.radiance, f32(1) / f32(samples)), wOf(tile.cells[cell]));
    }
  }
}
