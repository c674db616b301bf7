import { checkOptions } from '../core/check-options.ts';
import { flagOf } from '../core/wording.ts';
import { startWorker } from '../queue/worker.ts';
import { queueUrl } from './queue-flags.ts';
import type { Terminal } from './terminal.ts';

interface WorkerFlags {
  queue: string;
  threads?: number;
  lease?: number;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Works until a signal comes, then hands its job back. A second signal ends the process at once. */
export async function workerCommand({ queue, threads, lease }: WorkerFlags, terminal: Terminal): Promise<void> {
  checkOptions({ threads }, flagOf);
  const worker = await startWorker({ url: queueUrl(queue), threads, lease, log: (text) => terminal.say(text) });
  await new Promise<void>((resolve) => {
    const stop = (): void => {
      for (const signal of SIGNALS) process.off(signal, stop);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
  await worker.stop();
  terminal.say('Stopped.');
}
