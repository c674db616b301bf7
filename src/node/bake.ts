import { createGltfBakers, type GltfBakers } from '../bake/library.ts';
import { nodeFileSystem } from './file-system.ts';

export * from '../bake/api.ts';

const bakers = createGltfBakers({
  codecs: async () => (await import('./images-codecs.ts')).nodeCodecs,
  disk: nodeFileSystem,
});

/** @function */
export const bakeGlb: GltfBakers['bakeGlb'] = bakers.bakeGlb;
/** @function */
export const bakeTransform: GltfBakers['bakeTransform'] = bakers.bakeTransform;
