import { createGltfBakers, type GltfBakers } from '../bake/library.ts';
import { nodeFileSystem } from '../node/file-system.ts';
import { nodeCodecs } from '../node/images-codecs.ts';
import { queuedBakeExecutor } from '../queue/kinds/bake.ts';
import type { QueueOptions } from '../queue/options.ts';

/** `bakeGlb`, with its tiles lit by a queue's workers. */
export function bakeGlbOnQueue(queue: QueueOptions): GltfBakers['bakeGlb'] {
  return createGltfBakers({
    codecs: async () => nodeCodecs,
    disk: nodeFileSystem,
    executorFor: queuedBakeExecutor(queue),
  }).bakeGlb;
}
