import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, elementOf, sizeOf } from '../backends/cpu/heap.ts';
import type { Bounds } from '../scene/bounds.ts';
import { trianglesOf } from '../scene/instancing.ts';
import type { Vec3 } from '../scene/math.ts';
import type { Instance } from '../scene/scene.ts';

/** One tree over the stored triangles of these instances. Its root goes to `slot`. */
export interface TriangleTree {
  members: number[];
  slot: Address;
}

/** A tree's references, and the room that it has for spatial splits. */
interface Plan {
  begin: number;
  end: number;
  limit: number;
  slot: Address;
}

/** Spatial splits may add this share of references, and a few more in small scenes. */
const SPARE_SHARE = 0.1;
const SPARE_REFERENCES = 20_000;
/** What nodes and leaves need for each reference. What they leave is handed back. */
const USUAL_BYTES_EACH = 64;
const MAX_BYTES_EACH = 280;
/** As in kernels/bvh/build.ts. */
const CHUNK_BYTES = 4096;
const TASKS = 64;
const TRIANGLE_BATCH = 16_384;
const PLACEMENT_BATCH = 128;

let builds = 0;

const wholeChunks = (bytes: number): number => Math.ceil(bytes / CHUNK_BYTES) * CHUNK_BYTES;

/** The levels of its mesh's tree that bound each of so many placements. All of them take some 50 µs. */
const levelsFor = (placements: number): number => (placements <= 4096 ? -1 : placements <= 200_000 ? 4 : 2);

/** Builds trees on all threads, from the references that `bound` writes. They do not depend on the threads' number. */
async function buildTrees(
  engine: Engine,
  plans: Plan[],
  topLevel: boolean,
  bound: (references: Address<'Box'>) => Promise<void>,
  onProgress?: (share: number) => void,
): Promise<Bounds[]> {
  const { heap } = engine;
  const capacity = plans[plans.length - 1].limit;
  const workBytes = wholeChunks(capacity * sizeOf('Box'));
  const usualBytes = wholeChunks(capacity * USUAL_BYTES_EACH + (1 << 20));
  const maxBytes = capacity * MAX_BYTES_EACH + (16 << 20) + workBytes;
  const spareBytes = (engine.threadCount + 4) * (5 << 20) + capacity * 12 + plans.length * 4 * sizeOf('Range');
  const arenaBytes = Math.max(usualBytes + workBytes, Math.min(maxBytes, heap.available - spareBytes));
  const arena = heap.allocate(arenaBytes);
  // Touching a page for the first time is slow. Just past the tree, the references' pages serve the later stages too.
  const references = (arena + usualBytes) as Address<'Box'>;
  const queue = engine.createQueue('Range', 32 * TASKS + plans.length);
  const trees = heap.createAll('Range', plans);
  const job = heap.create('BvhJob', {
    ...{ references, workBytes, trees, queue, topLevel },
    top: arena,
    end: arena + arenaBytes,
    taskSize: Math.max(2048, Math.ceil(capacity / TASKS)),
    serial: ++builds,
  });
  await bound(references);
  await engine.run('startBvh', job, plans.length);
  const boxOf = (tree: number, end: keyof Bounds): Vec3 =>
    heap.get('Range', elementOf('Range', trees, tree), end).slice(0, 3) as Vec3;
  const boxes = plans.map((_, tree) => ({ low: boxOf(tree, 'low'), high: boxOf(tree, 'high') }));
  const top = (): number => heap.get('BvhJob', job, 'top');
  const report = (): void => onProgress?.(Math.min(1, (top() - arena) / usualBytes));
  await engine.runTasks('buildBvh', job, queue, { onProgress: report });
  heap.top = top() > references ? top() + workBytes : top();
  return boxes;
}

/** Builds an SBVH for each of `trees`, all in one job. Returns their boxes. */
export function buildTriangleTrees(
  engine: Engine,
  instances: Instance[],
  trees: TriangleTree[],
  onProgress?: (share: number) => void,
): Promise<Bounds[]> {
  const { heap } = engine;
  const [starts, targets] = [[0], [] as number[]];
  let limit = 0;
  const plans = trees.map(({ members, slot }, tree): Plan => {
    const begin = limit;
    let count = 0;
    for (const i of members) {
      targets.push(begin + count);
      starts.push(starts[starts.length - 1] + trianglesOf(instances[i]));
      count += trianglesOf(instances[i]);
    }
    // The first tree is usually the flattened one, with the large triangles that splits help most.
    const spare = Math.min(Math.floor(SPARE_REFERENCES / (tree === 0 ? 1 : trees.length)), 2 * count);
    limit += Math.ceil(count * (1 + SPARE_SHARE)) + spare;
    return { begin, end: begin + count, limit, slot };
  });
  const bound = (references: Address<'Box'>): Promise<void> => {
    const job = heap.create('TriangleBoundsJob', {
      references,
      members: heap.copy(Int32Array.from(trees.flatMap(({ members }) => members))),
      memberCount: targets.length,
      starts: heap.copy(Int32Array.from(starts)),
      targets: heap.copy(Int32Array.from(targets)),
      batch: TRIANGLE_BATCH,
    });
    return engine.run('boundTriangles', job, Math.ceil(starts[targets.length] / TRIANGLE_BATCH));
  };
  return buildTrees(engine, plans, false, bound, onProgress);
}

/** Builds the tree over these instances' placements, whose meshes have their trees. Returns its box. */
export async function buildTopLevel(engine: Engine, members: number[], slot: Address): Promise<Bounds> {
  const { heap } = engine;
  const count = members.length;
  const bound = (references: Address<'Box'>): Promise<void> => {
    const job = heap.create('PlacementBoundsJob', {
      references,
      members: heap.copy(Int32Array.from(members)),
      memberCount: count,
      levels: levelsFor(count),
      batch: PLACEMENT_BATCH,
    });
    return engine.run('boundPlacements', job, Math.ceil(count / PLACEMENT_BATCH));
  };
  const [box] = await buildTrees(engine, [{ begin: 0, end: count, limit: count, slot }], true, bound);
  return box;
}
