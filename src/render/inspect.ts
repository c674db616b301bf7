// Follows a `weave` render as far as its matrix, and opens the slice under one pixel.
import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { resolveSettings } from '../core/settings.ts';
import { Timeline } from '../core/timeline.ts';
import { createImage, type Image } from '../film/image.ts';
import type { PreparedWorld, ViewOptions } from './prepare.ts';
import { renderWorld, viewCosts } from './render-world.ts';

/** A line for each of the slice's gather points, in the picture's order, and a column for each cluster of its cut. */
export interface SliceEntries {
  /** Alpha is 1 where the entry was traced, and 0 elsewhere. */
  sampled: Image;
  completed: Image;
}

/** Ends the render early. */
class Found extends Error {
  constructor(readonly entries?: SliceEntries) {
    super();
  }
}

function sliceOfRow({ heap }: Engine, matrix: Address, row: number): { slice: number; count: number } | undefined {
  const { order, count: wanted, slices, sliceCount } = heap.getAll('Matrix', matrix);
  const place = heap.integers(order, wanted).indexOf(row);
  for (let slice = 0; slice < sliceCount; slice++) {
    const { first, count } = heap.getAll('Slice', slices, slice);
    if (place >= first && place < first + count) return { slice, count };
  }
  return undefined;
}

async function readSlice(engine: Engine, weave: Address, row: number, scratchBytes: number) {
  const { heap } = engine;
  const { matrix, cutCapacity } = heap.getAll('WeaveJob', weave);
  const found = sliceOfRow(engine, matrix, row);
  if (!found) return undefined;
  const { slice, count } = found;
  const [sampled, completed] = [0, 1].map(() => heap.zeros(16 * count * cutCapacity));
  const rows = heap.allocate(4 * count);
  const job = heap.create('InspectJob', { weave, slice, rows, sampled, completed });
  await engine.run('inspectSlice', job, 1, { scratchBytes });
  const columns = heap.get('InspectJob', job, 'columnCount');
  if (columns === 0) return undefined;
  const numbers = heap.integers(rows, count);
  const lines = [...numbers.keys()].sort((a, b) => numbers[a] - numbers[b]);
  const toImage = (entries: Address): Image => {
    const image = createImage(columns, count, 4);
    for (const [y, line] of lines.entries()) {
      for (let x = 0; x < columns; x++) {
        image.data.set(heap.floats(entries + 16 * (x * count + line), 4), 4 * (y * columns + x));
      }
    }
    return image;
  };
  return { sampled: toImage(sampled), completed: toImage(completed) };
}

function watchFor(engine: Engine, x: number, y: number): Engine['beforeRun'] {
  const { heap } = engine;
  let wanted: { matrix: Address; row: number } | undefined;
  return async (kernel, job, { scratchBytes = 0 }) => {
    if (kernel === 'listRows') {
      const { matrix, tile } = heap.getAll('ListJob', job);
      const { left, top, width, height } = heap.getAll('Tile', tile);
      const isInside = x >= left && x < left + width && y >= top && y < top + height;
      wanted = isInside ? { matrix, row: (y - top) * width + x - left } : undefined;
    } else if (kernel === 'weaveSlice' && wanted?.matrix === heap.get('WeaveJob', job, 'matrix')) {
      throw new Found(await readSlice(engine, job, wanted.row, scratchBytes));
    }
  };
}

/** Undefined if the pixel has no gather point of its own, or its slice has no sampled column. */
export function inspectSlice(
  prepared: PreparedWorld,
  options: ViewOptions,
  x: number,
  y: number,
): Promise<SliceEntries | undefined> {
  const settings = resolveSettings({ ...options, method: 'weave', backend: 'cpu', lightGroups: false });
  const timeline = new Timeline(viewCosts(prepared.scene, settings), options.onProgress);
  return prepared.use(async (world) => {
    world.engine.beforeRun = watchFor(world.engine, x, y);
    try {
      await renderWorld(world, settings, timeline, settings.lightGains && prepared.groups);
      return undefined;
    } catch (error) {
      if (error instanceof Found) return error.entries;
      throw error;
    } finally {
      world.engine.beforeRun = undefined;
    }
  }, options.signal);
}
