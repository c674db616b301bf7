// What `mrcs` and `lightslice` share: some rows traced in full, and a first clustering of their columns.
import type { Address } from '../backends/cpu/heap.ts';
import type { MatrixTask } from '../backends/matrix-task.ts';

export interface ReducedOptions {
  rowCount: number;
  /** Takes a row from each slice and keeps every entry, instead of only the columns' projections. */
  bySlice: boolean;
  /** How many clusters there will be in the end, and how many of them to make here. */
  clusterCount: number;
  centreCount: number;
  onProgress: (fraction: number) => void;
}

/** The twin of the kernels' `SKETCH`. */
const SKETCH = 48;
/** More lights than this for each cluster would cost rays and memory, and hardly lower the error. */
const COLUMNS_EACH_CLUSTER = 96;
const MOST_COLUMNS = 1 << 20;
const MOST_KEPT_ENTRIES = 1 << 27;
/** Each column is compared with every centre. Splitting makes the rest of the clusters. */
const MOST_CENTRES = 1024;
const BATCH = 128;

export const lightCountOf = ({ engine: { heap }, matrix }: MatrixTask): number =>
  heap.get('LightTree', heap.get('Matrix', matrix, 'tree'), 'lightCount');

/** Returns the kernels' `Centres`, and the number of columns. The matrix must be sliced. */
export async function clusterReducedMatrix(
  task: MatrixTask,
  { rowCount, bySlice, clusterCount, centreCount, onProgress }: ReducedOptions,
): Promise<{ centres: Address<'Centres'>; columnCount: number }> {
  const { engine, matrix } = task;
  const { heap } = engine;
  const affordable = Math.min(MOST_COLUMNS, bySlice ? Math.floor(MOST_KEPT_ENTRIES / rowCount) : Infinity);
  const capacity = Math.min(lightCountOf(task), COLUMNS_EACH_CLUSTER * clusterCount, affordable);
  const words = (count: number): Address => heap.allocate(4 * count);
  const reduced = heap.create('ReducedMatrix', {
    ...{ matrix, rowCount, capacity, batch: BATCH },
    rows: words(rowCount),
    columns: words(capacity),
    projection: words(SKETCH * rowCount),
    norms: words(capacity),
    sketches: words(SKETCH * capacity),
    sketchNorms: words(capacity),
    entries: bySlice ? words(rowCount * capacity) : 0,
  });
  await engine.run('planReduced', reduced, 1);
  const columnCount = heap.get('ReducedMatrix', reduced, 'columnCount');
  const batches = Math.ceil(columnCount / BATCH);
  await engine.run('traceReduced', reduced, batches, { onProgress, scratchBytes: 96 * rowCount });

  const wanted = Math.min(MOST_CENTRES, Math.ceil(centreCount));
  const centres = heap.create('Centres', {
    ...{ reduced, wanted },
    directions: words(SKETCH * wanted),
    nearest: words(columnCount),
    members: words(columnCount),
    starts: heap.zeros(4 * (wanted + 3)),
  });
  await engine.run('drawCentres', centres, 1, { scratchBytes: 4 * columnCount });
  await engine.run('joinCentres', centres, batches);
  await engine.run('groupByCentre', centres, 1);
  return { centres, columnCount };
}
