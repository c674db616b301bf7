import type { Engine } from '../backends/cpu/engine.ts';
import { sizeOf } from '../backends/cpu/heap.ts';

/** Spatial splits may add this share of references, and a few more in small scenes. */
const SPARE_SHARE = 0.1;
const SPARE_REFERENCES = 20_000;
/** What nodes and leaves need for each reference. What they leave is handed back. */
const USUAL_BYTES_EACH = 64;
const MOST_BYTES_EACH = 280;
/** As in kernels/bvh/build.ts. */
const CHUNK_BYTES = 4096;
const TASKS = 64;
const BATCH = 16_384;

const wholeChunks = (bytes: number): number => Math.ceil(bytes / CHUNK_BYTES) * CHUNK_BYTES;

/** Builds the scene's SBVH on all threads. The tree does not depend on their number. */
export async function buildBvh(
  engine: Engine,
  triangleCount: number,
  onProgress?: (share: number) => void,
): Promise<void> {
  const { heap } = engine;
  const referenceCapacity =
    Math.ceil(triangleCount * (1 + SPARE_SHARE)) + Math.min(SPARE_REFERENCES, 2 * triangleCount);
  const workBytes = wholeChunks(referenceCapacity * sizeOf('Box'));
  const usualBytes = wholeChunks(referenceCapacity * USUAL_BYTES_EACH + (1 << 20));
  const mostBytes = referenceCapacity * MOST_BYTES_EACH + (16 << 20) + workBytes;
  const scratchBytes = (engine.threadCount + 4) * (5 << 20);
  const arenaBytes = Math.max(usualBytes + workBytes, Math.min(mostBytes, heap.available - scratchBytes));
  const arena = heap.allocate(arenaBytes);
  // Touching a page for the first time is slow. Just past the tree, the references' pages serve the later stages too.
  const references = arena + usualBytes;
  const queue = engine.createQueue('Range', 32 * TASKS);
  const job = heap.create('BvhJob', {
    ...{ references, workBytes, triangleCount, referenceCapacity, queue },
    top: arena,
    end: arena + arenaBytes,
    taskSize: Math.max(2048, Math.ceil(referenceCapacity / TASKS)),
    batch: BATCH,
  });
  await engine.run('boundTriangles', job, Math.ceil(triangleCount / BATCH));
  await engine.run('startBvh', job, 1);
  const top = (): number => heap.get('BvhJob', job, 'top');
  const report = (): void => onProgress?.(Math.min(1, (top() - arena) / usualBytes));
  await engine.runTasks('buildBvh', job, queue, { onProgress: report });
  heap.top = top() > references ? top() + workBytes : top();
}
