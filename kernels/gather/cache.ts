// A coarse record of irradiance, for rays whose ends are blurred anyway: rough gloss, and the near field.
import { Records, Span } from '../core/arrays';
import { clamp, greatest, roughLog2, square } from '../core/scalar';
import { add, addScaled, brightness, div, dot, scale, splat, splatW, sub, withW, wOf, zero } from '../core/vector';
import { cellKey } from './grid';
import { Row } from './row';

/** Each level's cells are twice as large as the last one's. */
const LEVELS = 8;
/** Further seeds in a finest cell are dropped. */
const SEEDS_EACH_CELL: f32 = 2;
/** The levels whose cells hold too few seeds to average their noise away. */
const FINE_LEVELS = 2;
/** Every seed moves this far. Doubt follows a seed's brightness, so only wild ones may move further, or light is lost. */
const LEAST_DOUBT: f32 = 0.15;
/** The deviation, over the mean around it, at which a seed moves halfway. */
const WILD: f32 = 0.4;

@unmanaged
export class IrradianceCache {
  /** An open-addressed table: each cell's key or 0, and its summed irradiance with the count in the spare lane. */
  keys: Span<u32>;
  sums: Span<v128>;
  mask: i32;
  cellSize: f32;
  /** How many more cells fit before searches grow slow. */
  room: i32;
  /** The median brightness of its irradiance. */
  typical: f32;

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

  /** Returns how many values the cell then holds. */
  addTo(row: Row, level: i32, irradiance: v128): f32 {
    const key = this.keyAt(row.position, row.smoothNormal, level);
    const slot = this.find(key);
    if (this.keys[slot] === 0) {
      if (this.room === 0) return 0;
      this.room--;
      this.keys[slot] = key;
      this.sums[slot] = zero();
    }
    this.sums[slot] = add(this.sums[slot], withW(irradiance, 1));
    return wOf(this.sums[slot]);
  }

  /** The sum of the row's cell, or of an empty slot if there was no room for it. */
  @inline
  cellOf(row: Row, level: i32): Span<v128> {
    const slot = this.find(this.keyAt(row.position, row.smoothNormal, level));
    if (this.keys[slot] === 0) this.sums[slot] = withW(zero(), 1);
    return this.sums.from(slot);
  }

  /** From the finest level on, from `level`, that has a cell here. `random` blends between neighbouring cells. */
  lookUp(position: v128, normal: v128, level: i32, random: v128): v128 {
    const shake = withW(sub(random, splat(0.5)), 0);
    const sideways = addScaled(shake, normal, -dot(shake, normal));
    for (const end = level + LEVELS; level < end; level++) {
      const moved = addScaled(position, sideways, this.cellSize * f32(1 << level));
      let slot = this.find(this.keyAt(moved, addScaled(normal, shake, 0.6), level));
      if (this.keys[slot] === 0) slot = this.find(this.keyAt(position, normal, level));
      if (this.keys[slot] !== 0) return div(this.sums[slot], splatW(this.sums[slot]));
    }
    return zero();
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
  irradiance: Span<v128>;
}

/** Keeps the first few seeds of each cell, at the front. Leaves their number in `count`. */
export function thinSeeds(job: CacheJob, _item: i32): void {
  let kept = 0;
  for (let i = 0; i < job.count; i++) {
    const seed = job.seeds[i];
    if (!seed.isUsed || job.cache.addTo(seed, cacheLevelOf(seed), zero()) > SEEDS_EACH_CELL) continue;
    const row = job.seeds[kept++];
    row.position = seed.position;
    row.normal = seed.normal;
    row.smoothNormal = seed.smoothNormal;
    row.weight = seed.weight;
  }
  job.count = kept;
}

/** Coarse levels come first, so that they are whole if the table fills up. */
export function fillCache(job: CacheJob, _item: i32): void {
  for (let above = LEVELS - 1; above >= 0; above--) {
    for (let i = 0; i < job.count; i++) {
      job.cache.addTo(job.seeds[i], cacheLevelOf(job.seeds[i]) + above, job.irradiance[i]);
    }
  }
  for (let i = 0; i < job.count; i++) steadySeed(job.cache, job.seeds[i], job.irradiance[i]);
}

/** In the fine cells, moves a seed toward the mean around it by as much as its noise calls for. */
function steadySeed(cache: IrradianceCache, seed: Row, irradiance: v128): void {
  const level = cacheLevelOf(seed);
  const around = cache.cellOf(seed, level + FINE_LEVELS)[0];
  const mean = div(around, splatW(around));
  const doubt = wOf(irradiance) / (wOf(irradiance) + square(brightness(mean) * WILD) + 1e-36);
  const change = withW(scale(sub(mean, irradiance), clamp(doubt, LEAST_DOUBT, 1)), 0);
  for (let above = 0; above < FINE_LEVELS; above++) {
    const cell = cache.cellOf(seed, level + above);
    cell[0] = add(cell[0], change);
  }
}
