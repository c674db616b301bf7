import type { Rgb, Vec3 } from '../scene/math.ts';
import type { Background, DirectionalLight, Environment } from '../scene/scene.ts';
import type { RenderResult } from './result.ts';

export const METHODS = ['weave', 'sparse', 'lightcuts', 'lightslice', 'mrcs', 'brute', 'path'] as const;
export const QUALITIES = ['draft', 'normal', 'high'] as const;
export const BACKENDS = ['auto', 'cpu', 'webgpu'] as const;
export const LAYERS = ['albedo', 'normal', 'depth'] as const;
export const DEBUG_VIEWS = ['slices', 'cut', 'rays', 'error'] as const;

export type Method = (typeof METHODS)[number];
export type Quality = (typeof QUALITIES)[number];
export type BackendChoice = (typeof BACKENDS)[number];
export type Layer = (typeof LAYERS)[number];
export type DebugView = (typeof DEBUG_VIEWS)[number];

/** The layer that holds one light group's share of the picture. */
export type LightLayer = `light_${string}`;
/** Factors on light groups, by the names of their layers. A group that is left out stays as it is. */
export type LightGains = Partial<Record<LightLayer, number | Rgb>>;

export interface Progress {
  /** What is being worked on, in a few words. */
  stage: string;
  /** Of the whole render, from 0 to 1. Never goes back. */
  fraction: number;
}

export interface RenderOptions {
  /** Picture size. Given one side, the other keeps the scene's shape. */
  width?: number;
  height?: number;
  /** Default 'weave'. */
  method?: Method;
  /** A preset for the counts and tolerances below. Default 'normal'. */
  quality?: Quality;
  /** `weave`: adds passes until the picture's estimated error against the truth is at most this, such as 0.01. */
  targetError?: number;
  /** `weave`: adds passes so as to end after this many seconds. The first pass is always finished. */
  time?: number;
  /** `weave`: the most passes. `stats.passes` repeats a render that `targetError` or `time` ended. */
  passes?: number;
  /** False gives the raw picture. True runs the neural denoiser with any method. Default: with `weave`, but for drafts. */
  denoise?: boolean;
  /** How many virtual point lights to make. */
  vpls?: number;
  /** The relative error aimed at: a slice's in `weave`, a cluster's in `lightcuts`, a merge's in `sparse`. */
  tolerance?: number;
  /**
   * Lights in a cut. `weave` aims at this many, and may have about twice as many. It is the most in `lightcuts`, the
   * size of the global cut in `sparse`, and the number of clusters in `lightslice` and `mrcs`.
   */
  cutSize?: number;
  /** `sparse`: coarsen each slice's cut to this many lights, instead of stopping at `tolerance`. */
  sliceLights?: number;
  /** `sparse`: the share of each slice's entries that is traced, above 0 and up to 1. At 1 the solver is skipped. Default 0.1. */
  sampleRate?: number;
  /** `sparse`: the rank of the factorization. A slice with too few samples for it gets a lower one. Default 16. */
  rank?: number;
  /** `path`: samples for each pixel. */
  spp?: number;
  /** `brute` and `path`: only every Nth pixel in x and y, each exactly as in the full picture. */
  stride?: number;
  /** The picture is lit in tiles of about this many pixels squared. It changes the noise. Default 1024. */
  tileSize?: number;
  /** The same scene, options and seed give the same bytes. Default 0. */
  seed?: number;
  /** Default: every core. Does not change the picture. */
  threads?: number;
  backend?: BackendChoice;
  /** One of the scene's cameras, by name or index. Default: the first, or one that frames the model. */
  camera?: string;
  /** Each replaces that part of the camera. */
  eye?: Vec3;
  target?: Vec3;
  up?: Vec3;
  /** Vertical, in degrees. */
  fov?: number;
  /** Frames the model from this side, in degrees: 0 is its front (+Z, or -Y where Z is up) and 90 is +X. */
  azimuth?: number;
  /** Frames the model from so many degrees above the horizon, from -90 to 90. */
  elevation?: number;
  /** The radius of the lens, in world units. 0 makes everything sharp. Default: the camera's own, or 0. */
  aperture?: number;
  /** The distance along the view axis that is sharp. Default: the camera's own, or that of the picture's middle. */
  focus?: number;
  /** Every direction from the eye, as a 2:1 latitude-longitude picture that `loadEnvironment` can read back. */
  panorama?: boolean;
  /** Replaces the scene's sky. */
  environment?: Environment;
  /** Replaces the scene's directional lights. */
  sun?: DirectionalLight;
  /** Soft boxes in place of the sky, a ground and a plain background. Default: for a lone object with no camera or sky. */
  studio?: boolean;
  /** A shadow catcher under the model. Default: the scene's own, or in the studio unless `transparent`. */
  ground?: boolean;
  /** What the camera sees in place of the sky. The light stays as it is. */
  background?: Background;
  /** Turns the sky or studio, `sun` and a background panorama, in degrees counter-clockwise as seen from above. */
  envRotation?: number;
  /** A factor on the light of the sky or studio, and of `sun`. Default 1. */
  envIntensity?: number;
  /** One of `scene.variants`: the materials to show. Default: the scene's own. */
  variant?: string;
  /** Makes every surface Lambertian in its base colour, and drops clear glass. */
  diffuseOnly?: boolean;
  /** Leaves the sky out where the camera sees it directly or through clear glass, and adds an alpha channel. */
  transparent?: boolean;
  /** Extra images of the first surface in each pixel. */
  layers?: Layer[];
  /** Adds a layer `light_NAME` for each light group. They add up to the picture. Four cost about two and a half renders. */
  lightGroups?: boolean;
  /** Dims, brightens or tints light groups, as in `{ light_sky: 0, light_lamp: [2, 1.5, 1] }`. */
  lightGains?: LightGains;
  /** Gives a false-colour view of the method's work in place of the picture. */
  debugView?: DebugView;
  onProgress?: (progress: Progress) => void;
  /**
   * While passes are added: gets the picture so far, denoised and complete. It comes after the first pass, and then no
   * more often than takes a tenth of the time.
   */
  onPicture?: (picture: RenderResult) => void;
  /** Aborting rejects the render with the signal's reason. */
  signal?: AbortSignal;
}
