// The dispatches of `weave`. How many there are is fixed in advance: a cut that has settled, or a slice that needs no
// further round, skips its part on the device.

import type { Backend } from '../backend.ts';
import { type Address, sizeOf } from '../cpu/heap.ts';
import { filterBands } from '../filter.ts';
import type { MatrixTask } from '../matrix-task.ts';
import {
  CLASS_COUNT,
  MAX_FULL_COLUMNS,
  MAX_PASSES,
  MAX_ROUNDS,
  SAMPLED_ROWS,
  SURVEY_ROUNDS,
} from './generated/shader.ts';
import type { DeviceMemory } from './memory.ts';
import { createFullColumns, createRecords, deviceSizeOf, solveInBatches } from './records.ts';

type WeaveSteps = Pick<Backend, 'surveyRegions' | 'weaveSlices' | 'mergeBands'>;

/** Rounding to whole turns, and the promised round, can add this many to a row's most rays. */
const EXTRA_RAYS = 4 * MAX_ROUNDS;
/** A new column's most pilot rays. An exploration gives the columns fewer than this on average. */
const MEASURE_COST = 16;
/** So many terms of the model take as long as a ray. */
const TERMS_EACH_RAY = 16;

/** The steps that regions and slices share, for `count` cuts. */
function cutSteps(memory: DeviceMemory, batch: Address, count: number, capacity: number) {
  const measure = (): Promise<void> => memory.run('measureColumn', batch, count * capacity, { cost: MEASURE_COST });
  const adapt = async (kernel: 'exploreCut' | 'refineCut', passes: number): Promise<void> => {
    for (let pass = 0; pass < passes; pass++) {
      await memory.run(kernel, batch, count);
      await measure();
    }
  };
  return { measure, explore: () => adapt('exploreCut', 1), refine: () => adapt('refineCut', MAX_PASSES) };
}

/** Stands in for the engine in `filterBands`, so that both back ends make the same passes. */
function filterRunner(memory: DeviceMemory, rowCount: number): Parameters<typeof filterBands>[0] {
  const { heap } = memory;
  return {
    heap,
    async run(_kernel, job) {
      const { sources, targets, bandCount } = heap.getAll('FilterJob', job as Address<'FilterJob'>);
      for (const list of [sources, targets]) await memory.push(list, 4 * bandCount);
      await memory.push(job, sizeOf('FilterJob'));
      await memory.run('filterRow', job, rowCount);
    },
  };
}

export function weaveSteps(memory: DeviceMemory, { engine: { scene }, matrix }: MatrixTask): WeaveSteps {
  const { heap } = memory;
  const { rowCount, irradiance } = heap.getAll('Matrix', matrix);
  let regionCuts: Address = 0;
  return {
    async surveyRegions(weave, { regions, regionCount }) {
      const { cutCapacity: capacity, regionCuts: results } = heap.getAll('WeaveJob', weave);
      const records = Array.from({ length: regionCount }, (_, i) => ({
        slice: regions + i * sizeOf('Slice'),
        order: heap.allocate(4 * SAMPLED_ROWS),
        columns: heap.allocate(capacity * deviceSizeOf('Column')),
        spare: heap.allocate(capacity * deviceSizeOf('Column')),
      }));
      await memory.push(weave, sizeOf('WeaveJob'));
      regionCuts = await createRecords(memory, 'Cut', records);
      const batch = await createRecords(memory, 'WeaveBatch', [{ scene, weave, cuts: regionCuts, capacity }]);
      const cuts = cutSteps(memory, batch, regionCount, capacity);
      await memory.run('startRegion', batch, regionCount);
      await cuts.measure();
      await cuts.refine();
      for (let round = 0; round < SURVEY_ROUNDS; round++) {
        await cuts.explore();
        await cuts.refine();
      }
      await memory.run('finishRegion', batch, regionCount);
      await memory.pull(results, regionCount * sizeOf('RegionCut'));
    },

    async weaveSlices(weave, slicing, onProgress) {
      const { cutCapacity: capacity, mostRays } = heap.getAll('WeaveJob', weave);
      const { largest } = slicing;
      const room = Math.ceil(mostRays + EXTRA_RAYS) * largest;
      await memory.push(weave, sizeOf('WeaveJob'));
      await memory.run('clearBands', weave, rowCount);
      await solveInBatches(memory, slicing, onProgress, {
        arrays: {
          order: 4 * largest,
          columns: capacity * deviceSizeOf('Column'),
          spare: capacity * deviceSizeOf('Column'),
          keys: 4 * capacity,
          clusters: 4 * MAX_FULL_COLUMNS,
          lines: 2 * MAX_ROUNDS * CLASS_COUNT * deviceSizeOf('Line'),
          free: room * deviceSizeOf('Sample'),
        },
        async solve(slots) {
          const count = slots.length;
          const cutRecords = slots.map(({ slice, order, columns, spare }) => ({ slice, order, columns, spare }));
          const sampleRecords = slots.map(({ keys, lines, free }) => ({ keys, lines, free, room }));
          const full = await createFullColumns(memory, { scene, matrix, largest }, slots);
          const batch = await createRecords(memory, 'WeaveBatch', [
            {
              ...{ scene, weave, regionCuts, capacity, largest, lists: full.lists },
              cuts: await createRecords(memory, 'Cut', cutRecords),
              samples: await createRecords(memory, 'Samples', sampleRecords),
            },
          ]);
          const cuts = cutSteps(memory, batch, count, capacity);
          await memory.run('classifyRows', batch, count);
          await memory.run('inheritCut', batch, count);
          await cuts.measure();
          await cuts.explore();
          await cuts.refine();
          await memory.run('planSlice', batch, count);
          await full.trace(MAX_FULL_COLUMNS);
          for (let step = 0; step < MAX_ROUNDS; step++) {
            await memory.run('planRound', batch, count, { step });
            await memory.run('traceSamples', batch, count * largest, { step, cost: mostRays });
            await memory.run('tallyColumn', batch, count * capacity, { step });
          }
          await memory.run('fitColumn', batch, count * capacity);
          await memory.run('completeRow', batch, count * largest, { cost: capacity / TERMS_EACH_RAY });
        },
      });
    },

    async mergeBands(weave, passes, tolerance) {
      const { tile, ...job } = heap.getAll('WeaveJob', weave);
      const bands = [job.direct, job.indirect];
      const runner = filterRunner(memory, rowCount);
      const [direct, indirect] = tile ? await filterBands(runner, tile, bands, passes, tolerance) : bands;
      const merge = heap.create('MergeJob', { weave, direct, indirect });
      await memory.push(merge, sizeOf('MergeJob'));
      await memory.run('mergeBands', merge, rowCount);
      await memory.pull(irradiance, 16 * rowCount);
    },
  };
}
