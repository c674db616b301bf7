// The noise that a lens leaves. A blurred picture is smooth, so what sets a pixel apart from its neighbours is noise.
import { Span } from '../core/arrays';
import { greatest, square } from '../core/scalar';
import { addScaled, brightness, scale, xOf, zero } from '../core/vector';
import { BLURRED, SOFT, Tile, WANTED } from '../gather/tile';

/** A pixel less the mean of four others has this many times the variance of one. */
const RESIDUAL_VARIANCE: f32 = 1.25;

/** The square of a cell's difference from the mean of its four neighbours, or -1 if one of the five is not lit. */
function squaredResidual(tile: Tile, x: i32, y: i32): f32 {
  if (x < 1 || y < 1 || x >= tile.width - 1 || y >= tile.height - 1) return -1;
  const cell = y * tile.width + x;
  let residual = brightness(tile.cells[cell]);
  let traits = i32(tile.traits[cell]);
  for (let k = 0; k < 4; k++) {
    const beside = cell + (k & 1 ? 1 : -1) * (k & 2 ? tile.width : 1);
    residual -= brightness(tile.cells[beside]) / 4;
    traits &= i32(tile.traits[beside]);
  }
  return traits & WANTED ? square(residual) : -1;
}

/** Once a tile is lit, raises the unfiltered variance in the notes of one line's blurred cells to what they show. */
export function noteLensNoise(tile: Tile, y: i32): void {
  for (let x = 0, cell = y * tile.width; x < tile.width; x++, cell++) {
    if (!(i32(tile.traits[cell]) & BLURRED)) continue;
    let sum: f32 = 0;
    let count: f32 = 0;
    for (let k = 0; k < 9; k++) {
      const squared = squaredResidual(tile, x + (k % 3) - 1, y + k / 3 - 1);
      if (!(squared >= 0)) continue;
      sum += squared;
      count += 1;
    }
    const variance = sum / (greatest(1, count) * RESIDUAL_VARIANCE);
    tile.notes[cell] = f32x4.replace_lane(tile.notes[cell], 0, greatest(variance, xOf(tile.notes[cell])));
  }
}

@unmanaged
export class SoftenJob {
  tile: Tile;
  /** For each cell. */
  source: Span<v128>;
  target: Span<v128>;
}

/** Smooths one line of a buffer where all is out of focus. */
export function softenLine(job: SoftenJob, y: i32): void {
  const tile = job.tile;
  for (let x = 0, cell = y * tile.width; x < tile.width; x++, cell++) {
    job.target[cell] = job.source[cell];
    if (!(i32(tile.traits[cell]) & SOFT)) continue;
    let sum = zero();
    let total = 0;
    for (let v = max(0, y - 2); v <= min(tile.height - 1, y + 2); v++) {
      for (let u = max(0, x - 2); u <= min(tile.width - 1, x + 2); u++) {
        const weight = tile.traits[v * tile.width + u] ? (3 - abs(u - x)) * (3 - abs(v - y)) : 0;
        sum = addScaled(sum, job.source[v * tile.width + u], f32(weight));
        total += weight;
      }
    }
    job.target[cell] = scale(sum, 1 / f32(total));
  }
}
