import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { createHandler, type KernelThread, type Reply } from '../cpu/worker.ts';

export const coreCount = (): number => availableParallelism();

export const usableThreads = (wanted: number = coreCount()): number => wanted;

// Running source text instead of a file keeps workers working under any bundler.
const SOURCE = `
  const { parentPort } = require('node:worker_threads');
  const handle = (${createHandler})();
  parentPort.on('message', (message) => parentPort.postMessage(handle(message)));`;

export function startThread(): KernelThread {
  // The caller's flags, such as loaders and --input-type, are not meant for this script.
  const worker = new Worker(SOURCE, { eval: true, execArgv: [], env: {} });
  const waiting: ((reply: Reply) => void)[] = [];
  let failure: Reply = null;
  const fail = (reason: string): void => {
    failure ??= reason;
    for (const resolve of waiting.splice(0)) resolve(failure);
  };
  worker.on('message', (reply: Reply) => waiting.shift()?.(reply));
  worker.on('error', (error) => fail(String(error)));
  worker.on('exit', () => fail('a render thread stopped'));
  return {
    send: (message) =>
      new Promise((resolve) => {
        if (failure) return resolve(failure);
        waiting.push(resolve);
        worker.postMessage(message);
      }),
    hold: (held) => (held ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
}
