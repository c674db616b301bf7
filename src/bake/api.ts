// The baker's exports that Node and browsers have in common.
export { bake } from './bake.ts';
export type { GltfBakeOptions } from './gltf/options.ts';
export { type BakeTransformOptions, lightmapExtension } from './library.ts';
export type { BakeOptions } from './options.ts';
export type { BakedGlb, BakeResult, BakeStats, Lightmap, Placement } from './result.ts';
