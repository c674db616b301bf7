import { isSet, Span } from '../core/arrays';
import { greatest, square } from '../core/scalar';
import { add, brightness, mul, sub, withW, wOf, zero } from '../core/vector';
import { Tile } from '../gather/tile';

@unmanaged
export class DevelopJob {
  tile: Tile;
  irradiance: Span<v128>;
  /** Filtered gloss, or 0. */
  gloss: Span<v128>;
  /** Tells the tile's notes where the light is from. */
  isMatrix: bool;
}

/** Adds the light of one line's rows to their cells. */
export function developLine(job: DevelopJob, item: i32): void {
  const tile = job.tile;
  for (let cell = item * tile.width, end = cell + tile.width; cell < end; cell++) {
    let sum = zero();
    let variance: f32 = 0;
    let index = cell;
    do {
      const weight = tile.rows[index].weight;
      sum = add(sum, mul(weight, withW(job.irradiance[index], 0)));
      variance += square(brightness(weight)) * greatest(0, wOf(job.irradiance[index]));
      if (isSet(job.gloss)) {
        sum = add(sum, mul(tile.glossWeights[index], job.gloss[index]));
        variance += square(brightness(tile.glossWeights[index])) * greatest(0, wOf(job.gloss[index]));
      }
      index = tile.rows[index].next;
    } while (index !== 0);
    tile.cells[cell] = add(tile.cells[cell], withW(sum, 0));
    if (!isSet(tile.notes)) continue;
    const light = brightness(sum);
    tile.notes[cell] = add(tile.notes[cell], f32x4(0, variance, job.isMatrix ? 0 : light, job.isMatrix ? light : 0));
  }
}

@unmanaged
export class ResidualJob {
  tile: Tile;
  /** One band, before the filter and after it. */
  unfiltered: Span<v128>;
  filtered: Span<v128>;
  isGloss: bool;
}

/** Adds what the filter took from one line's rows to their cells' residuals. */
export function noteResiduals(job: ResidualJob, item: i32): void {
  const tile = job.tile;
  for (let cell = item * tile.width, end = cell + tile.width; cell < end; cell++) {
    let sum = tile.residuals[cell];
    let index = cell;
    do {
      const weight = job.isGloss ? tile.glossWeights[index] : tile.rows[index].weight;
      const before = job.unfiltered[index];
      const variance = square(brightness(weight)) * greatest(0, wOf(before));
      sum = add(sum, withW(mul(withW(weight, 0), withW(sub(before, job.filtered[index]), 0)), variance));
      index = tile.rows[index].next;
    } while (index !== 0);
    tile.residuals[cell] = sum;
  }
}
