import { nodeFileSystem } from '../node/file-system.ts';
import { createGltfBakers, type GltfBakers } from './library.ts';

export * from './api.ts';

const bakers = createGltfBakers({
  codecs: async () => (await import('../node/images-codecs.ts')).nodeCodecs,
  disk: nodeFileSystem,
});

export const bakeGlb: GltfBakers['bakeGlb'] = bakers.bakeGlb;
export const bakeTransform: GltfBakers['bakeTransform'] = bakers.bakeTransform;
