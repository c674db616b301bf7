import { describe, expect, test, vi } from 'vitest';
import { createLighting } from '../../src/gather/lighting.ts';
import { bake, loadScene, render } from '../../src/index.ts';
import { bakeOnQueue, renderOnQueue } from '../../src/queue/index.ts';
import { buildWorld } from '../../src/world/world.ts';
import { addWorker, bytesOf, noRedis, openRedis } from './farm.ts';

vi.mock('../../src/core/settings.ts', async (load) => (await import('../few-vpls.ts')).withFewVpls(await load()));
vi.mock('../../src/world/world.ts', { spy: true });
vi.mock('../../src/gather/lighting.ts', { spy: true });

const scene = await loadScene('demo:cornell');
const SMALL = { width: 32, height: 24, quality: 'draft', vpls: 500, tileSize: 20 };

describe.skipIf(noRedis)('passes on a queue', () => {
  test("need the scene, the BVH and each round's VPLs once, and give the local picture", async () => {
    const { url, becomesEmpty } = await openRedis();
    const worker = await addWorker(url);
    // So large that a round has two passes. Most of it is empty.
    const options = { ...SMALL, width: 400, height: 240, fov: 150, tileSize: 256, denoise: false };
    const { image, stats } = await render(scene, { ...options, passes: 3 });
    vi.clearAllMocks();
    const fractions = [];
    const onProgress = ({ fraction }) => fractions.push(fraction);
    const remote = await renderOnQueue(scene, { ...options, targetError: stats.estimatedError, onProgress }, { url });
    expect(remote.stats).toMatchObject({ passes: 3, shadowRaysPerPixel: stats.shadowRaysPerPixel });
    expect(bytesOf(remote.image)).toBe(bytesOf(image));
    // The caller builds one too.
    expect(buildWorld).toHaveBeenCalledTimes(2);
    expect(createLighting).toHaveBeenCalledTimes(2);
    expect(worker.count('Received')).toBe(1);
    // Another upload would be another render.
    const lines = worker.lines.filter((line) => line.startsWith('Starting'));
    expect(new Set(lines.map((line) => line.split(' ').at(-1))).size).toBe(1);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.indexOf(1)).toBe(fractions.length - 1);
    await becomesEmpty();
  });

  test('end with the time, and are repeated by their number', async () => {
    const { url, becomesEmpty } = await openRedis();
    const workers = [await addWorker(url), await addWorker(url)];
    const timer = new AbortController();
    vi.spyOn(AbortSignal, 'timeout').mockReturnValueOnce(timer.signal);
    const onProgress = () => workers[0].count('Starting') + workers[1].count('Starting') > 6 && timer.abort();
    const { image, stats } = await renderOnQueue(scene, { ...SMALL, time: 1e9, onProgress }, { url });
    expect(stats.passes).toBeGreaterThan(1);
    expect(bytesOf(image)).toBe(bytesOf((await render(scene, { ...SMALL, passes: stats.passes })).image));
    await becomesEmpty();
  });

  test('give the local bake', async () => {
    const { url, becomesEmpty } = await openRedis();
    await addWorker(url);
    const options = { size: 32, quality: 'draft', vpls: 300 };
    const { lightmaps, stats } = await bake(scene, { ...options, passes: 2 });
    const remote = await bakeOnQueue(scene, { ...options, targetError: stats.estimatedError }, { url });
    expect(remote.stats.passes).toBe(2);
    expect(remote.lightmaps).toEqual(lightmaps);
    await becomesEmpty();
  });
});
