import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, sizeOf } from '../backends/cpu/heap.ts';
import type { Guide, Tracing } from './guide.ts';

/** The VPLs of the first so many items of a `PhotonJob`. */
export interface Photons {
  job: Address<'PhotonJob'>;
  items: number;
  paths: number;
  count: number;
  /** The intensity, before division by the paths, from which a VPL is unusually bright. */
  heavy: number;
}

/** Paths are traced in about this many items, so that a whole number of items gives nearly the count wanted. */
const ITEMS = 512;
/** Bounds the time spent on light that seldom finds its way into the picture. Those paths that do are split. */
const RAYS_EACH_VPL = 8;
/** Of equally scoring paths. The VPLs of one path err together, however often it splits. */
const PATHS_EACH_VPL = 0.3;
const MAX_FURTHER_PATHS = 2.5;
/** Above this, the paths score alike, and more of them gain little. */
const LOW_EFFICIENCY = 1 / 3;
const MOST_ITEMS = 3 * ITEMS;
const TYPICAL_ALBEDO = 0.5;
/** In VPLs of a typical path's first surface, at a precision of 1. */
const HEAVY = 3;

/** Traces as many light paths as leave at most `wanted` VPLs. */
export async function tracePhotons(
  engine: Engine,
  guide: Guide,
  tracing: Tracing,
  wanted: number,
  onProgress: (fraction: number) => void,
): Promise<Photons> {
  const { heap } = engine;
  if (!(guide.score > 0) || wanted === 0) return { job: 0, items: 0, paths: 0, count: 0, heavy: 0 };
  // With this many paths, one that scores leaves about one VPL at its first surface.
  const ideal = (wanted * guide.usefulFlux * TYPICAL_ALBEDO) / guide.score;
  const varied = Math.min(MAX_FURTHER_PATHS * ideal, (wanted * PATHS_EACH_VPL) / guide.efficiency);
  const needed = guide.efficiency < LOW_EFFICIENCY ? Math.max(ideal, varied) : ideal;
  const planned = Math.max(1, Math.min(needed, (wanted * RAYS_EACH_VPL) / guide.raysEachPath));
  const target = (guide.score * planned) / wanted;
  const batch = Math.ceil(planned / ITEMS);
  const itemCapacity = Math.ceil(wanted / 16) + 1024;
  const poolSize = Math.ceil(1.25 * wanted) + itemCapacity;
  const [starts, counts, pooled] = [MOST_ITEMS, MOST_ITEMS, 1].map((count) => heap.zeros(4 * count));
  const job = heap.create('PhotonJob', {
    ...{ ...tracing, guide: guide.address, batch, starts, counts, pooled, itemCapacity, poolSize },
    target,
    pool: heap.records('Light', poolSize),
  });
  const run = (firstItem: number, end: number): Promise<void> => {
    heap.set('PhotonJob', job, { firstItem });
    const report = (): void => onProgress(heap.integers(pooled, 1)[0] / wanted);
    return engine.run('tracePhotons', job, end - firstItem, {
      scratchBytes: itemCapacity * sizeOf('Light'),
      onProgress: report,
    });
  };

  let [traced, total] = [0, 0];
  while (total < wanted && traced < MOST_ITEMS) {
    const estimate = traced === 0 ? planned / batch / 4 : Math.min(4 * traced, (1.02 * traced * wanted) / total);
    const end = Math.min(MOST_ITEMS, Math.max(traced + 1, Math.ceil(estimate)));
    await run(traced, end);
    traced = end;
    total = heap.integers(pooled, 1)[0];
  }
  const made = heap.integers(counts, traced);
  let [items, count] = [0, 0];
  while (items < traced && count + made[items] <= wanted) count += made[items++];
  if (total > poolSize) {
    // Which items found no room depends on the threads, so those that are kept are traced again.
    heap.integers(pooled, 1)[0] = 0;
    await run(0, items);
  }
  return {
    job,
    items,
    paths: items * batch,
    count,
    heavy:
      (HEAVY * Math.max(1, tracing.precision) ** 2 * Math.max(target, guide.usefulFlux * TYPICAL_ALBEDO)) / Math.PI,
  };
}
