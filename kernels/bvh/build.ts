import { copyRecord, Records, Span } from '../core/arrays';
import { currentTask, deferTask, TaskQueue } from '../core/tasks';
import { releaseScratch, scene, scratchMark, scratchRecords } from '../core/thread';
import { halfArea, lower, splat, tagOf, upper, withTag, xOf, yOf, zero, zOf } from '../core/vector';
import { Scene } from '../geometry/scene';
import { BvhLeaf, BvhNode, CHILDREN, LEAF, SEE_THROUGH } from './layout';
import { measureRange, Range, Reference } from './references';
import { Splitter } from './split';

@unmanaged
export class BvhJob {
  /** The next free byte for nodes and leaves, and the end of that space. */
  top: usize;
  end: usize;
  /** They lie within that space, a whole number of chunks in, and the tree steps over them if it gets that far. */
  references: Records<Reference>;
  workBytes: usize;
  triangleCount: i32;
  referenceCapacity: i32;
  queue: TaskQueue;
  /** Smaller ranges are finished by one thread. */
  taskSize: i32;
  /** Triangles for each item of `boundTriangles`. */
  batch: i32;
}

/** Stich's α: the overlap, relative to the whole scene, below which space is not split. */
const GLOBAL_OVERLAP: f32 = 1e-4;
/** Triangles that would fit in one leaf still get boxes of their own if theirs has this share of the scene's area. */
const LARGE_LEAF: f32 = 1e-4;
const CHUNK_BYTES: usize = 4096;

// Each thread takes memory a chunk at a time, which keeps a subtree together.
let chunkTop: usize = 0;
let chunkEnd: usize = 0;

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

// @inline
function isUsable(corner: v128): bool {
  return i32x4.all_true(f32x4.lt(f32x4.abs(corner), splat(1e12)));
}

export function boundTriangles(job: BvhJob, item: i32): void {
  for (let i = item * job.batch, end = min(i + job.batch, job.triangleCount); i < end; i++) {
    const instance = scene.instanceOf[i];
    const a = instance.corner(i, 0);
    const b = instance.corner(i, 1);
    const c = instance.corner(i, 2);
    // A triangle with a corner that is not finite is never hit; it only must not spoil the boxes.
    const usable = isUsable(a) && isUsable(b) && isUsable(c);
    const tag = instance.material.seeThrough ? i | SEE_THROUGH : i;
    job.references[i].low = withTag(usable ? lower(lower(a, b), c) : zero(), tag);
    job.references[i].high = usable ? upper(upper(a, b), c) : zero();
  }
}

/** Queues the task for the whole scene. */
export function startBvh(job: BvhJob, _item: i32): void {
  const range = deferTask<Range>(job.queue);
  range.begin = 0;
  range.end = job.triangleCount;
  range.limit = job.referenceCapacity;
  range.depth = 0;
  range.slot = changetype<usize>(scene) + offsetof<Scene>('root');
  measureRange(job.references, range);
  scene.low = range.count > 0 ? range.low : zero();
  scene.high = range.count > 0 ? range.high : zero();
}

export function buildBvh(job: BvhJob, item: i32): void {
  chunkTop = chunkEnd = 0;
  const splitter = Splitter.create(job.references, GLOBAL_OVERLAP * halfArea(scene.low, scene.high));
  const range = currentTask<Range>(job.queue, item);
  buildNode(job, splitter, range, range.count > job.taskSize);
}

function buildLeaf(job: BvhJob, range: Range): void {
  const leaf = allocate(job, offsetof<BvhLeaf>());
  const values = changetype<Span<f32>>(leaf);
  for (let lane = 0; lane < 4; lane++) {
    const tag = tagOf(job.references[min(range.begin + lane, range.end - 1)].low);
    const triangle = tag & ~SEE_THROUGH;
    for (let corner = 0; corner < 3; corner++) {
      let point = scene.instanceOf[triangle].corner(triangle, corner);
      if (lane >= range.count || !isUsable(point)) point = splat(NaN);
      values[12 * corner + lane] = xOf(point);
      values[12 * corner + 4 + lane] = yOf(point);
      values[12 * corner + 8 + lane] = zOf(point);
    }
    changetype<Span<i32>>(leaf + offsetof<BvhLeaf>('triangles'))[lane] = tag;
  }
  store<usize>(range.slot, leaf + LEAF);
}

/** Collapses the binary tree as it grows: the largest child is split until there are four. */
function buildNode(job: BvhJob, splitter: Splitter, range: Range, defer: bool): void {
  const mark = scratchMark();
  const children = scratchRecords<Range>(4);
  copyRecord(children[0], range);
  children[0].depth++;
  const largeArea = LARGE_LEAF * halfArea(scene.low, scene.high);
  let count = range.count > 0 ? 1 : 0;
  while (count < 4) {
    let largest = -1;
    let largestArea: f32 = -1;
    for (let i = 0; i < count; i++) {
      const area = halfArea(children[i].low, children[i].high);
      if (children[i].count > (area > largeArea ? 1 : 4) && area > largestArea) {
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
    else if (child.count <= 4) buildLeaf(job, child);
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
