import { isSet, Span } from '../core/arrays';
import { add, mul, withW, zero } from '../core/vector';
import { Tile } from '../gather/tile';

@unmanaged
export class DevelopJob {
  tile: Tile;
  irradiance: Span<v128>;
  /** Filtered gloss, or 0. */
  gloss: Span<v128>;
}

/** Adds the light of one line's rows to their cells. */
export function developLine(job: DevelopJob, item: i32): void {
  const tile = job.tile;
  for (let cell = item * tile.width, end = cell + tile.width; cell < end; cell++) {
    let sum = zero();
    let index = cell;
    do {
      sum = add(sum, mul(tile.rows[index].weight, withW(job.irradiance[index], 0)));
      if (isSet(job.gloss)) sum = add(sum, mul(tile.glossWeights[index], job.gloss[index]));
      index = tile.rows[index].next;
    } while (index !== 0);
    tile.cells[cell] = add(tile.cells[cell], withW(sum, 0));
  }
}
