import type { LightLayer, Quality } from '../core/options.ts';
import type { Image } from '../film/image.ts';
import type { Probes } from './probes/result.ts';

export interface Lightmap {
  /** Linear irradiance in RGB, and zero in unused space. The top row is at v = 0, as in glTF. */
  image: Image;
  /** With `lightGroups`: each group's share of the image. */
  layers: Partial<Record<LightLayer, Image>>;
  /** For each texel, 1 if it belongs to a chart or its padding, else 0. */
  coverage: Float32Array;
  /**
   * Where the light comes from, for normal maps: a vector d in world space, whose length runs from 0 for light from all
   * around to 1 for a single source. With w(n) = max(0, d·n + 1 − |d|), a mapped normal m gets the irradiance of the
   * surface's own normal n times w(m) / w(n). Zero in unused space. See the option `direction`.
   */
  direction?: Image;
}

/** Where one instance lies in the lightmaps. */
export interface Placement {
  /** For each triangle, the number of its lightmap. */
  atlases: Int16Array;
  /** For each entry of the mesh's `indices`, u and v. */
  uvs: Float32Array;
}

export interface BakeStats {
  quality: Quality;
  threads: number;
  triangles: number;
  size: number;
  atlases: number;
  charts: number;
  /** Whether the scene's second UV set was used as it is. */
  ownUvs: boolean;
  /** Texels for each world unit. */
  density: number;
  /** With their padding. */
  usedTexels: number;
  /** The share of the atlases that triangles cover. */
  coverage?: number;
  /** The error that the lightmaps are expected to have against the truth, bias included. */
  estimatedError?: number;
  /** As an option, the same number gives the same lightmaps. */
  passes?: number;
  seconds: Record<string, number> & { total: number };
}

export interface BakeResult {
  lightmaps: Lightmap[];
  /** One for each of the scene's instances. Unlit ones and those of scale 0 have none, nor has glass under `diffuseOnly`. */
  placements: (Placement | undefined)[];
  /** With the option `probes`. */
  probes?: Probes;
  /** What was assumed, a sentence each. */
  notices: string[];
  stats: BakeStats;
}

export interface BakedGlb extends BakeResult {
  bytes: Uint8Array<ArrayBuffer>;
  /** What could not be read or kept, a sentence each. */
  warnings: string[];
}
