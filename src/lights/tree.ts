import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, sizeOf } from '../backends/cpu/heap.ts';

export interface LightTreeOptions {
  /** The lights, grouped by kind in the order of `LightKind`. Building reorders each group. None may be dark. */
  lights: Address;
  /** How many there are of each kind. */
  counts: number[];
  /** The length that a spread of normals is weighed against. */
  normalScale: number;
  seed?: number;
  /** The emitters are whole triangles. */
  triangles?: boolean;
}

const TASKS = 64;

/** Returns a `LightTree`: one binary tree for each kind of light that is present. */
export async function buildLightTree(engine: Engine, options: LightTreeOptions): Promise<Address> {
  const { heap } = engine;
  const { lights, counts, normalScale, seed, triangles } = options;
  let lightCount = 0;
  const tasks = counts.flatMap((count, kind) => {
    if (count === 0) return [];
    lightCount += count;
    return [{ node: heap.records('LightNode', 2 * count - 1), first: lightCount - count, count, kind }];
  });
  const roots = heap.copy(Uint32Array.from(tasks, ({ node }) => node));
  const cumulative = heap.allocate(8 * lightCount);
  const tree = heap.create('LightTree', { lights, lightCount, roots, rootCount: tasks.length, cumulative });
  await heap.scoped(async () => {
    const queue = engine.createQueue('LightTreeTask', 2 * TASKS + counts.length);
    const pending = heap.get('TaskQueue', queue, 'next');
    for (const [i, task] of tasks.entries()) heap.set('LightTreeTask', pending + i * sizeOf('LightTreeTask'), task);
    heap.set('TaskQueue', queue, { nextCount: tasks.length });
    const taskSize = Math.max(8192, Math.ceil(lightCount / TASKS));
    const job = heap.create('LightTreeJob', { tree, queue, taskSize, normalScale, seed, triangles });
    await engine.runTasks('buildLightTree', job, queue);
    await engine.run('finishLightTree', job, tasks.length);
  });
  return tree;
}
