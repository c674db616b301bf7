// Opens the slice of `weave`'s matrix under one pixel: the job of that pixel's tile, with the slice as its buffers.
import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { cpuBackend, weaveScratchBytes } from '../backends/cpu-backend.ts';
import { resolveSettings } from '../core/settings.ts';
import { Timeline } from '../core/timeline.ts';
import { createImage, type Image } from '../film/image.ts';
import { matrixOf, type TileContext } from '../gather/light-tile.ts';
import { emptyTotals } from '../gather/report.ts';
import type { Rectangle } from '../gather/tile.ts';
import { planWeave } from '../methods/weave.ts';
import { weaveSettings } from '../methods/weave-settings.ts';
import { cameraReceivers } from '../pipeline/camera.ts';
import type { Buffers } from '../pipeline/job.ts';
import { LocalExecutor } from '../pipeline/local.ts';
import { manyLights, type RowLighter } from '../pipeline/many-lights.ts';
import { lightSets } from '../relight/sets.ts';
import type { PreparedWorld, ViewOptions } from './prepare.ts';
import { aimCamera, viewCosts } from './render-world.ts';

/** A line for each of the slice's gather points, in the picture's order, and a column for each cluster of its cut. */
export interface SliceEntries {
  /** Alpha is 1 where the entry was traced, and 0 elsewhere. */
  sampled: Image;
  completed: Image;
}

function sliceOfRow(
  { heap }: Engine,
  matrix: Address<'Matrix'>,
  row: number,
): { slice: number; count: number } | undefined {
  const { order, count: wanted, slices, sliceCount } = heap.getAll('Matrix', matrix);
  const place = heap.integers(order, wanted).indexOf(row);
  for (let slice = 0; slice < sliceCount; slice++) {
    const { first, count } = heap.getAll('Slice', slices, slice);
    if (place >= first && place < first + count) return { slice, count };
  }
  return undefined;
}

/** The completed entries are the colour. Without a slice or a column, there is no `sampled`. */
async function readSlice(context: TileContext, tile: Address<'Tile'>, x: number, y: number): Promise<Buffers> {
  const { engine } = context.world;
  const { heap } = engine;
  const none = { colour: createImage(0, 0, 4) };
  const task = await matrixOf(context, tile);
  const settings = weaveSettings(context.settings, heap.get('Matrix', task.matrix, 'count'));
  const { job: weave, slicing } = await planWeave(cpuBackend(task), task, settings);
  const { left, top, width } = heap.getAll('Tile', tile);
  const found = sliceOfRow(engine, task.matrix, (y - top) * width + x - left);
  if (!found) return none;
  const { slice, count } = found;
  const [sampled, completed] = [0, 1].map(() => heap.zeros(16 * count * heap.get('WeaveJob', weave, 'cutCapacity')));
  const rows = heap.allocate(4 * count);
  const job = heap.create('InspectJob', { weave, slice, rows, sampled, completed });
  await engine.run('inspectSlice', job, 1, { scratchBytes: weaveScratchBytes(heap, weave, slicing) });
  const columns = heap.get('InspectJob', job, 'columnCount');
  if (columns === 0) return none;
  const numbers = heap.integers(rows, count);
  const lines = [...numbers.keys()].sort((a, b) => numbers[a] - numbers[b]);
  const toImage = (entries: Address): Image => {
    const image = createImage(columns, count, 4);
    for (const [at, line] of lines.entries()) {
      for (let column = 0; column < columns; column++) {
        image.data.set(heap.floats(entries + 16 * (column * count + line), 4), 4 * (at * columns + column));
      }
    }
    return image;
  };
  return { colour: toImage(completed), sampled: toImage(sampled) };
}

/** Undefined if the pixel has no gather point of its own, or its slice has no sampled column. */
export function inspectSlice(
  prepared: PreparedWorld,
  options: ViewOptions,
  x: number,
  y: number,
): Promise<SliceEntries | undefined> {
  const settings = resolveSettings({ ...options, method: 'weave', lightGroups: false });
  const timeline = new Timeline(viewCosts(prepared.scene, settings), options.onProgress);
  const holds = ({ left, top, width, height }: Rectangle): boolean =>
    x >= left && x < left + width && y >= top && y < top + height;
  const light: RowLighter = async (context, tile) => ({
    buffers: await readSlice(context, tile, x, y),
    totals: emptyTotals(),
  });
  return prepared.use(async (world) => {
    const receivers = cameraReceivers(aimCamera(world, settings, timeline));
    const tile = receivers.tiles.findIndex(({ inner }) => holds(inner));
    if (tile < 0) return undefined;
    const sets = lightSets(settings, () => prepared.groups);
    const executor = new LocalExecutor(world.engine, manyLights(receivers, sets, light), timeline);
    let entries: SliceEntries | undefined;
    await executor.run([{ tile, pass: 0, round: 0, group: 0 }], (_, { buffers: { colour, sampled } }) => {
      entries = sampled && { sampled, completed: colour };
    });
    return entries;
  }, options.signal);
}
