// Which rows of nearby cells lie on the same surface as a given row.
import { Records } from '../core/arrays';
import { least } from '../core/scalar';
import { highHalves, lowHalves, sums3 } from '../core/transpose';
import {
  add,
  brightness,
  dot,
  dotLanes,
  HUGE,
  lengthSquared,
  mul,
  positive,
  scale,
  splat,
  splatW,
  splatX,
  splatY,
  splatZ,
  sub,
  sum4,
} from '../core/vector';
import { Row } from '../gather/row';
import { Tile } from '../gather/tile';

/** Taps whose normals are further apart than this cosine do not count. */
const LEAST_COSINE: f32 = 0.85;
const DRAFT_COSINE: f32 = 0.4;
/** Nor do those that are off the plane, or along it, by these many steps. */
const MOST_HEIGHT: f32 = 0.35;
const MOST_DISTANCE: f32 = 13;

/** Beside the cosine between normals. Only their weights tell apart the close layers of a half-clear surface. */
const APART_COST: f32 = 0.02;
const WEIGHT_COST: f32 = 0.04;

/** The row of a cell that is most like `centre`. */
// @inline
export function tapAt(tile: Tile, x: i32, y: i32, centre: Row, inverseReach: f32): i32 {
  if (u32(x) >= u32(tile.width) || u32(y) >= u32(tile.height)) return tile.unusedRow;
  const first = y * tile.width + x;
  return tile.rows[first].next === 0 ? first : likestRow(tile.rows, first, centre, inverseReach);
}

function likestRow(rows: Records<Row>, index: i32, centre: Row, inverseReach: f32): i32 {
  let best = index;
  let leastCost = HUGE;
  const own = brightness(centre.weight);
  do {
    const row = rows[index];
    const weight = brightness(row.weight);
    const cost =
      lengthSquared(scale(sub(row.position, centre.position), inverseReach)) * APART_COST +
      (abs<f32>(weight - own) / (weight + own + 1e-9)) * WEIGHT_COST -
      dot(row.smoothNormal, centre.smoothNormal);
    best = select<i32>(index, best, cost < leastCost);
    leastCost = least(leastCost, cost);
    index = row.next;
  } while (index !== 0);
  return best;
}

/** From 0 to 1 for each of four taps: whether it lies on the same surface as the centre. */
export function likeness(tile: Tile, centre: Row, a: Row, b: Row, c: Row, d: Row, inverseReach: f32): v128 {
  const n = centre.smoothNormal;
  const cosines = sums3(mul(a.smoothNormal, n), mul(b.smoothNormal, n), mul(c.smoothNormal, n), mul(d.smoothNormal, n));
  const ac = lowHalves(a.position, c.position);
  const bd = lowHalves(b.position, d.position);
  const unit = splat(inverseReach);
  const dx = mul(sub(lowHalves(ac, bd), splatX(centre.position)), unit);
  const dy = mul(sub(highHalves(ac, bd), splatY(centre.position)), unit);
  const zs = lowHalves(highHalves(a.position, c.position), highHalves(b.position, d.position));
  const dz = mul(sub(zs, splatZ(centre.position)), unit);
  const height = dotLanes(dx, dy, dz, splatX(n), splatY(n), splatZ(n));
  // A slanted surface spreads its taps far apart, but only along itself.
  const apart = add(
    scale(mul(height, height), 1 / (MOST_HEIGHT * MOST_HEIGHT)),
    scale(dotLanes(dx, dy, dz, dx, dy, dz), 1 / (MOST_DISTANCE * MOST_DISTANCE)),
  );
  const leastCosine = tile.spacing > 1 ? DRAFT_COSINE : LEAST_COSINE;
  const facing = scale(sub(cosines, splat(leastCosine)), 1 / (1 - leastCosine));
  return mul(positive(facing), positive(sub(splat(1), apart)));
}

// @inline
export function weightedSum(weights: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return add(
    add(mul(a, splatX(weights)), mul(b, splatY(weights))),
    add(mul(c, splatZ(weights)), mul(d, splatW(weights))),
  );
}

/** How far off the neighbours are that `filterGain` asks. */
const PROBE_STEP = 3;
/** Filtering divides the deviation by about this much on an open surface. */
const FULL_GAIN: f32 = 10;

/** Predicts by how much filtering will divide a row's deviation, from how many of its neighbours are like it. */
export function filterGain(tile: Tile, row: Row): f32 {
  const x = (row.cellX - tile.left) & 0x3fff;
  const y = (row.cellY - tile.top) & 0x3fff;
  const reach = PROBE_STEP * tile.spacing;
  const inverseReach = f32(1) / (row.footprint * f32(reach) + 1e-20);
  let sum: f32 = 0;
  for (let step = -reach; step <= reach; step += 2 * reach) {
    const a = tile.rows[tapAt(tile, x + step, y, row, inverseReach)];
    const b = tile.rows[tapAt(tile, x, y + step, row, inverseReach)];
    const c = tile.rows[tapAt(tile, x + step, y + step, row, inverseReach)];
    const d = tile.rows[tapAt(tile, x - step, y + step, row, inverseReach)];
    sum += sum4(likeness(tile, row, a, b, c, d, inverseReach));
  }
  const gain = (FULL_GAIN * sum) / 8;
  return sqrt<f32>(gain * gain + 2);
}
