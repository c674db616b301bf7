import { withBaker } from '../../bake/bake.ts';
import { type BakeExecutor, Baker } from '../../bake/baker.ts';
import { createGltfBakers, type GltfBakers } from '../../bake/library.ts';
import type { BakeOptions } from '../../bake/options.ts';
import type { BakedGlb, BakeResult } from '../../bake/result.ts';
import { nodeFileSystem } from '../../node/file-system.ts';
import type { Scene } from '../../scene/scene.ts';
import type { QueueOptions } from '../options.ts';
import type { OpenTask } from '../task.ts';
import { serveJobs, withQueuedExecutor } from './tiles.ts';

export const openBake: OpenTask = async (scene, { options }, threads) => {
  const baker = await Baker.open(scene, { ...options, threads });
  return { render: serveJobs(baker.plan, baker.executor()), dispose: () => baker.dispose() };
};

const executorOn =
  (queue: QueueOptions): BakeExecutor =>
  (task, work) =>
    withQueuedExecutor({ kind: 'bake', ...task, channels: 4 }, queue, work);

/** As `bake`, with the tiles lit by a queue's workers. The lightmaps are the same, bit for bit. */
export function bakeOnQueue(scene: Scene, options: BakeOptions, queue: QueueOptions): Promise<BakeResult> {
  return withBaker(scene, options, (baker) => baker.bakeWith(executorOn(queue)));
}

/** As `bakeGlb`, with the tiles lit by a queue's workers. */
export function bakeGlbOnQueue(
  source: Parameters<GltfBakers['bakeGlb']>[0],
  options: Parameters<GltfBakers['bakeGlb']>[1],
  queue: QueueOptions,
): Promise<BakedGlb> {
  return createGltfBakers({
    codecs: async () => (await import('../../node/images-codecs.ts')).nodeCodecs,
    disk: nodeFileSystem,
    executorFor: executorOn(queue),
  }).bakeGlb(source, options);
}
