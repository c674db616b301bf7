import type { Backend } from '../backend.ts';
import { Boundary } from '../cpu/generated/layouts.ts';
import { sizeOf } from '../cpu/heap.ts';
import type { MatrixTask } from '../matrix-task.ts';
import { costOfBytes, GROUP_SUM_COST, ROW_COST } from './costs.ts';
import type { DeviceMemory } from './memory.ts';
import { createRecords } from './records.ts';

/** Levels between two looks at whether any part is left. It is even, so that the parts are in the even slots. */
const LEVELS_EACH_LOOK = 16;

export function slicingSteps(memory: DeviceMemory, { matrix }: MatrixTask): Pick<Backend, 'splitRows' | 'boundSlices'> {
  const { heap } = memory;
  return {
    async splitRows(plan) {
      const { count, order } = heap.getAll('Matrix', matrix);
      const slots = Math.ceil(count / plan.sliceSize);
      const taskBytes = 2 * slots * sizeOf('SliceTask');
      const [spare, boundaries] = [heap.allocate(4 * count), heap.allocate(4 * count)];
      const tasks = heap.zeroedRecords('SliceTask', 2 * slots);
      if (count > plan.sliceSize) heap.set('SliceTask', tasks, { count });
      await memory.push(tasks, taskBytes);
      await memory.clear(boundaries, 4 * count);
      const job = await createRecords(memory, 'SplitJob', [{ matrix, ...plan, spare, boundaries, tasks }]);
      const countIn = (_: unknown, slot: number): number => heap.getAll('SliceTask', tasks, 2 * slot).count;
      // A level goes twice over all rows, however they are shared among its parts, and each part sorts some probes.
      const cost = (count / slots) * costOfBytes(32) + 4 * GROUP_SUM_COST;
      while (Array.from({ length: slots }, countIn).some(Boolean)) {
        for (let step = 0; step < LEVELS_EACH_LOOK; step++) await memory.run('splitRows', job, slots, { step, cost });
        await memory.pull(tasks, taskBytes);
      }
      await memory.pull(order, 4 * count);
      await memory.pull(boundaries, 4 * count);
      return heap.integers(boundaries, count).fill(Boundary.Region, 0, 1);
    },

    async boundSlices(slices, count) {
      const job = heap.create('BoundJob', { matrix, slices });
      await memory.push(slices, count * sizeOf('Slice'));
      await memory.push(job, sizeOf('BoundJob'));
      const sizes = Array.from({ length: count }, (_, i) => heap.getAll('Slice', slices, i).count);
      const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
      await memory.run('boundSlice', job, count, { cost: 2 * largest * ROW_COST + 4 * GROUP_SUM_COST });
      await memory.pull(slices, count * sizeOf('Slice'));
    },
  };
}
