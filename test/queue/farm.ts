import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { hasRedis, startRedis } from '../../bench/queue/redis-server.ts';
import { startWorker } from '../../src/queue/worker.ts';

/** In CI the tests run regardless, so that a missing Redis fails them. */
export const noRedis = !hasRedis() && !process.env.CI;
if (noRedis) console.warn('Skipping the queue tests: install redis-server.');

const MAIN = fileURLToPath(new URL('../../src/cli/main.ts', import.meta.url));

export const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

export const bytesOf = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength).toString('base64');

/** A Redis for one test, with a client to look into it. */
export async function openRedis(settings = [], port = undefined) {
  const server = await startRedis(settings, port);
  const client = new Redis(server.url, { lazyConnect: true, retryStrategy: null });
  onTestFinished(() => {
    client.disconnect();
    return server.stop();
  });
  return { ...server, client, becomesEmpty: () => until(async () => expect(await client.keys('*')).toEqual([])) };
}

/** A worker in this process. Gives its log. */
export async function addWorker(url, options = {}) {
  const lines = [];
  const worker = await startWorker({ url, threads: 1, lease: 1, log: (line) => lines.push(line), ...options });
  onTestFinished(() => worker.stop());
  return { lines, stop: () => worker.stop(), count: (word) => lines.filter((line) => line.startsWith(word)).length };
}

/** The command in a process of its own. */
export function launch(args, env = {}, nodeFlags = []) {
  const child = spawn(process.execPath, ['--import', 'tsx', ...nodeFlags, MAIN, ...args], {
    env: { ...process.env, ...env },
  });
  const exit = once(child, 'close').then(([code]) => code);
  onTestFinished(() => {
    child.kill('SIGKILL');
    return exit;
  });
  const command = { child, exit, output: '', says };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (command.output += text));
  function says(pattern) {
    return new Promise((resolve, reject) => {
      const look = () => pattern.test(command.output) && resolve(pattern.exec(command.output));
      child.stderr.on('data', look);
      exit.then(() => reject(new Error(`it ended with: ${command.output}`)));
      look();
    });
  }
  return command;
}
