import type { Engine } from '../backends/cpu/engine.ts';
import { sizeOf } from '../backends/cpu/heap.ts';

/** Spatial splits may add this share of references, and a few more in small scenes. */
const SPARE_SHARE = 0.3;
const SPARE_REFERENCES = 20_000;
/** Nodes and leaves need about half of this for each reference. What they leave is handed back. */
const ARENA_BYTES_EACH = 230;
const TASKS = 64;
const BATCH = 16_384;

/** Builds the scene's SBVH on all threads. The tree does not depend on their number. */
export async function buildBvh(
  engine: Engine,
  triangleCount: number,
  onProgress?: (share: number) => void,
): Promise<void> {
  const { heap } = engine;
  const referenceCapacity =
    Math.ceil(triangleCount * (1 + SPARE_SHARE)) + Math.min(SPARE_REFERENCES, 2 * triangleCount);
  const referenceBytes = referenceCapacity * sizeOf('Box');
  const workBytes = referenceBytes + (engine.threadCount + 4) * (5 << 20);
  const wanted = referenceCapacity * ARENA_BYTES_EACH + (16 << 20);
  const arenaBytes = Math.max(0, Math.min(wanted, heap.available - workBytes));
  const arena = heap.allocate(arenaBytes);
  const queue = engine.createQueue('Range', 32 * TASKS);
  const job = heap.create('BvhJob', {
    top: arena,
    end: arena + arenaBytes,
    references: heap.allocate(referenceBytes),
    triangleCount,
    referenceCapacity,
    queue,
    taskSize: Math.max(2048, Math.ceil(referenceCapacity / TASKS)),
    batch: BATCH,
  });
  await engine.run('boundTriangles', job, Math.ceil(triangleCount / BATCH));
  await engine.run('startBvh', job, 1);
  // The leaves take most of the memory and most of the time.
  const report = (): void => onProgress?.(Math.min(1, (heap.get('BvhJob', job, 'top') - arena) / (80 * triangleCount)));
  await engine.runTasks('buildBvh', job, queue, { onProgress: report });
  heap.top = heap.get('BvhJob', job, 'top');
}
