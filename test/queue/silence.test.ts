import { describe, expect, test } from 'vitest';
import { loadScene } from '../../src/node/load-scene.ts';
import { renderFramesOnQueue } from '../../src/queue/kinds/frames.ts';
import { renderOnQueue } from '../../src/queue/kinds/picture.ts';
import { addWorker, noRedis, openRedis, until } from './farm.ts';

const scene = await loadScene('demo:cornell');
const TINY = { width: 8, height: 8, method: 'path', spp: 1, threads: 1 };

const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

/** Renders frames, and suspends Redis at the first. */
function interrupted(redis, queue, options = {}) {
  const frames = [];
  const onFrame = (frame) => void (frames.push(frame) === 1 && redis.suspend(true));
  const sequence = { ...TINY, frames: { first: 0, last: 19 }, ...options };
  return renderFramesOnQueue(scene, sequence, { url: redis.url, onFrame, ...queue }).then(() => frames);
}

describe.skipIf(noRedis)('when Redis stops answering', () => {
  test('the caller gives up after its wait, and the worker says so and serves again', async () => {
    const redis = await openRedis();
    const worker = await addWorker(redis.url);
    await expect(interrupted(redis, { wait: 1 })).rejects.toThrow(/Redis has not answered for 1 s/);
    await expect(renderOnQueue(scene, TINY, { url: redis.url, wait: 1 })).rejects.toThrow(/no answer/);
    await until(() => expect(worker.lines).toContainEqual(expect.stringContaining('lost or silent')));
    redis.suspend(false);
    expect((await renderOnQueue(scene, TINY, { url: redis.url })).image.width).toBe(8);
    await until(() => expect(worker.lines).toContain('The connection to Redis is back.'));
  });

  test('a caller that is still waiting gets every frame once', async () => {
    const redis = await openRedis();
    await addWorker(redis.url);
    const onNotice = (text) => text.includes('Redis does not answer') && redis.suspend(false);
    const frames = await interrupted(redis, { wait: 60, onNotice });
    expect(frames.sort((a, b) => a - b)).toEqual([...Array(20).keys()]);
    await redis.becomesEmpty();
  });

  test('an abort is heard', async () => {
    const redis = await openRedis();
    await addWorker(redis.url);
    const controller = new AbortController();
    const onNotice = (text) => text.includes('Redis does not answer') && controller.abort('enough');
    await expect(interrupted(redis, { wait: 3600, onNotice }, { signal: controller.signal })).rejects.toBe('enough');
    redis.suspend(false);
  });
});

describe.skipIf(noRedis)('a busy thread', () => {
  test('of the caller is not taken for a silent Redis', async () => {
    const { url } = await openRedis();
    await addWorker(url);
    const frames = [];
    const onFrame = (frame) => void (frames.push(frame) === 1 && block(1500));
    await renderFramesOnQueue(scene, { ...TINY, frames: { first: 0, last: 19 } }, { url, wait: 1, onFrame });
    expect(frames).toHaveLength(20);
  });

  test('of a worker does not lose the lease', async () => {
    const { url, client } = await openRedis();
    let locks: Promise<string[]> | undefined;
    function log(line) {
      if (!line.startsWith('Starting')) return;
      block(2000);
      locks ??= client.keys('*:lock');
    }
    await client.ping();
    await addWorker(url, { lease: 1, log });
    await renderOnQueue(scene, TINY, { url });
    expect(await locks).toHaveLength(1);
  });
});
