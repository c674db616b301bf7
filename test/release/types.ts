// Compiles only while the declarations of 0.1.0 fit today's. Nothing here runs.
import type * as New from 'lightweave';
import type * as NewThree from 'lightweave/three';
import type * as Old from './fixtures/types/index.js';
import type * as OldThree from './fixtures/types/three.js';

type Fits<From extends To, To> = [From, To];

/** An optional field that is gone would still fit, so the keys are compared too. */
type Taken<Was extends Is & Record<Exclude<keyof Was, keyof Is>, never>, Is> = [Was, Is];

/** A result may name a method, a projection or the like that 0.1.0 did not have. */
type Widened<T> = T extends string
  ? string
  : T extends ArrayBufferView | ((...values: never[]) => unknown)
    ? T
    : { [Key in keyof T]: Widened<T[Key]> };

type Given<Is extends Widened<Was> & Record<Exclude<keyof Was, keyof Is>, never>, Was> = [Is, Was];

/** What programs pass in. */
export type Arguments = [
  Taken<Old.Animation, New.Animation>,
  Taken<Old.AnimationNode, New.AnimationNode>,
  Taken<Old.BakeOptions, New.BakeOptions>,
  Taken<Old.Camera, New.Camera>,
  Taken<Old.CompareOptions, New.CompareOptions>,
  Taken<Old.CompletionOptions, New.CompletionOptions>,
  Taken<Old.DirectionalLight, New.DirectionalLight>,
  Taken<Old.DisplayOptions, New.DisplayOptions>,
  Taken<Old.Environment, New.Environment>,
  Taken<Old.FrameOptions, New.FrameOptions>,
  Taken<Old.FrameRange, New.FrameRange>,
  Taken<Old.GltfBakeOptions, New.GltfBakeOptions>,
  Taken<Old.Image, New.Image>,
  Taken<Old.Instance, New.Instance>,
  Taken<Old.LoadOptions, New.LoadOptions>,
  Taken<Old.Material, New.Material>,
  Taken<Old.Mesh, New.Mesh>,
  Taken<Old.PartialMatrix, New.PartialMatrix>,
  Taken<Old.PointLight, New.PointLight>,
  Taken<Old.PrepareOptions, New.PrepareOptions>,
  Taken<Old.RenderOptions, New.RenderOptions>,
  Taken<Old.Rig, New.Rig>,
  Taken<Old.Scene, New.Scene>,
  Taken<Old.SequenceOptions, New.SequenceOptions>,
  Taken<Old.SpotLight, New.SpotLight>,
  Taken<Old.SunAndSkyOptions, New.SunAndSkyOptions>,
  Taken<Old.Texture, New.Texture>,
  Taken<Old.TextureMap, New.TextureMap>,
  Taken<Old.Track, New.Track>,
  Taken<Old.ViewOptions, New.ViewOptions>,
  Taken<Old.WriteImageOptions, New.WriteImageOptions>,
  Taken<Omit<Old.BakeTransformOptions, 'onBaked'>, New.BakeTransformOptions>,
  Taken<OldThree.LoadedGltf, NewThree.LoadedGltf>,
  Fits<Old.BackendChoice, New.BackendChoice>,
  Fits<Old.DebugView, New.DebugView>,
  Fits<Old.ImageFormat, New.ImageFormat>,
  Fits<Old.Layer, New.Layer>,
  Fits<Old.Light, New.Light>,
  Fits<Old.LightGains, New.LightGains>,
  Fits<Old.LightLayer, New.LightLayer>,
  Fits<Old.Mat4, New.Mat4>,
  Fits<Old.MatrixEntry, New.MatrixEntry>,
  Fits<Old.Method, New.Method>,
  Fits<Old.Quality, New.Quality>,
  Fits<Old.Rgb, New.Rgb>,
  Fits<Old.SceneSource, New.SceneSource>,
  Fits<Old.ToneMapping, New.ToneMapping>,
  Fits<Old.Vec3, New.Vec3>,
  Fits<Old.Wrap, New.Wrap>,
];

/** What programs read. */
export type Results = [
  Given<New.BakeResult, Old.BakeResult>,
  Given<New.BakeStats, Old.BakeStats>,
  Given<New.BakedGlb, Old.BakedGlb>,
  Given<New.Camera, Old.Camera>,
  Given<New.Comparison, Old.Comparison>,
  Given<New.Completion, Old.Completion>,
  Given<New.DirectionalLight, Old.DirectionalLight>,
  Given<New.DisplayImage, Old.DisplayImage>,
  Given<New.Environment, Old.Environment>,
  Given<New.Image, Old.Image>,
  Fits<New.InputError, Old.InputError>,
  Given<New.Instance, Old.Instance>,
  Given<New.Lightmap, Old.Lightmap>,
  Given<New.Material, Old.Material>,
  Given<New.Mesh, Old.Mesh>,
  Fits<New.OptionError, Old.OptionError>,
  Given<New.Placement, Old.Placement>,
  Given<New.PointLight, Old.PointLight>,
  Given<New.Progress, Old.Progress>,
  Given<New.RenderResult, Old.RenderResult>,
  Given<New.RenderStats, Old.RenderStats>,
  Given<New.SpotLight, Old.SpotLight>,
  Given<New.Texture, Old.Texture>,
  Given<New.WrittenScene, Old.WrittenScene>,
  Given<Omit<New.Scene, 'lights'>, Omit<Old.Scene, 'lights'>>,
  Given<Omit<New.PreparedScene, 'render'>, Omit<Old.PreparedScene, 'render'>>,
  Given<Omit<New.Sequence, 'renderFrame'>, Omit<Old.Sequence, 'renderFrame'>>,
];

export type Exports = [Fits<keyof typeof Old, keyof typeof New>, Fits<keyof typeof OldThree, keyof typeof NewThree>];
