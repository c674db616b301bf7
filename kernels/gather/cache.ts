// A coarse record of irradiance, for rays whose ends are blurred anyway: rough gloss, and the near field.
import { CausticRule } from '../caustics/rule';
import { Records, Span } from '../core/arrays';
import { greatest, roughLog2, square } from '../core/scalar';
import { scratchZeros } from '../core/thread';
import { add, addScaled, brightness, dot, HUGE, positive, scale, splat, sub, withW, wOf, zero } from '../core/vector';
import { cellKey } from './grid';
import { Row } from './row';

/** Each level's cells are twice as large as the last one's. */
const LEVELS = 8;
/** Further seeds in a finest cell are dropped. */
const SEEDS_EACH_CELL: f32 = 2;
/** Fewer seeds say too little of how uneven the light is. */
const MIN_WITNESSES: f32 = 6;
/** The seeds' own noise is no unevenness of the light. It counts so many times their estimate of it. */
const KNOWN_NOISE: f32 = 1.5;
/** The levels whose cells hold too few seeds to average their noise away, and the least say that they keep. */
const SHRUNK_LEVELS = 4;
const MIN_TRUST: f32 = 0.15;
/** A ray that is short beside a cell ends in a crevice, which may lack this share of the cell's light. */
const CREVICE: f32 = 0.7;
/** Under this share of a cell, it ends between layers that share their cells. A dark cell then says nothing of its light. */
const SLIT: f32 = 0.02;

@unmanaged
export class IrradianceCache {
  /** An open-addressed table: each cell's key or 0, and its mean irradiance with the deviation around it in the spare lane. */
  keys: Span<u32>;
  cells: Span<v128>;
  /** The mean brightness around each cell. */
  surroundings: Span<f32>;
  mask: i32;
  cellSize: f32;
  /** How many more cells fit before searches grow slow. */
  room: i32;
  /** The median brightness of its irradiance. */
  typical: f32;
  /** Paths end in the cache where the error that it may add to their pixel is below this share of `typical`. */
  tolerance: f32;
  /** The cells hold caustics too, but blurred. 0 if there are none. */
  caustics: CausticRule;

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
      const around = distance < size * SLIT ? greatest(this.surroundings[slot], this.typical) : this.surroundings[slot];
      return withW(cell, wOf(cell) + around * CREVICE * greatest(0, 1 - distance / (size * 2)));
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

/** Over a cell's seeds. The squares are in units of the typical light, so that none overflows. */
@unmanaged
class CellSums {
  /** With their number in the spare lane. */
  light: v128;
  /** Of their brightness; and of its noise, as they estimate that themselves. */
  squares: f32;
  noise: f32;
  isDone: i32;
}

/** The variance among some seeds that their noise does not explain. */
// @inline
function unevenness(light: v128, squares: f32, noise: f32, unit: f32): f32 {
  return greatest(0, (squares - noise * KNOWN_NOISE) / wOf(light) - square(brightness(light) / wOf(light) / unit));
}

/** A cell's mean, moved toward its parent's value by as much as noise explains their difference. */
function shrunkMean(own: CellSums, parent: CellSums, parentValue: v128, unit: f32): v128 {
  const signal = unevenness(parent.light, parent.squares, parent.noise, unit);
  const noise = parent.noise / (wOf(parent.light) * wOf(own.light));
  const trust = greatest(MIN_TRUST, (signal + 1e-12) / (signal + noise + 1e-12));
  const difference = sub(scale(own.light, 1 / wOf(own.light)), scale(parent.light, 1 / wOf(parent.light)));
  return positive(addScaled(parentValue, difference, trust));
}

/**
 * A cell is judged by the seeds around it, never by its own. Otherwise the cells that noise has made bright would be
 * passed over and the others kept, and light would be lost.
 */
function judgeCell(cache: IrradianceCache, sums: Records<CellSums>, slots: Span<i32>, level: i32, unit: f32): f32 {
  const own = sums[slots[level]];
  cache.surroundings[slots[level]] = 0;
  for (let above = level + 1; above < LEVELS; above++) {
    if (slots[above] < 0 || wOf(sums[slots[above]].light) < wOf(own.light) + MIN_WITNESSES) continue;
    const all = sums[slots[above]];
    const others = sub(all.light, own.light);
    cache.surroundings[slots[level]] = greatest(0, brightness(others) / wOf(others));
    return unit * sqrt<f32>(unevenness(others, all.squares - own.squares, all.noise - own.noise, unit));
  }
  return HUGE;
}

export function fillCache(job: CacheJob, _item: i32): void {
  const cache = job.cache;
  const sums = changetype<Records<CellSums>>(scratchZeros<v128>(2 * (cache.mask + 1)));
  const unit = cache.typical + 1e-18;
  for (let i = 0; i < job.count; i++) {
    const value = job.irradiance[i];
    for (let k = LEVELS * i; k < LEVELS * (i + 1); k++) {
      if (job.slots[k] < 0) continue;
      const cell = sums[job.slots[k]];
      cell.light = add(cell.light, withW(value, 1));
      cell.squares += square(brightness(value) / unit);
      cell.noise += greatest(0, wOf(value)) / unit / unit;
    }
  }
  for (let i = 0; i < job.count; i++) {
    const slots = job.slots.from(LEVELS * i);
    for (let level = LEVELS - 1; level >= 0; level--) {
      if (slots[level] < 0 || sums[slots[level]].isDone) continue;
      const own = sums[slots[level]];
      const parent = level < SHRUNK_LEVELS ? slots[level + 1] : -1;
      const value =
        parent < 0 ? scale(own.light, 1 / wOf(own.light)) : shrunkMean(own, sums[parent], cache.cells[parent], unit);
      cache.cells[slots[level]] = withW(value, judgeCell(cache, sums, slots, level, unit));
      own.isDone = 1;
    }
  }
}
