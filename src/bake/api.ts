// The baker's exports that Node and browsers have in common.
export { bake } from './bake.ts';
export type { Compression, GltfBakeOptions, TextureFormat } from './gltf/options.ts';
export { type BakeTransformOptions, lightmapExtension } from './library.ts';
export type { BakeOptions } from './options.ts';
export type { ProbeOptions } from './probes/options.ts';
export type { ProbeGrid, Probes, ReflectionProbe } from './probes/result.ts';
export type { BakedGlb, BakeResult, BakeStats, Lightmap, Placement } from './result.ts';
