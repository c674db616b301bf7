import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, elementOf } from '../backends/cpu/heap.ts';

export interface LightTreeOptions {
  /** The lights, group after group. Building reorders each group. None may be dark. */
  lights: Address<'Light'>;
  groups: { kind: number; count: number }[];
  /** How many of the first lights are the scene's own point lights and suns. */
  realCount?: number;
  /** The length that a spread of normals is weighed against. */
  normalScale: number;
  seed?: number;
  /** The emitters are whole triangles. */
  triangles?: boolean;
}

const TASKS = 64;

/** Returns a `LightTree`: one binary tree for each group that is not empty. */
export async function buildLightTree(engine: Engine, options: LightTreeOptions): Promise<Address<'LightTree'>> {
  const { heap } = engine;
  const { lights, groups, realCount, normalScale, seed, triangles } = options;
  let lightCount = 0;
  const tasks = groups.flatMap(({ kind, count }) => {
    if (count === 0) return [];
    lightCount += count;
    return [{ node: heap.records('LightNode', 2 * count - 1), first: lightCount - count, count, kind }];
  });
  const roots = heap.copy(Uint32Array.from(tasks, ({ node }) => node));
  const cumulative = heap.allocate(8 * (lightCount + 2));
  const guide = heap.allocate(4 * (lightCount + 2));
  // Searches may step just past the last light.
  heap.doubles(cumulative + 8 * lightCount, 2).set([lightCount, Infinity]);
  heap.integers(guide + 4 * lightCount, 2).fill(lightCount);
  const tree = heap.create('LightTree', {
    lights,
    lightCount,
    roots,
    rootCount: tasks.length,
    cumulative,
    guide,
    realCount,
  });
  await heap.scoped(async () => {
    const queue = engine.createQueue('LightTreeTask', 2 * TASKS + groups.length);
    const pending = heap.get('TaskQueue', queue, 'next') as Address<'LightTreeTask'>;
    for (const [i, task] of tasks.entries()) heap.set('LightTreeTask', elementOf('LightTreeTask', pending, i), task);
    heap.set('TaskQueue', queue, { nextCount: tasks.length });
    const taskSize = Math.max(8192, Math.ceil(lightCount / TASKS));
    const job = heap.create('LightTreeJob', { tree, queue, taskSize, normalScale, seed, triangles });
    await engine.runTasks('buildLightTree', job, queue);
    await engine.run('finishLightTree', job, tasks.length);
  });
  return tree;
}
