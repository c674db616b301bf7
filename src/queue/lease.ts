// Renews a job's lock from a thread of its own, so that a worker whose main thread is busy is not taken for dead.
import { createRequire } from 'node:module';
import type { Redis, RedisOptions } from 'ioredis';
import { startWorker } from '../backends/node/threads.ts';

interface Lock {
  key: string;
  token: string;
  milliseconds: number;
}

type Message = { module: string; server: RedisOptions } | { lock?: Lock };

/** Its source text is what the thread runs, so it uses nothing from outside. */
function createKeeper(load: (module: string) => typeof import('ioredis')): (message: Message) => null {
  const RENEW = "if redis.call('GET', KEYS[1]) == ARGV[1] then return redis.call('PEXPIRE', KEYS[1], ARGV[2]) end";
  let redis: Redis;
  let timer: ReturnType<typeof setInterval> | undefined;
  return (message) => {
    if ('module' in message) {
      redis = new (load(message.module).Redis)({ ...message.server, enableOfflineQueue: false });
      redis.on('error', () => {});
      return null;
    }
    clearInterval(timer);
    if (!message.lock) return null;
    const { key, token, milliseconds } = message.lock;
    timer = setInterval(() => redis.eval(RENEW, 1, key, token, milliseconds).catch(() => {}), milliseconds / 5);
    return null;
  };
}

export interface LeaseKeeper {
  /** Renews this lock from now on, or none. */
  keep(lock?: Lock): void;
  stop(): void;
}

export async function startLeaseKeeper(server: RedisOptions): Promise<LeaseKeeper> {
  const thread = startWorker<Message, null>(`(${createKeeper})(require)`);
  try {
    await thread.send({ module: createRequire(import.meta.url).resolve('ioredis'), server });
  } catch {
    // In a bundled program the package has no file. The worker's own renewals then have to do.
    thread.stop();
  }
  return { keep: (lock) => void thread.send({ lock }), stop: () => thread.stop() };
}
