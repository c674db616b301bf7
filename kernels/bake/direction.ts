// The steps around lighting a tile's rows with tilted normals: see src/bake/direction.ts.
import { Span } from '../core/arrays';
import { greatest, least, onCircle, square } from '../core/scalar';
import {
  add,
  addScaled,
  brightness,
  cross,
  length,
  normalize,
  scale,
  tagOf,
  vec3,
  withTag,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
} from '../core/vector';
import { Row } from '../gather/row';
import { Tile } from '../gather/tile';

@unmanaged
export class DirectionJob {
  tile: Tile;
  /** For each cell, the sum over the tilts of brightness times the way of the tilt, and of brightness. */
  sums: Span<v128>;
  /** Which of them. */
  tilt: i32;
}

const TILTS: f32 = 3;
/** The tangent of 25°. More would hide grazing light from a tilted normal, and less would magnify the noise. */
const SLOPE: f32 = 0.466;
/** The slope of one light that lies 76° from the normal. */
const MAX_GRADIENT: f32 = 4;

/** Filters mix neighbouring rows, so this turns smoothly with the normal, except at two odd ones. */
function wayOf(row: Row, tilt: i32): v128 {
  const normal = withW(row.smoothNormal, 0);
  const tangent = normalize(cross(normal, vec3(0.48, 0.36, 0.8)));
  const turn = onCircle(f32(tilt) / TILTS);
  return addScaled(scale(tangent, xOf(turn)), cross(normal, tangent), yOf(turn));
}

function setNormals(tile: Tile, cell: i32, offset: v128): void {
  let index = cell;
  do {
    const row = tile.rows[index];
    row.normal = withTag(normalize(add(withW(row.smoothNormal, 0), offset)), tagOf(row.normal));
    index = row.next;
  } while (index !== 0);
}

/** Each item does one line, as in the two kernels below. */
export function tiltRows(job: DirectionJob, item: i32): void {
  const tile = job.tile;
  for (let cell = item * tile.width, end = cell + tile.width; cell < end; cell++) {
    tile.cells[cell] = withW(zero(), wOf(tile.cells[cell]));
    if (tile.rows[cell].isUsed) setNormals(tile, cell, scale(wayOf(tile.rows[cell], job.tilt), SLOPE));
  }
}

export function addTilt(job: DirectionJob, item: i32): void {
  const tile = job.tile;
  for (let cell = item * tile.width, end = cell + tile.width; cell < end; cell++) {
    if (!tile.rows[cell].isUsed) continue;
    const light = greatest(0, brightness(withW(tile.cells[cell], 0)));
    job.sums[cell] = addScaled(job.sums[cell], withW(wayOf(tile.rows[cell], job.tilt), 1), light);
  }
}

/** Turns the sums into directions, and gives the rows their own normals back. */
export function resolveDirections(job: DirectionJob, item: i32): void {
  const tile = job.tile;
  for (let cell = item * tile.width, end = cell + tile.width; cell < end; cell++) {
    if (!tile.rows[cell].isUsed) continue;
    setNormals(tile, cell, zero());
    const light = wOf(job.sums[cell]);
    if (!(light > 0)) continue;
    const gradient = scale(withW(job.sums[cell], 0), 2 / (SLOPE * light));
    const steepness = length(gradient);
    const slope = least(MAX_GRADIENT, steepness);
    // An even sky has a length of a half and no slope. Only light from few directions has a steep one.
    const size = least(1, 0.5 + 0.5 * slope);
    // The angle at which d·n + 1 − |d| has this slope over its value.
    const angle = Mathf.atan(slope) + Mathf.asin((((1 - size) / size) * slope) / sqrt<f32>(1 + square(slope)));
    const sideways = scale(gradient, Mathf.sin(angle) / (steepness + 1e-20));
    const direction = addScaled(sideways, withW(tile.rows[cell].smoothNormal, 0), Mathf.cos(angle));
    job.sums[cell] = withW(scale(direction, size * light), light);
  }
}
