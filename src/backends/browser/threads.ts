import { createHandler, type KernelThread, type Reply } from '../cpu/worker.ts';

/** The calling thread works for about this long before it lets the page draw and take input. */
const TURN_MILLISECONDS = 10;

/** Memory can be shared with workers only on a cross-origin isolated page. */
export const usableThreads = (wanted: number = navigator.hardwareConcurrency || 1): number =>
  globalThis.crossOriginIsolated ? wanted : 1;

export const coreCount = (): number => usableThreads();

let scriptUrl: string | undefined;

function startWorker(): KernelThread {
  // Running source text instead of a file keeps workers working under any bundler.
  const source = `const handle = (${createHandler})(); onmessage = ({ data }) => postMessage(handle(data));`;
  scriptUrl ??= URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const worker = new Worker(scriptUrl);
  const waiting: ((reply: Reply) => void)[] = [];
  let failure: Reply = null;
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

/** A message comes back sooner than a timer, which browsers slow down when it is nested or the tab is hidden. */
function nextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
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

export const startThread = (): KernelThread => (globalThis.crossOriginIsolated ? startWorker() : borrowThisThread());
