import { nextTurn } from '../../pace.ts';
import { createHandler, type KernelThread, type Reply, type Thread } from '../cpu/worker.ts';

/** The calling thread works for about this long before it lets the page draw and take input. */
const TURN_MILLISECONDS = 10;

/** Memory can be shared with workers only on a cross-origin isolated page. */
export const usableThreads = (wanted: number = navigator.hardwareConcurrency || 1): number =>
  globalThis.crossOriginIsolated ? wanted : 1;

export const coreCount = (): number => usableThreads();

/** A page can't learn of a cap on its address space. */
export const explainCap = (): string | undefined => undefined;

export const hasRoomForThreads = (_count: number): boolean => true;

const scriptUrls = new Map<string, string>();

/** @param handler Source text that gives the message handler. Text, unlike a file, works under any bundler. */
export function startWorker<Message, Result>(handler: string): Thread<Message, Result> {
  const source = `const handle = ${handler}; onmessage = async ({ data }) => postMessage(await handle(data));`;
  const url = scriptUrls.get(handler) ?? URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  scriptUrls.set(handler, url);
  const worker = new Worker(url);
  const waiting: ((reply: Result | string) => void)[] = [];
  let failure: string | undefined;
  const fail = (reason: string): void => {
    failure ??= reason;
    for (const resolve of waiting.splice(0)) resolve(failure);
  };
  worker.onmessage = ({ data }) => waiting.shift()?.(data);
  worker.onerror = ({ message }) => fail(message || 'it could not start; the page must allow workers from blob: URLs');
  return {
    send(message) {
      if (failure) return Promise.resolve(failure);
      worker.postMessage(message);
      return new Promise((resolve) => waiting.push(resolve));
    },
    hold: () => {},
    stop() {
      worker.terminate();
      fail('a render thread stopped');
    },
  };
}

function borrowThisThread(): KernelThread {
  const handle = createHandler();
  let memory: WebAssembly.Memory;
  return {
    async send(message) {
      if ('module' in message) {
        memory = message.memory;
        return handle(message);
      }
      const next = new Int32Array(memory.buffer, message.counter, 1);
      let reply: Reply = null;
      while (reply === null && next[0] < message.count) {
        await nextTurn();
        reply = handle({ ...message, milliseconds: TURN_MILLISECONDS });
      }
      return reply;
    },
    hold: () => {},
    stop: () => {},
  };
}

export const startThread = (): KernelThread =>
  globalThis.crossOriginIsolated ? startWorker(`(${createHandler})()`) : borrowThisThread();
