import type { Rgb } from './math.ts';

/** Decoded pixels: RGBA with straight alpha, rows from the top. */
export interface Texture {
  name: string;
  width: number;
  height: number;
  /** Floats are always linear. */
  data: Uint8Array | Float32Array;
  /** Whether the colour bytes follow the sRGB curve. Alpha never does. */
  srgb: boolean;
}

export type Wrap = 'repeat' | 'clamp' | 'mirror';

/** How a material reads a texture. As in glTF, (0, 0) is the top left corner of the image. */
export interface TextureMap {
  texture: Texture;
  /** Which of the mesh's UV sets to use. Default 0. */
  uvSet?: 0 | 1;
  /** [a, b, c, d, e, f] gives u' = a·u + c·v + e and v' = b·u + d·v + f. */
  transform?: [number, number, number, number, number, number];
  /** Default 'repeat'. */
  wrapU?: Wrap;
  wrapV?: Wrap;
  /** Magnify without interpolation. */
  nearest?: boolean;
  /** The channel that a scalar map reads: 0 to 3 for R, G, B, A. Default 0. */
  channel?: 0 | 1 | 2 | 3;
}

/**
 * One surface model for every format: glTF's metal, dielectric and glass under an optional coat.
 * Both sides reflect. Each map multiplies the factor of the same name.
 */
export interface Material {
  name: string;
  /** Diffuse albedo, a metal's reflectance at normal incidence, or the tint of glass. Vertex colours multiply it. */
  baseColor: Rgb;
  baseColorMap?: TextureMap;
  metallic: number;
  metallicMap?: TextureMap;
  /** Perceptual roughness: GGX's α is its square. */
  roughness: number;
  roughnessMap?: TextureMap;
  /** Strength of the dielectric reflection; 0 leaves a pure Lambertian surface. */
  specular: number;
  specularMap?: TextureMap;
  /** Tints the dielectric reflection at normal incidence. */
  specularColor: Rgb;
  specularColorMap?: TextureMap;
  ior: number;
  /** Light bounces between the base and the dielectric's underside, which deepens the colour as varnish does. */
  varnished: boolean;
  /** The share of the dielectric base that is glass instead of diffuse. */
  transmission: number;
  transmissionMap?: TextureMap;
  /** Glass is a sheet that bends no light. Otherwise the mesh bounds a solid, with its front faces outside. */
  thin: boolean;
  /** What is left of white light after `attenuationDistance` world units inside solid glass. */
  attenuationColor: Rgb;
  attenuationDistance: number;
  clearcoat: number;
  clearcoatMap?: TextureMap;
  clearcoatRoughness: number;
  clearcoatRoughnessMap?: TextureMap;
  /** Radiance leaving the front side. */
  emission: Rgb;
  emissionMap?: TextureMap;
  emitsBothSides: boolean;
  /** Shown in its base colour whatever the light, and lights nothing. */
  unlit: boolean;
  /** Coverage. The alpha of vertex colours multiplies it when `vertexAlpha` is set. */
  opacity: number;
  opacityMap?: TextureMap;
  vertexAlpha: boolean;
  /** If set, coverage is 1 from this value up and 0 below it. */
  alphaCutoff?: number;
  /** Tangent-space normals: red toward +u, green toward the top of the image. */
  normalMap?: TextureMap;
  normalScale: number;
  /** Heights; a texel of 1 stands `bumpScale` world units above the surface. */
  bumpMap?: TextureMap;
  bumpScale: number;
}

/** A grey Lambertian material with the given fields replaced. */
export function createMaterial(fields: Partial<Material> = {}): Material {
  return {
    name: '',
    baseColor: [0.5, 0.5, 0.5],
    metallic: 0,
    roughness: 1,
    specular: 0,
    specularColor: [1, 1, 1],
    ior: 1.5,
    varnished: false,
    transmission: 0,
    thin: false,
    attenuationColor: [1, 1, 1],
    attenuationDistance: Number.POSITIVE_INFINITY,
    clearcoat: 0,
    clearcoatRoughness: 0,
    emission: [0, 0, 0],
    emitsBothSides: false,
    unlit: false,
    opacity: 1,
    vertexAlpha: false,
    normalScale: 1,
    bumpScale: 1,
    ...fields,
  };
}
