import type { Image } from '../film/image.ts';
import type { ToneMapping } from '../film/tone-mapping.ts';
import type { Layer, LightLayer, Method, Quality } from './options.ts';

export interface RenderStats {
  method: Method;
  quality: Quality;
  backend: 'cpu' | 'webgpu';
  /** On WebGPU: the adapter's name, the compute dispatches, and the bytes copied to and from the device. */
  adapter?: string;
  dispatches?: number;
  bytesUploaded?: number;
  bytesReadBack?: number;
  threads: number;
  /** Of the full picture, whatever the stride. */
  width: number;
  height: number;
  triangles: number;
  vpls: number;
  /** Rows of the lighting matrix. */
  gatherPoints: number;
  /** Every shadow ray of every stage, over the pixels of the result. */
  shadowRaysPerPixel: number;
  /** Camera, light-path and bounce rays, over the pixels of the result. */
  otherRaysPerPixel: number;
  /** The mean number of lights in a gather point's cut. */
  cutSize?: number;
  /** `sparse`: the share of the entries of the slices' cuts that was traced, those of coarsening included. */
  sampleRate?: number;
  /** What `weave` expects its error against the truth to be, bias included. */
  estimatedError?: number;
  /** The part of that which is the matrix's noise: what it expects its error against `brute` to be. */
  estimatedMatrixError?: number;
  /** Those that `weave` made. As an option, the same number gives the same picture. */
  passes?: number;
  /** The samples that `path` left out because they were not finite, or cut short at one of its limits. */
  droppedSamples?: number;
  /** The most that the kernels' memory held. */
  kernelMemoryBytes: number;
  /** `total` and an entry for each stage. The command adds `load` and `write`, and counts them in `total`. */
  seconds: { total: number } & Record<string, number>;
}

export interface RenderResult {
  /** Linear radiance in the scene's own numbers: RGB, or RGBA if `transparent`. */
  image: Image;
  /** Albedo, world-space normal, distance from the camera (0 where nothing is hit), and the light groups. */
  layers: Partial<Record<Layer | LightLayer, Image>>;
  /** Display exposure in stops, if the scene has a convention for it, or is a model under a sky. */
  exposure?: number;
  /** The tone mapping that the light was made for, if any: 'neutral' in the studio. */
  toneMapping?: ToneMapping;
  /** Defaults that were filled in, and the likely cause of a black picture. */
  notices: string[];
  /** What did not go as asked, such as a GPU that failed and left the rest to the CPU. */
  warnings: string[];
  stats: RenderStats;
}
