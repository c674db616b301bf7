// The dispatches of `sparse`.

import type { Backend } from '../backend.ts';
import { type Address, type Heap, sizeOf } from '../cpu/heap.ts';
import type { MatrixTask } from '../matrix-task.ts';
import { costOfBytes, GROUP_SUM_COST, NODE_COST, ROW_COST } from './costs.ts';
import type { DeviceKernel } from './device.ts';
import { CUT_PROBES, DEVICE_LAYOUTS } from './generated/shader.ts';
import type { DeviceMemory } from './memory.ts';
import { createFullColumns, createRecords, deviceSizeOf, solveInBatches } from './records.ts';

/** Levels of the global cut between two looks at whether it still grows. */
const LEVELS_EACH_LOOK = 12;
/** Coarsening to a number of lights merges only the cheapest pairs for this many rounds. */
const CAUTIOUS_ROUNDS = 48;
/** The solver's iterations are shared among this many dispatches, however many they are. */
const SOLVER_DISPATCHES = 20;

/** The most merges between a node on the cut and its root. */
function heightOf(heap: Heap, cut: Address<'GlobalCut'>): number {
  const { nodes, nodeCount } = heap.getAll('GlobalCut', cut);
  const depths: number[] = [];
  for (let i = 0; i < nodeCount; i++) depths.push((depths[heap.getAll('CutNode', nodes, i).parent] ?? -1) + 1);
  return depths.reduce((most, depth) => Math.max(most, depth), 0);
}

async function cutGlobally(memory: DeviceMemory, cut: Address<'GlobalCut'>): Promise<void> {
  const { heap } = memory;
  const { matrix, wanted, nodes } = heap.getAll('GlobalCut', cut);
  const { rootCount, lightCount } = heap.getAll('LightTree', heap.get('Matrix', matrix, 'tree'));
  const capacity = 2 * Math.max(rootCount, Math.min(wanted, lightCount)) - rootCount;
  const candidates = heap.allocate(2 * capacity * deviceSizeOf('Candidate'));
  await memory.clear(candidates, 2 * capacity * deviceSizeOf('Candidate'));
  await memory.push(cut, sizeOf('GlobalCut'));
  const job = await createRecords(memory, 'CutJob', [{ cut, candidates, capacity }]);
  const newest = job + DEVICE_LAYOUTS.CutJob.fields.newest[0];
  const candidateCost = costOfBytes(deviceSizeOf('Candidate'));
  let step = 0;
  do {
    for (const end = step + LEVELS_EACH_LOOK; step < end; step++) {
      await memory.run('boundCandidate', job, capacity, { step, cost: CUT_PROBES * (ROW_COST + NODE_COST) });
      await memory.run('rankCandidate', job, capacity, { step, cost: capacity * candidateCost });
      await memory.run('growCandidate', job, capacity, { step, cost: 8 * candidateCost });
    }
    await memory.pull(newest, 4);
  } while (heap.integers(newest, 1)[0] === step);
  await memory.run('numberColumn', job, capacity, { step, cost: capacity * (candidateCost + NODE_COST / 2) });
  await memory.pull(cut, sizeOf('GlobalCut'));
  await memory.pull(nodes, heap.get('GlobalCut', cut, 'nodeCount') * sizeOf('CutNode'));
}

/** What the kernels cost for a slice of `rows` rows, or for one of its columns where they trace. */
function sliceCosts(heap: Heap, sparse: Address<'SparseJob'>, rows: number, iterationsEach: number) {
  const { cut, rank, meanRows, sliceLights, maxLights, sampleRate } = heap.getAll('SparseJob', sparse);
  const { nodeCount, columnCount } = heap.getAll('GlobalCut', cut);
  const lights = Math.min(columnCount, sliceLights || maxLights);
  // A column knows its own rows and its sibling's. Rounding and faint lights add to the mean.
  const coarsened = 2 * columnCount * Math.min(rows, 1.5 * meanRows + 1);
  const known = Math.max(sampleRate * rows * lights, coarsened + 2 * rows);
  const rowSet = costOfBytes(rows / 8);
  const column = costOfBytes(deviceSizeOf('EntryColumn')) + rowSet;
  const pair = costOfBytes(deviceSizeOf('Pair') + sizeOf('CutNode'));
  const factor = costOfBytes(16 * Math.ceil(rank / 4));
  const factors = (rows + columnCount) * factor;
  const trace = (entries: number): number => 3 * column + (entries / columnCount) * (1 + ROW_COST);
  return {
    lights,
    traceMerged: trace(coarsened),
    traceSampled: trace(known),
    sampleGlobalCut: 2 * nodeCount * pair + costOfBytes(8 * coarsened) + GROUP_SUM_COST,
    // The search for the cheapest pairs has a pass for each bit of a cost.
    mergePairs: 36 * (nodeCount * pair + GROUP_SUM_COST) + 4 * columnCount * column + costOfBytes(8 * coarsened),
    sampleEntries: 12 * (columnCount * column + GROUP_SUM_COST) + costOfBytes(12 * known),
    startFactors:
      rank * (rows * ROW_COST + 2 * GROUP_SUM_COST) + costOfBytes(8 * rows * lights) + known * 2 * factor + 3 * factors,
    iterateFactors: iterationsEach * (known * 4 * factor + 4 * rank * factors + 4 * GROUP_SUM_COST),
    sumColumns: columnCount * rank * (column + NODE_COST) + factors + GROUP_SUM_COST,
  };
}

export function sparseSteps(
  memory: DeviceMemory,
  { engine: { scene }, matrix }: MatrixTask,
): Pick<Backend, 'cutGlobally' | 'completeSlices'> {
  const { heap } = memory;
  return {
    cutGlobally: (cut) => cutGlobally(memory, cut),

    async completeSlices(sparse, slicing, onProgress) {
      const { cut, rank, sliceLights, maxLights, iterations } = heap.getAll('SparseJob', sparse);
      const { nodeCount, columnCount } = heap.getAll('GlobalCut', cut);
      const { largest } = slicing;
      const cautiousRounds = (sliceLights || maxLights) < columnCount ? CAUTIOUS_ROUNDS : 0;
      const rounds = cautiousRounds + heightOf(heap, cut) + 1;
      const iterationsEach = Math.ceil(iterations / SOLVER_DISPATCHES);
      const vectors = Math.ceil(rank / 4);
      const words = Math.ceil(largest / 32);
      const factorBytes = 16 * vectors * (largest + columnCount);
      const costs = sliceCosts(heap, sparse, largest, iterationsEach);
      await memory.push(sparse, sizeOf('SparseJob'));
      await solveInBatches(memory, slicing, onProgress, {
        arrays: {
          columns: columnCount * deviceSizeOf('EntryColumn'),
          known: 4 * words * columnCount,
          wanted: 4 * words * columnCount,
          values: 4 * largest * columnCount,
          pairs: nodeCount * deviceSizeOf('Pair'),
          clusters: 4 * columnCount,
          columnList: 4 * columnCount,
          byRow: 4 * largest * Math.ceil(columnCount / 32),
          current: factorBytes,
          clamped: factorBytes,
          multipliers: factorBytes,
          retreats: 16 * vectors * largest,
          inverse: 64 * vectors ** 2,
          drift: 64 * vectors ** 2,
        },
        async solve(slots) {
          const count = slots.length;
          const records = slots.map(({ slice, columns, known, wanted, values, pairs, clusters, ...factors }) => {
            const rows = heap.get('Slice', slice, 'count');
            const entries = {
              slice,
              rowCount: rows,
              words: Math.ceil(rows / 32),
              columns,
              known,
              wanted,
              values,
              pairs,
            };
            return { entries, factors: { rows, ...factors } };
          });
          const [entries, factors] = [records.map((each) => each.entries), records.map((each) => each.factors)];
          const full = await createFullColumns(memory, { scene, matrix, largest }, slots);
          const batch = await createRecords(memory, 'SparseBatch', [
            {
              ...{ scene, sparse, cautiousRounds, iterationsEach, lists: full.lists },
              entries: await createRecords(memory, 'Entries', entries),
              factors: await createRecords(memory, 'Factors', factors),
            },
          ]);
          const trace = (cost: number): Promise<void> =>
            memory.run('traceEntries', batch, count * columnCount, { cost });
          const run = (kernel: DeviceKernel & keyof typeof costs, options = {}): Promise<void> =>
            memory.run(kernel, batch, count, { ...options, cost: costs[kernel] });
          await run('sampleGlobalCut');
          for (let step = 0; step < rounds; step++) {
            await run('mergePairs', { step });
            await trace(costs.traceMerged);
          }
          await run('sampleEntries');
          await trace(costs.traceSampled);
          await full.trace(costs.lights);
          await run('startFactors', { vectors });
          for (let part = 0; part < SOLVER_DISPATCHES; part++) await run('iterateFactors', { vectors });
          await run('sumColumns', { vectors });
        },
      });
      const { irradiance, rowCount } = heap.getAll('Matrix', matrix);
      await memory.pull(irradiance, 16 * rowCount);
    },
  };
}
