// A throwaway Redis on loopback, for the tests and the benchmark.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';

export interface RedisServer {
  port: number;
  url: string;
  /** Suspends the server, or lets it go on. */
  suspend(suspended: boolean): void;
  stop(): Promise<void>;
}

export const hasRedis = (): boolean => !spawnSync('redis-server', ['--version']).error;

/** A loopback port that nothing listens on. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** @param settings Further arguments. They come last, so they may replace the port. */
export async function startRedis(settings: string[] = [], givenPort?: number): Promise<RedisServer> {
  const port = givenPort ?? (await freePort());
  const basics = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dbfilename', `unused-${port}.rdb`];
  const server = spawn('redis-server', [...basics, ...settings], {
    cwd: tmpdir(),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = new Promise((resolve) => server.once('close', resolve));
  let log = '';
  await new Promise<void>((resolve, reject) => {
    server.once('error', reject);
    ended.then(() => reject(new Error(`redis-server did not start: ${log}`)));
    server.stdout.on('data', (text) => {
      log += text;
      if (log.includes('Ready to accept connections')) resolve();
    });
  });
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    suspend: (suspended) => void server.kill(suspended ? 'SIGSTOP' : 'SIGCONT'),
    async stop() {
      server.kill();
      server.kill('SIGCONT');
      await ended;
    },
  };
}
