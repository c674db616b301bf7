// WebAssembly globals belong to an instance, and each thread has its own instance: this is thread-local state.
import { Scene } from '../geometry/scene';
import { Records, Span } from './arrays';

/** What a thread needs beside the job, and where it leaves its counts. */
@unmanaged
export class Thread {
  shadowRays: f64;
  otherRays: f64;
  scene: Scene;
  scratchStart: usize;
  scratchEnd: usize;
}

const STACK_BYTES: usize = 16384;

export let scene: Scene = changetype<Scene>(0);
/** The traversal stack. Traversals never nest. */
export let stack: usize = 0;
let thread: Thread = changetype<Thread>(0);
let scratchTop: usize = 0;

/** Also frees all scratch memory. */
export function enterThread(current: Thread): void {
  thread = current;
  scene = current.scene;
  stack = current.scratchStart;
  scratchTop = stack + STACK_BYTES;
}

// @inline
export function countShadowRays(count: i32): void {
  thread.shadowRays += f64(count);
}

// @inline
export function countOtherRay(): void {
  thread.otherRays += 1;
}

/** Uninitialised, and followed by enough slack for a vector load at its last element. */
function allocate(bytes: usize): usize {
  const start = scratchTop;
  scratchTop += (bytes + 31) & ~15;
  if (scratchTop > thread.scratchEnd || scratchTop < start) unreachable();
  return start;
}

export function scratchRecord<T>(): T {
  return changetype<T>(allocate(offsetof<T>()));
}

export function scratchRecords<T>(count: i32): Records<T> {
  return changetype<Records<T>>(allocate(usize(count) * offsetof<T>()));
}

export function scratchSpan<T>(count: i32): Span<T> {
  return changetype<Span<T>>(allocate(usize(count) * sizeof<T>()));
}

export function scratchZeros<T>(count: i32): Span<T> {
  const span = scratchSpan<T>(count);
  span.clear(count);
  return span;
}

export function scratchMark(): usize {
  return scratchTop;
}

/** Frees all that was allocated since the mark. */
export function releaseScratch(mark: usize): void {
  scratchTop = mark;
}
