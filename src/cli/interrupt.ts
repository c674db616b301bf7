import { constants } from 'node:os';
import { removeUnfinishedFiles } from '../node/files.ts';
import type { Terminal } from './terminal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Runs work that writes files, so that Ctrl-C leaves no part of one behind and exits with 130.
 * Keep loading outside: a handler would have to wait for the parser, where the bare signal ends the process at once.
 */
export async function interruptible<T>(terminal: Terminal, work: () => Promise<T>): Promise<T> {
  const stop = (signal: NodeJS.Signals): void => {
    removeUnfinishedFiles();
    terminal.say('Interrupted.');
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of SIGNALS) process.once(signal, stop);
  try {
    return await work();
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
