// The back end that runs each step as WebAssembly, a slice or a region to a thread.

import { type Backend, type Slicing, strideFor } from './backend.ts';
import { type Address, elementOf, type Heap, sizeOf } from './cpu/heap.ts';
import { filterBands } from './filter.ts';
import type { MatrixTask } from './matrix-task.ts';

const MERGE_BATCH = 16_384;
/** Whatever the sampling rate, `sparse` may know this many entries for each row and column of a slice. */
const MAX_FIRST_ENTRIES = 20;

/** What one slice of a `WeaveJob` needs for its cut and its samples. */
export function weaveScratchBytes(heap: Heap, job: Address<'WeaveJob'>, { largest }: Slicing): number {
  const { cutCapacity, mostRays } = heap.getAll('WeaveJob', job);
  return 2 * cutCapacity * sizeOf('Column') + ((mostRays + 8) * (largest + 16) * sizeOf('Sample')) / 2;
}

export function cpuBackend({ engine, matrix, unfiltered }: MatrixTask): Backend {
  const { heap } = engine;
  return {
    async splitRows(plan) {
      const count = heap.get('Matrix', matrix, 'count');
      const queue = engine.createQueue('SliceTask', 2 * Math.ceil(count / plan.regionSize) + 2);
      heap.set('SliceTask', heap.get('TaskQueue', queue, 'next') as Address<'SliceTask'>, { first: 0, count });
      heap.set('TaskQueue', queue, { nextCount: Number(count > 0) });
      const work = { queue, spare: heap.allocate(4 * count), boundaries: heap.zeros(count) };
      await engine.runTasks('sliceRows', heap.create('SliceJob', { matrix, ...plan, ...work }), queue);
      return heap.bytes(work.boundaries, count);
    },

    boundSlices: (slices, count) => engine.run('boundSlice', heap.create('BoundJob', { matrix, slices }), count),

    surveyRegions(job, { regionCount }, onProgress) {
      const { cutCapacity, regionCuts } = heap.getAll('WeaveJob', job);
      for (let i = 0; i < regionCount; i++) {
        heap.set('RegionCut', elementOf('RegionCut', regionCuts, i), { columns: heap.records('Column', cutCapacity) });
      }
      const scratchBytes = 2 * cutCapacity * sizeOf('Column');
      return engine.run('surveyRegion', job, regionCount, { onProgress, scratchBytes });
    },

    async weaveSlices(job, slicing, onProgress) {
      const { direct, indirect } = heap.getAll('WeaveJob', job);
      const bands = [direct, indirect].map((band) => ({ band, count: heap.get('Matrix', matrix, 'rowCount') }));
      await engine.run('clearBand', heap.createAll('ClearJob', bands), bands.length);
      const scratchBytes = weaveScratchBytes(heap, job, slicing);
      await engine.run('weaveSlice', job, slicing.sliceCount, { onProgress, scratchBytes });
    },

    async mergeBands(job, passes, tolerance) {
      const weave = heap.getAll('WeaveJob', job);
      const bands = [weave.direct, weave.indirect];
      const { rowCount, irradiance } = heap.getAll('Matrix', matrix);
      const merge = ([direct, indirect]: Address[], sums: Address): Promise<void> => {
        const fields = { weave: job, direct, indirect, sums, batch: MERGE_BATCH };
        return engine.run('mergeBands', heap.create('MergeJob', fields), Math.ceil(rowCount / MERGE_BATCH));
      };
      if (unfiltered) await merge(bands, unfiltered);
      await merge(weave.tile ? await filterBands(engine, weave.tile, bands, passes, tolerance) : bands, irradiance);
    },

    cutGlobally: (cut) => engine.run('cutGlobally', cut, 1),

    completeSlices(job, { sliceCount, largest }, onProgress) {
      const { cut, rank, sampleRate } = heap.getAll('SparseJob', job);
      const columns = heap.get('GlobalCut', cut, 'columnCount');
      // A value and three bits for each entry, 12 bytes for a known one, and five arrays of the size of the factors.
      const known = sampleRate < 1 ? largest * columns * sampleRate + MAX_FIRST_ENTRIES * (largest + columns) : 0;
      const scratchBytes = 4.5 * largest * columns + 12 * known + (20 * strideFor(rank) + 100) * (largest + columns);
      return engine.run('solveSparseSlice', job, sliceCount, { onProgress, scratchBytes });
    },
  };
}
