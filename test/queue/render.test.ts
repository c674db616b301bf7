import { describe, expect, test } from 'vitest';
import { prepareSequence } from '../../src/animation/sequence.ts';
import { loadScene } from '../../src/node/load-scene.ts';
import { renderFramesOnQueue } from '../../src/queue/kinds/frames.ts';
import { renderOnQueue } from '../../src/queue/kinds/picture.ts';
import { render } from '../../src/render/render.ts';
import { addWorker, bytesOf, launch, noRedis, openRedis, until } from './farm.ts';

const scene = await loadScene('demo:cornell');
scene.lights.push({ type: 'point', name: 'spare', position: [0, 1, 0.5], intensity: [0.2, 0.1, 0.1] });
const PICTURE = { width: 50, height: 41, quality: 'draft', vpls: 500, tileSize: 24, threads: 2 };
const FILM = { width: 24, height: 20, quality: 'draft', vpls: 500, frames: { first: 3, last: 8 }, orbit: true };

function essence({ image, layers, stats: { seconds, threads, kernelMemoryBytes, ...stats }, ...rest }) {
  return {
    ...rest,
    stats,
    image: bytesOf(image),
    layers: Object.entries(layers).map(([name, layer]) => [name, bytesOf(layer)]),
  };
}

async function renderFilm() {
  const sequence = await prepareSequence(scene, FILM);
  const frames = {};
  for (let frame = 3; frame <= 8; frame++) frames[frame] = look(await sequence.renderFrame(frame));
  await sequence.dispose();
  return frames;
}
const look = ({ image, exposure }) => [bytesOf(image), exposure];

/** Runs `job` on two workers, of which one is killed while it holds a part. */
async function withKilledWorker(job) {
  const redis = await openRedis();
  const victim = launch(['worker', '--queue', redis.url, '--threads', '1', '--lease', '1']);
  await victim.says(/waiting for jobs/);
  const result = job(redis.url);
  const [, part] = await victim.says(/Starting (part .*)\n/);
  // Frozen first, so that it can't finish the part while the other starts.
  victim.child.kill('SIGSTOP');
  const survivor = await addWorker(redis.url);
  victim.child.kill('SIGKILL');
  await result;
  expect(victim.output).not.toContain('Finished');
  await until(() => expect(survivor.lines).toContain(`Finished ${part}`));
  await redis.becomesEmpty();
  return result;
}

describe.skipIf(noRedis)('on a queue', () => {
  test('a split picture is the local one, though a worker is killed', async () => {
    const remote = await withKilledWorker((url) => renderOnQueue(scene, PICTURE, { url }));
    expect(essence(remote)).toEqual(essence(await render(scene, PICTURE)));
    expect(bytesOf(remote.image)).not.toBe(bytesOf((await render(scene, { ...PICTURE, tileSize: 1024 })).image));
  });

  test('frames are the local ones, though a worker is killed', async () => {
    const frames = {};
    const onFrame = (frame, result) => {
      frames[frame] = look(result);
    };
    await withKilledWorker((url) => renderFramesOnQueue(scene, FILM, { url, onFrame }));
    expect(frames).toEqual(await renderFilm());
    expect(frames[3]).not.toEqual(frames[4]);
  });

  test('every kind of picture is the local one, and each worker gets the scene once', async () => {
    const { url, becomesEmpty } = await openRedis();
    const workers = [await addWorker(url), await addWorker(url, { threads: 2 })];
    for (const own of [
      { method: 'path', spp: 4, stride: 2, tileSize: 16, transparent: true },
      { method: 'brute', vpls: 50, stride: 30 },
      { method: 'sparse', layers: ['depth', 'albedo'], lightGains: { light_spare: 3 } },
      { lightGroups: true, lightGains: { light_spare: [2, 1, 0] }, tileSize: 40 },
      { debugView: 'slices', diffuseOnly: true, environment: { radiance: [1, 2, 3] } },
      { studio: true, background: [0, 0.5, 1], envRotation: 30 },
    ]) {
      const options = { ...PICTURE, ...own };
      expect(essence(await renderOnQueue(scene, options, { url }))).toEqual(essence(await render(scene, options)));
    }
    expect(workers.map(({ count }) => count('Received'))).toEqual([1, 1]);
    await becomesEmpty();
  });

  test('two callers of the same picture both get it', async () => {
    const { url, becomesEmpty } = await openRedis();
    await addWorker(url);
    const [first, second] = await Promise.all([0, 1].map(() => renderOnQueue(scene, PICTURE, { url })));
    expect(essence(first)).toEqual(essence(second));
    await becomesEmpty();
  });

  test('an interrupted picture resumes, and no tile is rendered twice', async () => {
    const { url, client, becomesEmpty } = await openRedis();
    const worker = await addWorker(url, { lease: 60 });
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0 && controller.abort();
    await expect(renderOnQueue(scene, { ...PICTURE, signal: controller.signal, onProgress }, { url })).rejects.toThrow(
      /abort/,
    );
    await until(async () => expect(await client.pubsub('CHANNELS', '*results*')).toEqual([]));

    const notices = [];
    const resumed = await renderOnQueue(scene, PICTURE, { url, onNotice: (text) => notices.push(text) });
    expect(notices).toEqual([expect.stringMatching(/^Resuming with [1-3] of 4 tiles/)]);
    expect(worker.count('Starting')).toBe(4);
    expect(essence(resumed)).toEqual(essence(await render(scene, PICTURE)));
    await becomesEmpty();
  });

  test('interrupted frames resume with those that are missing', async () => {
    const { url, client, becomesEmpty } = await openRedis();
    const worker = await addWorker(url, { lease: 60 });
    const controller = new AbortController();
    const frames = {};
    const onFrame = (frame, result) => {
      frames[frame] = look(result);
      controller.abort();
    };
    await expect(renderFramesOnQueue(scene, { ...FILM, signal: controller.signal }, { url, onFrame })).rejects.toThrow(
      /abort/,
    );
    await until(async () => expect(await client.pubsub('CHANNELS', '*results*')).toEqual([]));
    await renderFramesOnQueue(scene, FILM, {
      url,
      onFrame,
      only: [3, 4, 5, 6, 7, 8].filter((frame) => !frames[frame]),
    });
    expect(frames).toEqual(await renderFilm());
    expect(worker.count('Starting')).toBe(6);
    await becomesEmpty();
  });

  test('a stopped worker hands its job back without waiting for the lease', async () => {
    const { url, becomesEmpty } = await openRedis();
    const leaving = await addWorker(url, { lease: 3600 });
    const options = { ...PICTURE, method: 'path', spp: 256, tileSize: 1024 };
    const result = renderOnQueue(scene, options, { url });
    await until(() => expect(leaving.count('Received')).toBe(1));
    await leaving.stop();
    const staying = await addWorker(url);
    await result;
    expect([leaving.count('Finished'), staying.count('Starting')]).toEqual([0, 1]);
    await becomesEmpty();
  });
});
