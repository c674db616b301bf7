import { expect, test } from 'vitest';
import { bake, loadScene } from '../../src/index.ts';
import { bakeOnQueue, QueueError } from '../../src/queue/index.ts';
import { openBake } from '../../src/queue/kinds/bake.ts';
import { addWorker, noRedis, openRedis } from './farm.ts';

const scene = await loadScene('demo:cornell');
const SEVERAL_ATLASES = { size: 16, density: 6, quality: 'draft', vpls: 300, threads: 1 };

test("a bake's worker makes its VPLs once, however many tiles it lights", async () => {
  const stages = [];
  const onProgress = ({ stage }) => stage !== stages.at(-1) && stages.push(stage);
  const jobs = [0, 1].map((tile) => ({ tile, pass: 0, round: 0, group: 0 }));
  const worker = await openBake(scene, { options: { ...SEVERAL_ATLASES, onProgress } }, 1);
  const seen = [];
  for (const [part, job] of jobs.entries()) {
    await worker.render(part, job);
    seen.push(['Tracing VPLs', 'Solving the lighting matrix'].map((name) => stages.includes(name)));
    stages.length = 0;
  }
  await worker.dispose();
  expect(seen).toEqual([
    [true, true],
    [false, true],
  ]);
});

test.skipIf(noRedis)('the library bakes on a queue as it does here, and says when there is no worker', async () => {
  const { url, becomesEmpty } = await openRedis();
  const options = { ...SEVERAL_ATLASES, lightGroups: true, environment: { radiance: [1, 2, 3] } };
  await expect(bakeOnQueue(scene, options, { url, wait: 0 })).rejects.toThrow(QueueError);
  await addWorker(url);
  await addWorker(url);
  expect((await bakeOnQueue(scene, options, { url })).lightmaps).toEqual((await bake(scene, options)).lightmaps);
  await becomesEmpty();
});
