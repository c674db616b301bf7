import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import type { DebugView } from '../core/options.ts';
import { clipLevel } from '../film/compare.ts';
import { falseColour } from '../film/false-colour.ts';
import type { Rgb } from '../scene/math.ts';
import type { TilePlan } from './tile.ts';

/** Sums over a tile. */
export interface Totals {
  rows: number;
  /** Of each solved row's cut size, and the number of those rows. */
  cutSizes: number;
  solvedRows: number;
  /** Of the entries that `sparse` traced in each row's cut. */
  knownEntries?: number;
  /** Of the cells' standard deviations, and of their brightness. */
  deviations: number;
  brightness: number;
  /** Samples of `path` that were left out or cut short. */
  dropped?: number;
}

export const emptyTotals = (): Totals => ({ rows: 0, cutSizes: 0, solvedRows: 0, deviations: 0, brightness: 0 });

/** The scales are fixed, so that two pictures can be compared: 16 to 2048 lights, 1 to 1024 rays, 0 to 5%. */
const VIEWS: Record<DebugView, (detail: Float32Array) => Rgb> = {
  slices: ([id]) => [1, 37, 1031].map((turns) => (0.2 + 0.8 * ((id * turns) % 1)) ** 2) as Rgb,
  cut: ([, size]) => falseColour(Math.log2(size / 16) / 7),
  rays: ([, , rays]) => falseColour(Math.log2(rays) / 10),
  error: ([, , , deviation]) => falseColour(deviation / 0.05),
};

/** Sums up a finished tile. With a debug view, it also paints that over the tile's cells. */
export async function reportTile(
  engine: Engine,
  tile: Address<'Tile'>,
  matrix: Address<'Matrix'>,
  { inner, outer }: TilePlan,
  view?: DebugView,
): Promise<Totals> {
  const totals = emptyTotals();
  const { heap } = engine;
  const cellCount = outer.width * outer.height;
  const cells = heap.get('Tile', tile, 'cells');
  const { slices, sliceCount } = heap.getAll('Matrix', matrix);
  const lines = heap.allocate(16 * inner.height);
  const details = view ? heap.zeros(16 * cellCount) : 0;
  const area = { left: inner.left - outer.left, top: inner.top - outer.top, width: inner.width };
  const job = heap.create('ReportJob', {
    tile,
    matrix,
    ...area,
    clip: clipLevel({ data: heap.floats(cells, 4 * cellCount), channels: 4 }),
    totals: lines,
    details,
  });
  if (view) await engine.run('reportSlice', job, sliceCount);
  await engine.run('reportLine', job, inner.height);

  for (let line = 0; line < inner.height; line++) {
    const [deviations, brightness, rows] = heap.floats(lines + 16 * line, 3);
    totals.deviations += deviations;
    totals.brightness += brightness;
    totals.rows += rows;
  }
  for (let i = 0; i < sliceCount; i++) {
    const { count, cutSize, knownEntries } = heap.getAll('Slice', slices, i);
    totals.cutSizes += count * cutSize;
    totals.solvedRows += count;
    if (knownEntries > 0) totals.knownEntries = (totals.knownEntries ?? 0) + count * knownEntries;
  }
  if (!view) return totals;
  const [values, colours] = [details, cells].map((address) => heap.floats(address, 4 * cellCount));
  for (let at = 0; at < values.length; at += 4) {
    const detail = values.subarray(at, at + 4);
    colours.set(detail[1] > 0 ? VIEWS[view](detail) : [0, 0, 0], at);
  }
  return totals;
}
