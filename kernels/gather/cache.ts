// A coarse record of irradiance, for rays whose ends are blurred anyway: rough gloss, and the near field.
import { Records, Span } from '../core/arrays';
import { greatest, roughLog2, safeSqrt, square } from '../core/scalar';
import { scratchZeros } from '../core/thread';
import { add, addScaled, brightness, dot, HUGE, scale, splat, sub, withW, wOf, zero } from '../core/vector';
import { cellKey } from './grid';
import { Row } from './row';

/** Each level's cells are twice as large as the last one's. */
const LEVELS = 8;
/** Further seeds in a finest cell are dropped. */
const SEEDS_EACH_CELL: f32 = 2;
/** Fewer seeds say too little of how uneven a cell's light is, so it takes the word of the cell around it. */
const MIN_WITNESSES: f32 = 6;
/** A ray that is short beside a cell ends in a crevice, which may lack this share of the cell's light. */
const CREVICE: f32 = 0.7;

@unmanaged
export class IrradianceCache {
  /** An open-addressed table: each cell's key or 0, and its mean irradiance with its seeds' deviation in the spare lane. */
  keys: Span<u32>;
  cells: Span<v128>;
  mask: i32;
  cellSize: f32;
  /** How many more cells fit before searches grow slow. */
  room: i32;
  /** The median brightness of its irradiance. */
  typical: f32;
  /** Paths end in the cache where the error that it may add to their pixel is below this share of `typical`. */
  tolerance: f32;

  @inline
  private keyAt(position: v128, normal: v128, level: i32): u32 {
    return cellKey(position, normal, f32(1) / (this.cellSize * f32(1 << level)), level);
  }

  /** The key's slot, or the empty one where it would go. */
  @inline
  private find(key: u32): i32 {
    let slot = key & this.mask;
    while (this.keys[slot] !== key && this.keys[slot] !== 0) slot = (slot + 1) & this.mask;
    return slot;
  }

  /** The slot of a row's cell, which is made if need be; or -1 if the table is full. */
  claim(row: Row, level: i32): i32 {
    const key = this.keyAt(row.position, row.smoothNormal, level);
    const slot = this.find(key);
    if (this.keys[slot] !== 0) return slot;
    if (this.room === 0) return -1;
    this.room--;
    this.keys[slot] = key;
    this.cells[slot] = zero();
    return slot;
  }

  /**
   * From the finest level on, from `level`, that has a cell here. `random` blends between neighbouring cells.
   * The spare lane says how far off that may be, for a ray that came this `distance`.
   */
  lookUp(position: v128, normal: v128, level: i32, random: v128, distance: f32 = HUGE): v128 {
    const shake = withW(sub(random, splat(0.5)), 0);
    const sideways = addScaled(shake, normal, -dot(shake, normal));
    for (const end = level + LEVELS; level < end; level++) {
      const size = this.cellSize * f32(1 << level);
      const moved = addScaled(position, sideways, size);
      let slot = this.find(this.keyAt(moved, addScaled(normal, shake, 0.6), level));
      if (this.keys[slot] === 0) slot = this.find(this.keyAt(position, normal, level));
      if (this.keys[slot] === 0) continue;
      const cell = this.cells[slot];
      return withW(cell, wOf(cell) + brightness(cell) * CREVICE * greatest(0, 1 - distance / (size * 2)));
    }
    return withW(zero(), HUGE);
  }
}

/** The finest level that is of use near a row: cells grow as its clamping distance does. */
// @inline
export function cacheLevelOf(row: Row): i32 {
  return min(16, i32(roughLog2(greatest(1, row.clampScale)) * 0.5));
}

@unmanaged
export class CacheJob {
  cache: IrradianceCache;
  seeds: Records<Row>;
  count: i32;
  /** For each seed, its cells' slots from the finest up. */
  slots: Span<i32>;
  irradiance: Span<v128>;
}

/** Keeps the first few seeds of each cell, at the front, leaves their number in `count`, and makes their cells. */
export function placeSeeds(job: CacheJob, _item: i32): void {
  const cache = job.cache;
  const room = cache.room;
  let kept = 0;
  for (let i = 0; i < job.count; i++) {
    const seed = job.seeds[i];
    const slot = seed.isUsed ? cache.claim(seed, cacheLevelOf(seed)) : -1;
    if (slot < 0 || wOf(cache.cells[slot]) === SEEDS_EACH_CELL) continue;
    cache.cells[slot] = add(cache.cells[slot], splat(1));
    const row = job.seeds[kept++];
    row.position = seed.position;
    row.normal = seed.normal;
    row.smoothNormal = seed.smoothNormal;
    row.weight = seed.weight;
  }
  job.count = kept;
  cache.keys.clear(cache.mask + 1);
  cache.room = room;
  // Coarse levels come first, so that they are whole if the table fills up.
  for (let above = LEVELS - 1; above >= 0; above--) {
    for (let i = 0; i < kept; i++)
      job.slots[LEVELS * i + above] = cache.claim(job.seeds[i], cacheLevelOf(job.seeds[i]) + above);
  }
}

export function fillCache(job: CacheJob, _item: i32): void {
  const cache = job.cache;
  const sums = scratchZeros<v128>(cache.mask + 1);
  const squares = scratchZeros<f32>(cache.mask + 1);
  // In units of the typical light, so that no square overflows.
  const unit = cache.typical + 1e-30;
  for (let i = 0; i < job.count; i++) {
    const value = withW(job.irradiance[i], 1);
    const squared = square(brightness(value) / unit);
    for (let k = LEVELS * i; k < LEVELS * (i + 1); k++) {
      const slot = job.slots[k];
      if (slot < 0) continue;
      sums[slot] = add(sums[slot], value);
      squares[slot] += squared;
    }
  }
  for (let i = 0; i < job.count; i++) {
    let deviation = HUGE;
    for (let k = LEVELS * (i + 1) - 1; k >= LEVELS * i; k--) {
      const slot = job.slots[k];
      if (slot < 0) continue;
      const count = wOf(sums[slot]);
      const mean = scale(sums[slot], 1 / count);
      if (count >= MIN_WITNESSES) deviation = unit * safeSqrt(squares[slot] / count - square(brightness(mean) / unit));
      cache.cells[slot] = withW(mean, deviation);
    }
  }
}
