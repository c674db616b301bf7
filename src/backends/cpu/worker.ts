import type { Address } from './heap.ts';

/** Sent once: the compiled kernels, and the memory that they share. */
export interface Setup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
}

/** Work for one thread: it takes items from a shared counter until none is left. */
export interface Assignment {
  kernel: string;
  job: number;
  count: number;
  counter: Address;
  thread: Address<'Thread'>;
  /** Return after this long even if items are left, so that a thread with other duties can attend to them. */
  milliseconds?: number;
}

/** The reason for a failure, or null. */
export type Reply = string | null;

export interface Thread<Message, Result> {
  /** Gives the result, or the reason for a failure. */
  send(message: Message): Promise<Result | string>;
  /** Whether the thread keeps the process alive. */
  hold(held: boolean): void;
  stop(): void;
}

export type KernelThread = Thread<Setup | Assignment, null>;

/** Makes a thread's message handler. Its source text is what workers run, so it uses nothing from outside. */
export function createHandler(): (message: Setup | Assignment) => Reply {
  let kernels: Record<string, (job: number, item?: number) => void>;
  let memory: WebAssembly.Memory;
  return (message) => {
    try {
      if ('module' in message) {
        memory = message.memory;
        const env = {
          memory,
          // Only the checked build calls this. Its strings are UTF-16, after their length in bytes.
          abort(what: number, file: number, line: number): never {
            const [claim, path] = [what, file].map((at) =>
              String.fromCharCode(
                ...new Uint16Array(memory.buffer, at, at && new Uint32Array(memory.buffer, at - 4)[0] / 2),
              ),
            );
            throw new Error(`assertion failed at ${path}:${line}: ${claim}`);
          },
        };
        kernels = new WebAssembly.Instance(message.module, { env }).exports as typeof kernels;
        return null;
      }
      // Makes this thread see the size that another has grown the memory to.
      memory.grow(0);
      const counter = new Int32Array(memory.buffer, message.counter, 1);
      const kernel = kernels[message.kernel];
      const deadline = message.milliseconds && performance.now() + message.milliseconds;
      for (let item = Atomics.add(counter, 0, 1); item < message.count; item = Atomics.add(counter, 0, 1)) {
        kernels.beginItem(message.thread);
        kernel(message.job, item);
        if (deadline && performance.now() > deadline) break;
      }
      return null;
    } catch (error) {
      return String((error as Error).stack ?? error);
    }
  };
}
