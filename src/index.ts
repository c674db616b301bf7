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
 * @packageDocumentation
 */

export { type CompareOptions, type Comparison, compareImages } from './film/compare.ts';
export type { Image } from './film/image.ts';
export type { ToneMapping } from './film/tone-mapping.ts';
export { readImage, type WriteImageOptions, writeImage } from './node/images.ts';
export { type LoadOptions, loadEnvironment, loadScene } from './node/load-scene.ts';
export { type WrittenScene, writeScene } from './node/write-scene.ts';
export type { BackendChoice, DebugView, Layer, Method, Progress, Quality, RenderOptions } from './render/options.ts';
export { render } from './render/render.ts';
export type { RenderResult, RenderStats } from './render/result.ts';
export { diffuseOnly } from './scene/diffuse-only.ts';
export { InputError, OptionError } from './scene/errors.ts';
export { createMaterial, type Material, type Texture, type TextureMap, type Wrap } from './scene/material.ts';
export type { Mat4, Rgb, Vec3 } from './scene/math.ts';
export type {
  Camera,
  DirectionalLight,
  Environment,
  Instance,
  Light,
  Mesh,
  PointLight,
  Scene,
  SpotLight,
} from './scene/scene.ts';
export { createScene } from './scene/scene.ts';
export { defaultSky, type SunAndSkyOptions, sunAndSky } from './scene/sky.ts';
