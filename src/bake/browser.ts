import { createGltfBakers, type GltfBakers } from './library.ts';

export * from './api.ts';

const bakers = createGltfBakers({ codecs: async () => (await import('../browser/codecs.ts')).browserCodecs });

export const bakeGlb: GltfBakers['bakeGlb'] = bakers.bakeGlb;
export const bakeTransform: GltfBakers['bakeTransform'] = bakers.bakeTransform;
