import { expect, test } from 'vitest';
import { blobText } from '../bake/blob.ts';
import { lightweave } from '../cli/lightweave.ts';
import { scratch } from '../scratch.ts';
import { launch, noRedis, openRedis } from './farm.ts';

test.skipIf(noRedis)('a worker keeps its lease while it unwraps for longer than that', async () => {
  const at = scratch({ 'blob.pbrt': blobText(6) });
  const { url } = await openRedis();
  // The second is idle, and takes the job as soon as the first one's lease runs out.
  const workers = [0, 1].map(() => launch(['worker', '--queue', url, '--threads', '1', '--lease', '1']));
  await Promise.all(workers.map((worker) => worker.says(/./)));
  const flags = ['--size', '64', '--quality', 'draft', '--vpls', '500', '--queue', url];
  const { code, stderr } = await lightweave('bake', at('blob.pbrt'), '-o', at('baked.glb'), ...flags);
  expect(code, stderr).toBe(0);
  expect(workers.flatMap(({ output }) => output.match(/^Starting/gm) ?? [])).toHaveLength(1);
});
