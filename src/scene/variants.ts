import { OptionError } from './errors.ts';
import type { Material } from './material.ts';
import type { Instance, Scene } from './scene.ts';

/** Its own material, then those of the variants. */
export const materialsOf = ({ material, variants = [] }: Pick<Instance, 'material' | 'variants'>): Material[] => [
  material,
  ...variants.map((variant) => variant.material),
];

/** @throws OptionError that lists the scene's variants, if `name` is given and is none of them. */
export function checkVariant({ variants = [] }: Scene, name: string | undefined): void {
  if (name === undefined || variants.includes(name)) return;
  const names = variants.map((each) => JSON.stringify(each)).join(', ');
  const choice = names ? `the scene's variants are ${names}` : 'the scene has no variants';
  throw new OptionError(`there is no variant ${JSON.stringify(name)}; ${choice}`);
}

/**
 * The scene in the materials of one of its variants, or in its own if no name is given. The result has no variants.
 * Meshes and materials are shared with `scene`, which is not changed.
 * @throws OptionError if the scene has no such variant.
 */
export function withVariant(scene: Scene, name?: string): Scene {
  checkVariant(scene, name);
  if (!scene.variants) return scene;
  const instances = scene.instances.map((instance) => {
    if (!instance.variants) return instance;
    const { variants, ...plain } = instance;
    return { ...plain, material: variants.find((variant) => variant.name === name)?.material ?? plain.material };
  });
  return { ...scene, instances, variants: undefined };
}
