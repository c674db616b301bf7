import { copyRecord, isSet, Records, Span } from '../core/arrays';
import { currentTask, deferTask, TaskQueue } from '../core/tasks';
import { releaseScratch, scene, scratchMark, scratchRecords } from '../core/thread';
import { halfArea, splat, tagOf, xOf, yOf, zOf } from '../core/vector';
import { BvhLeaf, BvhNode, CHILDREN, LEAF, SEE_THROUGH } from './layout';
import { isSplittable, isUsable, measureRange, Range, Reference, UNSPLITTABLE } from './references';
import { Splitter } from './split';

@unmanaged
export class BvhJob {
  /** The next free byte for nodes and leaves, and the end of that space. */
  top: usize;
  end: usize;
  /** They lie within that space, a whole number of chunks in, and the tree steps over them if it gets that far. */
  references: Records<Reference>;
  workBytes: usize;
  /** The references of each tree that is to be built. */
  trees: Records<Range>;
  queue: TaskQueue;
  /** Smaller ranges are finished by one thread. */
  taskSize: i32;
  /** Differs from that of every earlier job. */
  serial: i32;
  /** The references are placements, each of which makes a leaf. */
  topLevel: bool;
}

/** Stich's α: the overlap, relative to the whole tree, below which space is not split. */
const GLOBAL_OVERLAP: f32 = 1e-4;
/** Triangles that would fit in one leaf still get boxes of their own if theirs has this share of the tree's area. */
const LARGE_LEAF: f32 = 1e-4;
const CHUNK_BYTES: usize = 4096;

// Each thread takes memory a chunk at a time, which keeps a subtree together.
let chunkTop: usize = 0;
let chunkEnd: usize = 0;
/** The `serial` of the job that the chunk belongs to. */
let chunkOwner = 0;

function allocate(job: BvhJob, bytes: usize): usize {
  if (chunkEnd - chunkTop < bytes) {
    chunkTop = atomic.add<u32>(changetype<usize>(job) + offsetof<BvhJob>('top'), u32(CHUNK_BYTES));
    if (chunkTop >= changetype<usize>(job.references)) chunkTop += job.workBytes;
    chunkEnd = chunkTop + CHUNK_BYTES;
    if (chunkEnd > job.end) unreachable();
  }
  chunkTop += bytes;
  return chunkTop - bytes;
}

/** Measures one tree, and queues the task for all of it. */
export function startBvh(job: BvhJob, item: i32): void {
  const range = job.trees[item];
  measureRange(job.references, range);
  range.treeArea = range.count > 0 ? halfArea(range.low, range.high) : 0;
  copyRecord(deferTask<Range>(job.queue), range);
}

export function buildBvh(job: BvhJob, item: i32): void {
  if (chunkOwner !== job.serial) chunkTop = chunkEnd = 0;
  chunkOwner = job.serial;
  const range = currentTask<Range>(job.queue, item);
  const splitter = Splitter.create(job.references, GLOBAL_OVERLAP * range.treeArea);
  buildNode(job, splitter, range, range.count > job.taskSize);
}

function buildLeaf(job: BvhJob, range: Range): void {
  if (job.topLevel) {
    const placement = scene.instances[tagOf(job.references[range.begin].high)].placement;
    store<usize>(range.slot, changetype<usize>(placement) + LEAF);
    return;
  }
  const leaf = allocate(job, offsetof<BvhLeaf>());
  const values = changetype<Span<f32>>(leaf);
  for (let lane = 0; lane < 4; lane++) {
    const reference = job.references[min(range.begin + lane, range.end - 1)];
    const instance = scene.instances[tagOf(reference.high)];
    const triangle = tagOf(reference.low) & ~UNSPLITTABLE;
    for (let corner = 0; corner < 3; corner++) {
      let point = instance.storedCorner(triangle, corner);
      if (lane >= range.count || !isUsable(point)) point = splat(NaN);
      values[12 * corner + lane] = xOf(point);
      values[12 * corner + 4 + lane] = yOf(point);
      values[12 * corner + 8 + lane] = zOf(point);
    }
    // A shared mesh's leaves get the rest of their tags from each placement.
    const firstTag = instance.firstTriangle | (isSplittable(reference) ? 0 : SEE_THROUGH);
    const tags = changetype<Span<i32>>(leaf + offsetof<BvhLeaf>('triangles'));
    tags[lane] = isSet(instance.placement) ? triangle : firstTag + triangle;
  }
  store<usize>(range.slot, leaf + LEAF);
}

/** Collapses the binary tree as it grows: the largest child is split until there are four. */
function buildNode(job: BvhJob, splitter: Splitter, range: Range, defer: bool): void {
  const mark = scratchMark();
  const children = scratchRecords<Range>(4);
  copyRecord(children[0], range);
  children[0].depth++;
  const largeArea = LARGE_LEAF * range.treeArea;
  const leafSize = job.topLevel ? 1 : 4;
  let count = range.count > 0 ? 1 : 0;
  while (count < 4) {
    let largest = -1;
    let largestArea: f32 = -1;
    for (let i = 0; i < count; i++) {
      const area = halfArea(children[i].low, children[i].high);
      if (children[i].count > (area > largeArea ? 1 : leafSize) && area > largestArea) {
        largest = i;
        largestArea = area;
      }
    }
    if (largest < 0) break;
    splitter.split(children[largest], children[count++]);
  }

  const node = allocate(job, offsetof<BvhNode>());
  store<usize>(range.slot, node);
  for (let i = 0; i < 4; i++) {
    const child = children[i];
    storeBox(node, i, i < count ? child.low : splat(Infinity), i < count ? child.high : splat(Infinity));
    child.slot = node + CHILDREN + 4 * usize(i);
    if (i >= count) store<usize>(child.slot, 0);
    else if (child.count <= leafSize) buildLeaf(job, child);
    else if (defer && child.count > job.taskSize >> 4) copyRecord(deferTask<Range>(job.queue), child);
    else buildNode(job, splitter, child, false);
  }
  releaseScratch(mark);
}

function storeBox(node: usize, lane: i32, low: v128, high: v128): void {
  const values = changetype<Span<f32>>(node).from(lane);
  values[0] = xOf(low);
  values[4] = xOf(high);
  values[8] = yOf(low);
  values[12] = yOf(high);
  values[16] = zOf(low);
  values[20] = zOf(high);
}
