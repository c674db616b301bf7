import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { createHandler, type KernelThread, type Thread } from '../cpu/worker.ts';

export { explainCap, hasRoomForThreads } from './address-space.ts';

/** For compiled JavaScript, of which these threads have little. The default reserves 600 MB of addresses more. */
const resourceLimits = { codeRangeSizeMb: 32 };

export const coreCount = (): number => availableParallelism();

export const usableThreads = (wanted: number = coreCount()): number => wanted;

/** @param handler Source text that gives the message handler. Text, unlike a file, works under any bundler. */
export function startWorker<Message, Result>(handler: string): Thread<Message, Result> {
  const source = `
    const { parentPort } = require('node:worker_threads');
    const handle = ${handler};
    parentPort.on('message', async (message) => parentPort.postMessage(await handle(message)));`;
  // The caller's flags, such as loaders and --input-type, are not meant for this script.
  const worker = new Worker(source, { eval: true, execArgv: [], env: {}, resourceLimits });
  const waiting: ((reply: Result | string) => void)[] = [];
  let failure: string | undefined;
  const fail = (reason: string): void => {
    failure ??= reason;
    for (const resolve of waiting.splice(0)) resolve(failure);
  };
  worker.on('message', (reply: Result | string) => waiting.shift()?.(reply));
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

export const startThread = (): KernelThread => startWorker(`(${createHandler})()`);
