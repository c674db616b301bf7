// What the denoiser is told of each pixel besides its colour. Through flat mirrors and glass, it is what lies beyond.
import { isSet, Span } from '../core/arrays';
import { add, addScaled, brightness, lower, PI, scale, splat, zero } from '../core/vector';
import { Tile } from '../gather/tile';

@unmanaged
export class GuideJob {
  tile: Tile;
  /** For each cell. */
  albedo: Span<v128>;
  normal: Span<v128>;
  /** A typical radiance of white. What shines by itself has the albedo that would look as bright, up to 1. */
  white: f32;
}

/** Runs while the cells hold only the lamps, sky and highlights. */
export function drawGuides(job: GuideJob, item: i32): void {
  const tile = job.tile;
  for (let cell = item * tile.width, end = cell + tile.width; cell < end; cell++) {
    let albedo = zero();
    let normal = zero();
    let index = cell;
    do {
      const row = tile.rows[index];
      const own = addScaled(isSet(tile.glossWeights) ? tile.glossWeights[index] : zero(), row.weight, PI);
      albedo = add(albedo, own);
      normal = addScaled(normal, row.normal, brightness(own));
      index = row.next;
    } while (index !== 0);
    job.normal[cell] = scale(normal, 1 / (brightness(albedo) + 1e-6));
    job.albedo[cell] = lower(splat(1), addScaled(albedo, tile.cells[cell], 1 / (job.white * 8 + 1e-30)));
  }
}
