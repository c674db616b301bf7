import type { Backend } from '../backend.ts';
import { Boundary } from '../cpu/generated/layouts.ts';
import { sizeOf } from '../cpu/heap.ts';
import type { MatrixTask } from '../matrix-task.ts';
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
      while (Array.from({ length: slots }, countIn).some(Boolean)) {
        for (let step = 0; step < LEVELS_EACH_LOOK; step++) await memory.run('splitRows', job, slots, { step });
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
      await memory.run('boundSlice', job, count);
      await memory.pull(slices, count * sizeOf('Slice'));
    },
  };
}
