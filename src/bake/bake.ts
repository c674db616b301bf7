import type { Scene } from '../scene/scene.ts';
import { Baker } from './baker.ts';
import type { BakeOptions } from './options.ts';
import type { BakeResult } from './result.ts';

/** Lends `work` a baker. */
export async function withBaker<T>(scene: Scene, options: BakeOptions, work: (baker: Baker) => Promise<T>): Promise<T> {
  const baker = await Baker.open(scene, options);
  try {
    return await work(baker);
  } finally {
    await baker.dispose();
  }
}

/**
 * Bakes the irradiance on a scene's surfaces into lightmaps. The scene is not changed.
 *
 * @example
 * const { lightmaps } = await bake(scene, { size: 512, ...sunAndSky() });
 * await writeImage('light.exr', lightmaps[0].image);
 *
 * @throws OptionError for a wrong option, and InputError for a scene that is not well formed or has no surface.
 */
export function bake(scene: Scene, options: BakeOptions = {}): Promise<BakeResult> {
  return withBaker(scene, options, (baker) => baker.bake());
}
