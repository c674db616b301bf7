/**
 * Spreads a top-down build over the threads, a level at a time: each item of a pass is one task,
 * which finishes its range or leaves smaller tasks for the next pass.
 */
@unmanaged
export class TaskQueue {
  nextCount: i32;
  current: usize;
  next: usize;
}

export function currentTask<T>(queue: TaskQueue, item: i32): T {
  return changetype<T>(queue.current + usize(item) * offsetof<T>());
}

export function deferTask<T>(queue: TaskQueue): T {
  const index = atomic.add<i32>(changetype<usize>(queue) + offsetof<TaskQueue>('nextCount'), 1);
  return changetype<T>(queue.next + usize(index) * offsetof<T>());
}
