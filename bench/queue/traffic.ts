// Counts what a real worker sends and receives, and what a job costs beside its rendering.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { Redis } from 'ioredis';
import type { RenderOptions } from '../../src/core/options.ts';
import { renderOnQueue } from '../../src/queue/kinds/picture.ts';
import { startWorker } from '../../src/queue/worker.ts';
import { createScene, type Scene } from '../../src/scene/scene.ts';
import { cpuSeconds } from './cpu.ts';
import { startRedis } from './redis-server.ts';

export interface Traffic {
  /** For one picture, the scene and Redis's protocol included. */
  bytesToWorker: number;
  bytesFromWorker: number;
  /** CPU seconds of the caller, the worker and Redis together, for a job with next to nothing to render. */
  jobSeconds: number;
}

const EMPTY_JOBS = 200;

/** Passes connections on to a loopback port, and counts their bytes. */
async function startMeter(port: number) {
  const bytes = { bytesToWorker: 0, bytesFromWorker: 0 };
  const server = createServer({ noDelay: true }, (worker) => {
    const redis = connect({ port, host: '127.0.0.1', noDelay: true });
    worker.on('data', (data) => (bytes.bytesFromWorker += data.length)).on('error', () => redis.destroy());
    redis.on('data', (data) => (bytes.bytesToWorker += data.length)).on('error', () => worker.destroy());
    worker.pipe(redis).pipe(worker);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { bytes, url: `redis://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => server.close() };
}

async function withWorker<T>(url: string, work: () => Promise<T>): Promise<T> {
  const worker = await startWorker({ url, threads: 1 });
  return work().finally(() => worker.stop());
}

/** One sample a pixel sends as many bytes as any other quality. */
export async function measureTraffic(scene: Scene, size: RenderOptions): Promise<Traffic> {
  const server = await startRedis();
  const { url } = server;
  const client = new Redis(url);
  const meter = await startMeter(server.port);
  const redisSeconds = async (): Promise<number> =>
    [...(await client.info('cpu')).matchAll(/^used_cpu_(?:sys|user):(.*)/gm)].reduce(
      (sum, [, n]) => sum + Number(n),
      0,
    );
  const cheap = { method: 'path', spp: 1, threads: 1 } as const;
  const timeJobs = async (jobs: number): Promise<number> => {
    const before = await redisSeconds();
    const lines = { ...cheap, width: 256, height: jobs, tileSize: 16 };
    return (await cpuSeconds(() => renderOnQueue(createScene(), lines, { url }))) + (await redisSeconds()) - before;
  };
  try {
    await withWorker(meter.url, () => renderOnQueue(scene, { ...size, ...cheap }, { url }));
    const jobSeconds = await withWorker(url, async () => {
      await timeJobs(2);
      return ((await timeJobs(2 + EMPTY_JOBS)) - (await timeJobs(2))) / EMPTY_JOBS;
    });
    return { ...meter.bytes, jobSeconds };
  } finally {
    meter.close();
    client.disconnect();
    await server.stop();
  }
}
