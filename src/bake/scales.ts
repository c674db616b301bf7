// How many texels the user wants on each object.
import type { Instance, Scene } from '../scene/scene.ts';
import type { BakeOptions } from './options.ts';

export function scaleOf({ name, lightmapScale = 1 }: Instance, { scales = {} }: BakeOptions): number {
  return Object.hasOwn(scales, name) ? scales[name] : lightmapScale;
}

/** A notice for each name in `scales` that no instance has. */
export function strayScales({ instances }: Scene, { scales = {} }: BakeOptions): string[] {
  const names = new Set(instances.map(({ name }) => name));
  return Object.keys(scales)
    .filter((name) => !names.has(name))
    .map((name) => `No object is named ${JSON.stringify(name)}, so its lightmap scale has no effect.`);
}
