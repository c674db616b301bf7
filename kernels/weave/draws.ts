import { copyRecord, Records, Span } from '../core/arrays';
import { scratchRecord, scratchRecords, scratchSpan } from '../core/thread';
import { Light } from '../lights/light';
import { LightTree } from '../lights/tree';
import { Column } from './column';

export const MOST_DRAWS = 256;

/**
 * Lights drawn from many columns at once. Each draw misses the processor's caches three times, and in short loops
 * of their own those misses overlap.
 */
@unmanaged
export class Draws {
  tree: LightTree;
  count: i32;
  columns: Span<Column>;
  /** The quad of rows that each is drawn for. */
  quads: Span<i32>;
  targets: Span<f64>;
  places: Span<i32>;
  /** Filled by `fetch`. */
  lights: Records<Light>;

  static create(tree: LightTree): Draws {
    const draws = scratchRecord<Draws>();
    draws.tree = tree;
    draws.count = 0;
    draws.columns = scratchSpan<Column>(MOST_DRAWS);
    draws.quads = scratchSpan<i32>(MOST_DRAWS);
    draws.targets = scratchSpan<f64>(MOST_DRAWS);
    draws.places = scratchSpan<i32>(MOST_DRAWS);
    draws.lights = scratchRecords<Light>(MOST_DRAWS);
    return draws;
  }

  /** Asks for the light at `u`, from 0 to 1, by brightness. Returns whether there is no room for another. */
  @inline
  add(column: Column, u: f32, quad: i32): bool {
    this.columns[this.count] = column;
    this.quads[this.count] = quad;
    this.targets[this.count] = column.start + f64(u) * column.width;
    return ++this.count === MOST_DRAWS;
  }

  fetch(): void {
    const tree = this.tree;
    const count = this.count;
    const places = this.places;
    const targets = this.targets;
    for (let i = 0; i < count; i++) places[i] = tree.guide[i32(targets[i])];
    // One step without a branch settles most draws, and brings the rest's running sums into the cache.
    for (let i = 0; i < count; i++) places[i] += i32(tree.cumulative[places[i] + 1] <= targets[i]);
    for (let i = 0; i < count; i++) places[i] = tree.settle(this.columns[i].node, places[i], targets[i]);
    for (let i = 0; i < count; i++) copyRecord(this.lights[i], tree.lights[places[i]]);
  }
}
