// A draft lights only every other cell each way. The rows between take their light from those around them.
import { Span } from '../core/arrays';
import { spares } from '../core/transpose';
import { add, scale, splat, sum4, zero } from '../core/vector';
import { ABSENT, Tile } from '../gather/tile';
import { likeness, tapAt, weightedSum } from './neighbours';

@unmanaged
export class FillJob {
  tile: Tile;
  bands: Span<Span<v128>>;
  bandCount: i32;
}

/** A row that is like none of its neighbours takes their mean. */
const LEAST_LIKENESS: f32 = 1e-4;

function fillRow(job: FillJob, index: i32, x: i32, y: i32, dx: i32, dy: i32): void {
  const tile = job.tile;
  const rows = tile.rows;
  const row = rows[index];
  const inverseReach = f32(0.7) / (row.footprint + 1e-20);
  const a = tapAt(tile, x - dx, y - dy, row, inverseReach);
  const b = tapAt(tile, x + dx, y + dy, row, inverseReach);
  const c = (dx & dy) === 0 ? a : tapAt(tile, x - dx, y + dy, row, inverseReach);
  const d = (dx & dy) === 0 ? b : tapAt(tile, x + dx, y - dy, row, inverseReach);
  const like = add(likeness(tile, row, rows[a], rows[b], rows[c], rows[d], inverseReach), splat(LEAST_LIKENESS));
  for (let i = 0; i < job.bandCount; i++) {
    const band = job.bands[i];
    const weights = v128.and(like, f32x4.ge(spares(band[a], band[b], band[c], band[d]), zero()));
    const total = sum4(weights);
    band[index] = total > 0 ? scale(weightedSum(weights, band[a], band[b], band[c], band[d]), 1 / total) : ABSENT;
  }
}

export function fillLine(job: FillJob, y: i32): void {
  const tile = job.tile;
  const dy = (tile.top + y) & 1;
  for (let x = 0; x < tile.width; x++) {
    const dx = (tile.left + x) & 1;
    if ((dx | dy) === 0) continue;
    let index = y * tile.width + x;
    do {
      fillRow(job, index, x, y, dx, dy);
      index = tile.rows[index].next;
    } while (index !== 0);
  }
}
