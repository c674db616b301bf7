// The baker's exports that Node and browsers have in common.
export { bake } from './bake.ts';
export { type BakeTransformOptions, lightmapExtension } from './library.ts';
export type { BakeOptions, GltfBakeOptions } from './options.ts';
export type { BakedGlb, BakeResult, BakeStats, Lightmap, Placement } from './result.ts';
