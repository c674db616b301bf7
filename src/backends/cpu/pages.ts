import type { Engine } from './engine.ts';
import type { Address } from './heap.ts';

const BATCH_BYTES = 1 << 19;

/**
 * Has the threads map a range's pages, which spoils what it holds. In a virtual machine the first write to a page can
 * cost thirty times as much as copying it.
 */
export function touchPages(engine: Engine, start: Address, bytes: number): Promise<void> {
  return engine.heap.scoped(() => {
    const job = engine.heap.create('TouchJob', { start, bytes, batch: BATCH_BYTES });
    return engine.run('touchPages', job, Math.ceil(bytes / BATCH_BYTES));
  });
}
