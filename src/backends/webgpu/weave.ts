// The dispatches of `weave`. How many there are is fixed in advance: a cut that has settled, or a slice that needs no
// further round, skips its part on the device.

import type { Backend } from '../backend.ts';
import { type Address, sizeOf } from '../cpu/heap.ts';
import { filterBands } from '../filter.ts';
import type { MatrixTask } from '../matrix-task.ts';
import { costOfBytes, GROUP_SUM_COST, NODE_COST, ROW_COST, sortCost, TAPS_COST } from './costs.ts';
import {
  CLASS_COUNT,
  LANES,
  MAX_FULL_COLUMNS,
  MAX_NEW_RAYS,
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
/** Of loading a column and its cluster, and storing it. */
const COLUMN_COST = costOfBytes(2 * deviceSizeOf('Column')) + NODE_COST;
const SAMPLE_COST = costOfBytes(deviceSizeOf('Sample'));

/** Of a workgroup that goes so many times over a cut, with a sum after each. */
const passCost = (passes: number, capacity: number): number => passes * (capacity * COLUMN_COST + GROUP_SUM_COST);

/** The steps that regions and slices share, for `count` cuts. An exploration plans at most `pilotRays` for each. */
function cutSteps(
  memory: DeviceMemory,
  batch: Address,
  { count, capacity, pilotRays, drawCost }: { count: number; capacity: number; pilotRays: number; drawCost: number },
) {
  // Each pilot ray draws a light, and evaluates it on four rows.
  const measure = (raysEach = MAX_NEW_RAYS): Promise<void> => {
    const cost = COLUMN_COST + raysEach * (1 + drawCost + 4 * ROW_COST);
    return memory.run('measureColumn', batch, count * capacity, { cost });
  };
  return {
    measure,
    async explore(): Promise<void> {
      await memory.run('exploreCut', batch, count, { cost: passCost(3, capacity) });
      await measure(Math.ceil(pilotRays / capacity));
    },
    async refine(): Promise<void> {
      for (let pass = 0; pass < MAX_PASSES; pass++) {
        await memory.run('refineCut', batch, count, { cost: passCost(3, capacity) });
        await measure();
      }
    },
  };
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
      await memory.run('filterRow', job, rowCount, { cost: TAPS_COST + bandCount * costOfBytes(10 * 16) });
    },
  };
}

export function weaveSteps(memory: DeviceMemory, { engine: { scene }, matrix, unfiltered }: MatrixTask): WeaveSteps {
  const { heap } = memory;
  const { rowCount, irradiance, tree } = heap.getAll('Matrix', matrix);
  // A light is drawn by walking down its cluster.
  const drawCost = NODE_COST * Math.log2(2 + heap.get('LightTree', tree, 'lightCount'));
  let regionCuts: Address = 0;
  return {
    async surveyRegions(weave, { regions, regionCount }) {
      const { cutCapacity: capacity, regionCuts: results, pilotRays } = heap.getAll('WeaveJob', weave);
      const records = Array.from({ length: regionCount }, (_, i) => ({
        slice: regions + i * sizeOf('Slice'),
        order: heap.allocate(4 * SAMPLED_ROWS),
        columns: heap.allocate(capacity * deviceSizeOf('Column')),
        spare: heap.allocate(capacity * deviceSizeOf('Column')),
      }));
      await memory.push(weave, sizeOf('WeaveJob'));
      regionCuts = await createRecords(memory, 'Cut', records);
      const batch = await createRecords(memory, 'WeaveBatch', [{ scene, weave, cuts: regionCuts, capacity }]);
      const rows = records.reduce((most, _, i) => Math.max(most, heap.getAll('Slice', regions, i).count), 0);
      const cuts = cutSteps(memory, batch, { count: regionCount, capacity, pilotRays: pilotRays * rows, drawCost });
      await memory.run('startRegion', batch, regionCount, { cost: costOfBytes(8 * SAMPLED_ROWS) + passCost(1, LANES) });
      await cuts.measure();
      await cuts.refine();
      for (let round = 0; round < SURVEY_ROUNDS; round++) {
        await cuts.explore();
        await cuts.refine();
      }
      await memory.run('finishRegion', batch, regionCount, { cost: 4 * capacity * COLUMN_COST });
      await memory.pull(results, regionCount * sizeOf('RegionCut'));
    },

    async weaveSlices(weave, slicing, onProgress) {
      const { cutCapacity: capacity, mostRays, pilotRays } = heap.getAll('WeaveJob', weave);
      const { largest } = slicing;
      const rowRays = Math.ceil(mostRays + EXTRA_RAYS);
      const room = rowRays * largest;
      const costs = {
        classifyRows: largest * (TAPS_COST + 3 * ROW_COST) + sortCost(largest) + 4 * GROUP_SUM_COST,
        planSlice: passCost(MAX_FULL_COLUMNS + 3, capacity) + sortCost(capacity),
        // A sample finds its column by bisection, and a column its samples.
        traceSamples: rowRays * (1 + drawCost + COLUMN_COST + costOfBytes(4 * Math.log2(capacity))),
        tallyColumn: COLUMN_COST + SAMPLE_COST * (room / capacity + CLASS_COUNT * Math.log2(room)),
        // The model is summed again without a normal map.
        completeRow: 2 * capacity * NODE_COST + rowRays * (SAMPLE_COST + costOfBytes(16)),
      };
      await memory.push(weave, sizeOf('WeaveJob'));
      await memory.run('clearBands', weave, rowCount, { cost: costOfBytes(2 * 16) });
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
          const cuts = cutSteps(memory, batch, { count, capacity, pilotRays: pilotRays * largest, drawCost });
          await memory.run('classifyRows', batch, count, { cost: costs.classifyRows });
          await memory.run('inheritCut', batch, count, { cost: passCost(1, capacity) });
          await cuts.measure();
          await cuts.explore();
          await cuts.refine();
          await memory.run('planSlice', batch, count, { cost: costs.planSlice });
          await full.trace(MAX_FULL_COLUMNS);
          for (let step = 0; step < MAX_ROUNDS; step++) {
            await memory.run('planRound', batch, count, { step, cost: passCost(4, capacity) });
            await memory.run('traceSamples', batch, count * largest, { step, cost: costs.traceSamples });
            await memory.run('tallyColumn', batch, count * capacity, { step, cost: costs.tallyColumn });
          }
          await memory.run('fitColumn', batch, count * capacity, { cost: COLUMN_COST });
          await memory.run('completeRow', batch, count * largest, { cost: costs.completeRow });
        },
      });
    },

    async mergeBands(weave, passes, tolerance) {
      const { tile, ...job } = heap.getAll('WeaveJob', weave);
      const bands = [job.direct, job.indirect];
      const merge = async ([direct, indirect]: Address[], sums: Address): Promise<void> => {
        const record = heap.create('MergeJob', { weave, direct, indirect, sums });
        await memory.push(record, sizeOf('MergeJob'));
        await memory.run('mergeBands', record, rowCount, { cost: ROW_COST + costOfBytes(5 * 16) });
        await memory.pull(sums, 16 * rowCount);
      };
      if (unfiltered) await merge(bands, unfiltered);
      const runner = filterRunner(memory, rowCount);
      await merge(tile ? await filterBands(runner, tile, bands, passes, tolerance) : bands, irradiance);
    },
  };
}
