// The exports that Node and browsers have in common.
export { poseScene } from '../animation/pose.ts';
export {
  type FrameOptions,
  type FrameRange,
  prepareSequence,
  type Sequence,
  type SequenceOptions,
} from '../animation/sequence.ts';
export type {
  BackendChoice,
  DebugView,
  Layer,
  LightGains,
  LightLayer,
  Method,
  Progress,
  Quality,
  RenderOptions,
} from '../core/options.ts';
export type { RenderResult, RenderStats } from '../core/result.ts';
export { type CompareOptions, type Comparison, compareImages } from '../film/compare.ts';
export { type DisplayImage, type DisplayOptions, toDisplay } from '../film/display.ts';
export type { Image } from '../film/image.ts';
export type { ToneMapping } from '../film/tone-mapping.ts';
export { parseIes } from '../formats/ies/load.ts';
export type { ImageFormat, WriteImageOptions } from '../formats/images/encode.ts';
export {
  type Completion,
  type CompletionOptions,
  completeMatrix,
  type MatrixEntry,
  type PartialMatrix,
} from '../matrix/complete.ts';
export { mixLights } from '../relight/mix.ts';
export { type PreparedScene, type PrepareOptions, prepareScene, type ViewOptions } from '../render/prepare.ts';
export { render } from '../render/render.ts';
export type { Animation, AnimationNode, Rig, Track } from '../scene/animation.ts';
export { diffuseOnly } from '../scene/diffuse-only.ts';
export { InputError, OptionError } from '../scene/errors.ts';
export { createMaterial, type Material, type Texture, type TextureMap, type Wrap } from '../scene/material.ts';
export type { Mat4, Rgb, Vec3 } from '../scene/math.ts';
export type {
  Background,
  Camera,
  DirectionalLight,
  Environment,
  Ground,
  Instance,
  Light,
  LightProfile,
  Mesh,
  PointLight,
  Scene,
  SpotLight,
} from '../scene/scene.ts';
export { createScene } from '../scene/scene.ts';
export { defaultSky, type SunAndSkyOptions, sunAndSky } from '../scene/sky.ts';
export { withVariant } from '../scene/variants.ts';
export type { LoadOptions, SceneSource } from './library.ts';
