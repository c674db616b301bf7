import type { Command } from 'commander';
import { parseAddress } from '../queue/address.ts';
import type { QueueOptions } from '../queue/options.ts';
import { OptionError } from '../scene/errors.ts';
import { parseNumber } from './arguments.ts';
import type { Terminal } from './terminal.ts';

export interface QueueFlags {
  queue?: string;
  queueWait?: number;
}

export const QUEUE_HELP = 'redis://[:PASSWORD@]HOST:PORT, or rediss:// for TLS';

/** `--queue` has no parser, as Commander would quote a refused URL with its password. */
export function addQueueFlags(command: Command): Command {
  return command
    .optionsGroup('Many machines:')
    .option('--queue <url>', `spread the work over workers: ${QUEUE_HELP}`)
    .option(
      '--queue-wait <seconds>',
      'how long to wait for a worker, or for Redis to come back; default 15',
      parseNumber,
    );
}

/** Checks the URL, and fills in a password from the environment, where other users' `ps` does not show it. */
export function queueUrl(text: string): string {
  const password = process.env.LIGHTWEAVE_REDIS_PASSWORD;
  if (parseAddress(text).password || !password) return text;
  return Object.assign(new URL(text), { password: encodeURIComponent(password) }).href;
}

export function queueOptions({ queue, queueWait: wait }: QueueFlags, terminal: Terminal): QueueOptions | undefined {
  if (queue !== undefined) return { url: queueUrl(queue), wait, onNotice: (text) => terminal.say(`note: ${text}`) };
  if (wait !== undefined) throw new OptionError('--queue-wait needs --queue');
  return undefined;
}
