/**
 * Global illumination from many lights, sparsely sampled and completed.
 *
 * @example
 * import { loadScene, render, writeImage } from 'lightweave';
 *
 * const scene = await loadScene('demo:cornell');
 * const { image, exposure } = await render(scene, { width: 512 });
 * await writeImage('cornell.png', image, { exposure });
 *
 * @module lightweave
 */

export * from './library/api.ts';
export * from './node/bake.ts';
export { readImage, writeImage } from './node/images.ts';
export { encodeImage, loadEnvironment, loadScene } from './node/load-scene.ts';
export { type WrittenScene, writeScene } from './node/write-scene.ts';
