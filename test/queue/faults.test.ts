import { describe, expect, onTestFinished, test } from 'vitest';
import { loadScene } from '../../src/node/load-scene.ts';
import { distribute } from '../../src/queue/distribute.ts';
import { renderOnQueue } from '../../src/queue/kinds/picture.ts';
import { Link } from '../../src/queue/link.ts';
import { workerChannel } from '../../src/queue/presence.ts';
import { RunStore } from '../../src/queue/store.ts';
import { CHUNK_BYTES } from '../../src/queue/wire/chunks.ts';
import { encode } from '../../src/queue/wire/encode.ts';
import { OptionError } from '../../src/scene/errors.ts';
import { addWorker, noRedis, openRedis, until } from './farm.ts';

const scene = await loadScene('demo:cornell');
const TINY = { width: 8, height: 8, method: 'path', spp: 1, threads: 1 };

async function openLink(url) {
  const link = await Link.open(url, 0);
  onTestFinished(() => link.close());
  return link;
}

/** Starts a render that no worker takes, and gives its place in Redis. */
async function strand(url) {
  const link = await openLink(url);
  const controller = new AbortController();
  const outcome = renderOnQueue(scene, { ...TINY, signal: controller.signal }, { url, wait: 60 }).catch(
    (error) => error,
  );
  await until(async () => expect(await link.redis.keys('*:wait')).toHaveLength(1));
  const [store] = await RunStore.list(link);
  return { link, store, outcome, controller };
}

describe.skipIf(noRedis)('a queue', () => {
  test('says that there is no worker, or none of this version', async () => {
    const { url, client } = await openRedis();
    await expect(renderOnQueue(scene, TINY, { url, wait: 0.1 })).rejects.toThrow(/no worker is connected; start/);
    const link = await openLink(url);
    await link.listener.subscribe(workerChannel(link, '0.0.1+0badf00d'));
    const message = `the workers have version 0.0.1+0badf00d, and this is ${link.build}`;
    await expect(renderOnQueue(scene, TINY, { url, wait: 0 })).rejects.toThrow(message);
    expect(await client.keys('*')).toEqual([]);
  });

  test('has workers refuse bad tasks, and go on working', async () => {
    const { url, becomesEmpty } = await openRedis();
    await addWorker(url);
    const job = { tile: 0, pass: 0, round: 0, group: 0 };
    const send = ({ parts = [0], meanings = [job], ...own }) =>
      distribute({ scene, task: { kind: 'picture', options: TINY }, unit: 'tile', ...own }, { url }, (sendBatch) =>
        sendBatch({ parts, meanings, take() {} }),
      );
    const broken = structuredClone(scene);
    broken.instances[0].mesh.indices[0] = 1e6;
    await expect(send({ scene: broken })).rejects.toThrow(/a worker failed on tile 0: .*indices\[0\] is 1000000/);
    await expect(send({ scene: 'room.glb' })).rejects.toThrow(/not a scene/);
    await expect(send({ task: { kind: 'constructor', options: {} } })).rejects.toThrow(/no known kind/);
    await expect(send({ task: { kind: 'picture', options: { output: 'a.png' } } })).rejects.toThrow(
      /no option "output"/,
    );
    await expect(send({ task: { kind: 'frames', options: { width: 1e9 } } })).rejects.toThrow(/width must be/);
    const wrongBlocks = [[1], [-1], [0.5], ['0'], [0, 0], 0, null].map((blocks) => ({ blocks }));
    for (const wrong of [{ tile: 1 }, { group: 1 }, { round: 1 }, { pass: -1 }, ...wrongBlocks])
      await expect(send({ parts: [1], meanings: [{ ...job, ...wrong }] })).rejects.toThrow(/has no tile 1/);
    await expect(send({ parts: [2], meanings: [] })).rejects.toThrow(/has no tile 2/);
    await expect(send({ parts: [-1] })).rejects.toThrow(/whole numbers/);
    await expect(renderOnQueue(scene, { ...TINY, camera: 'none' }, { url })).rejects.toThrow(OptionError);
    await send({});
    await becomesEmpty();
  });

  test('refuses a scene that does not match its hash', async () => {
    const { url, client, becomesEmpty } = await openRedis();
    const { store, outcome } = await strand(url);
    await client.hset(`lightweave:${store.id}:scene`, 0, 'something else');
    await addWorker(url);
    expect((await outcome).message).toMatch(/the scene: it does not match its hash/);
    await becomesEmpty();
  });

  test('refuses a result of the wrong shape', async () => {
    const { url, becomesEmpty } = await openRedis();
    const { store, outcome } = await strand(url);
    await store.deliver(0, encode({ data: new Float32Array(5) }, 'x'));
    expect((await outcome).message).toBe('tile 0 from a worker: it is not what was asked for');
    await becomesEmpty();
  });

  test('gives an abandoned render an expiry, and then clears it away', async () => {
    const { url, client, becomesEmpty } = await openRedis();
    const { store, outcome, controller } = await strand(url);
    controller.abort();
    await outcome;
    expect(await client.ttl(`lightweave:${store.id}:run`)).toBeGreaterThan(23 * 3600);
    await client.pexpire(`lightweave:${store.id}:run`, 0);
    await addWorker(url);
    await becomesEmpty();
  });

  test('carries data of several chunks', async () => {
    const store = new RunStore(await openLink((await openRedis()).url), 'a');
    for (const length of [CHUNK_BYTES, 2 * CHUNK_BYTES + 1]) {
      const bytes = new Uint8Array(length).map((_, i) => i % 251);
      await store.put(`${length}`, bytes);
      expect(Buffer.compare(await store.get(`${length}`), bytes)).toBe(0);
    }
  });

  test('tells the caller of a lost Redis, and has workers outlast it', async () => {
    const redis = await openRedis();
    const worker = await addWorker(redis.url);
    const endless = renderOnQueue(scene, { ...TINY, spp: 2 ** 20 }, { url: redis.url, wait: 0.5 }).catch(
      (error) => error,
    );
    await until(() => expect(worker.count('Received')).toBe(1));
    await redis.stop();
    expect((await endless).message).toMatch(/the connection to Redis was lost/);
    const { url, becomesEmpty } = await openRedis([], redis.port);
    expect((await renderOnQueue(scene, TINY, { url })).image.width).toBe(8);
    expect(worker.lines).toContain('The connection to Redis is back.');
    await becomesEmpty();
  });
});
