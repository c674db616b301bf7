/** Runs at most `width` tasks at once, in the order given. Once `signal` aborts, waiting tasks reject unstarted. */
export function createTaskQueue(width: number, signal?: AbortSignal): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting = new Map<number, () => void>();
  let [started, finished] = [0, 0];
  return async (task) => {
    const ticket = started++;
    if (ticket >= finished + width) await new Promise<void>((resume) => waiting.set(ticket, resume));
    try {
      signal?.throwIfAborted();
      return await task();
    } finally {
      const next = width + finished++;
      waiting.get(next)?.();
      waiting.delete(next);
    }
  };
}
