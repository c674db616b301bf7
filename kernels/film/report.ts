// What a method did for each cell of a tile: totals for the stats, and values for the debug views.
import { isSet, Span } from '../core/arrays';
import { hash, toUnit } from '../core/random';
import { add, brightness, wOf, zero } from '../core/vector';
import { Tile } from '../gather/tile';
import { Matrix } from '../matrix/matrix';

@unmanaged
export class ReportJob {
  tile: Tile;
  matrix: Matrix;
  /** The rectangle of the tile that counts. */
  left: i32;
  top: i32;
  width: i32;
  /** Brighter cells are clipped by the error figure, so their noise does not show in it. */
  clip: f32;
  /** For each line: the summed deviations, the summed brightness, and the number of rows. */
  totals: Span<v128>;
  /** If set, for each cell: a number from 0 to 1 for its slice, the cut's size, the rays, and the relative deviation. */
  details: Span<v128>;
}

export function reportLine(job: ReportJob, item: i32): void {
  const tile = job.tile;
  let totals = zero();
  for (let cell = (job.top + item) * tile.width + job.left, end = cell + job.width; cell < end; cell++) {
    let deviation: f32 = 0;
    let rows: f32 = 0;
    let index = cell;
    do {
      const weight = brightness(tile.rows[index].weight);
      deviation += weight * weight * max<f32>(0, wOf(job.matrix.irradiance[index]));
      rows += f32(i32(weight > 0));
      index = tile.rows[index].next;
    } while (index !== 0);
    const value = brightness(tile.cells[cell]);
    deviation = sqrt<f32>(deviation);
    totals = add(totals, f32x4(value < job.clip ? deviation : 0, min<f32>(value, job.clip), rows, 0));
    if (isSet(job.details)) job.details[cell] = f32x4.replace_lane(job.details[cell], 3, deviation / (value + 1e-30));
  }
  job.totals[item] = totals;
}

/** Fills the first three lanes of `details` for the cells whose first row is in one slice. */
export function reportSlice(job: ReportJob, item: i32): void {
  const slice = job.matrix.slices[item];
  const detail = f32x4(toUnit(hash(slice.first + job.matrix.seed)), slice.cutSize, slice.rays, 0);
  for (let i = slice.first; i < slice.first + slice.count; i++) {
    if (job.matrix.order[i] < job.tile.unusedRow) job.details[job.matrix.order[i]] = detail;
  }
}
