import { createGltfBakers, type GltfBakers } from '../bake/library.ts';

export * from '../bake/api.ts';

const bakers = createGltfBakers({ codecs: async () => (await import('./codecs.ts')).browserCodecs });

export const bakeGlb: GltfBakers['bakeGlb'] = bakers.bakeGlb;
export const bakeTransform: GltfBakers['bakeTransform'] = bakers.bakeTransform;
