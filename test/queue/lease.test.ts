import { expect, test } from 'vitest';
import { distribute } from '../../src/queue/distribute.ts';
import { blob } from '../bake/blob.ts';
import { launch, noRedis, openRedis } from './farm.ts';

test.skipIf(noRedis)('a worker keeps its lease while it unwraps for longer than that', async () => {
  const { url } = await openRedis();
  // The second is idle, and takes the job as soon as the first one's lease runs out.
  const workers = [0, 1].map(() => launch(['worker', '--queue', url, '--threads', '1', '--lease', '1']));
  await Promise.all(workers.map((worker) => worker.says(/./)));
  // The largest piece that xatlas is given. The job is sent bare, which spares the caller's own unwrapping.
  const task = { kind: 'bake', options: { size: 64, quality: 'draft', vpls: 500 } };
  const results = [];
  await distribute({ scene: await blob(5), task, unit: 'tile' }, { url }, (send) =>
    send({ parts: [0], meanings: [{ tile: 0, pass: 0, round: 0, group: 0 }], take: (_, tile) => results.push(tile) }),
  );
  expect(results[0].buffers.colour).toMatchObject({ width: 64, channels: 4 });
  expect(workers.flatMap(({ output }) => output.match(/^Starting/gm) ?? [])).toHaveLength(1);
});
