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
 * One surface model for every format: glTF's metal, dielectric and glass under optional sheen and a coat.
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
  /** `specular` and `specularColor` act on glass too, which passes what it no longer reflects, as in glTF. */
  specularOnGlass?: boolean;
  /** With `specularOnGlass`: they multiply its reflection at all angles, and the rest is lost, as in pbrt and Mitsuba. */
  specularAbsorbs?: boolean;
  ior: number;
  /** `ior` is that of the inside over that of the outside, whatever solid this one lies in. Otherwise it is absolute. */
  relativeIor?: boolean;
  /** Light bounces between the base and the dielectric's underside, which deepens the colour as varnish does. */
  varnished: boolean;
  /** The share of the dielectric base that is glass instead of diffuse. */
  transmission: number;
  transmissionMap?: TextureMap;
  /** Glass is a sheet that bends no light. Otherwise the mesh bounds a solid, with its front faces outside. */
  thin: boolean;
  /** Splits light into its colours in solid glass: 20 over the Abbe number. */
  dispersion?: number;
  /** The share of the diffuse light that leaves on the far side, as through paper or a leaf. */
  diffuseTransmission?: number;
  diffuseTransmissionMap?: TextureMap;
  /** Takes the place of the base colour for that light. Default white. */
  diffuseTransmissionColor?: Rgb;
  diffuseTransmissionColorMap?: TextureMap;
  /** What is left of white light after `attenuationDistance` world units inside a solid. */
  attenuationColor: Rgb;
  attenuationDistance: number;
  clearcoat: number;
  clearcoatMap?: TextureMap;
  clearcoatRoughness: number;
  clearcoatRoughnessMap?: TextureMap;
  /** Default 1.5. */
  clearcoatIor?: number;
  /** The coat follows this and `bumpMap`, but not `normalMap`. */
  clearcoatNormalMap?: TextureMap;
  clearcoatNormalScale?: number;
  /** As `normalGreen`. */
  clearcoatNormalGreen?: number;
  /** The soft rim of cloth. Default black, which is none. */
  sheenColor?: Rgb;
  sheenColorMap?: TextureMap;
  sheenRoughness?: number;
  sheenRoughnessMap?: TextureMap;
  /** From 0 to 1. Its square takes α along the tangent from roughness² toward 1, as on brushed metal. */
  anisotropy?: number;
  /** Red and green give the direction in tangent space, as in a normal map, and blue multiplies `anisotropy`. */
  anisotropyMap?: TextureMap;
  /** Turns that direction counter-clockwise, in radians. */
  anisotropyRotation?: number;
  /** The share of the surface under a thin film, as of soap or oil. */
  iridescence?: number;
  iridescenceMap?: TextureMap;
  /** The film's index. Default 1.3. */
  iridescenceIor?: number;
  /** In nanometres. Default 400. */
  iridescenceThickness?: number;
  /** Goes from `iridescenceThinnest` at 0 to `iridescenceThickness` at 1. */
  iridescenceThicknessMap?: TextureMap;
  /** Default 100. */
  iridescenceThinnest?: number;
  /**
   * Two opaque materials whose lobes are added up, in place of this one's. Its own fields still give the normal,
   * emission and coverage, and should resemble the mixture, as `diffuseOnly` and glTF files get only them.
   */
  mixParts?: [Material, Material];
  /** The second part's share. Default 0.5. */
  mixAmount?: number;
  mixAmountMap?: TextureMap;
  /** Radiance leaving the front side, before the coat dims it. */
  emission: Rgb;
  emissionMap?: TextureMap;
  /** Vertex colours multiply the emission too. */
  vertexEmission?: boolean;
  emitsBothSides: boolean;
  /** Shown in its base colour whatever the light, and lights nothing. */
  unlit: boolean;
  /** With `unlit`: a backdrop that is seen, but lets all light in. Default: if it surrounds the lit surfaces. */
  dome?: boolean;
  /** Coverage. The alpha of vertex colours multiplies it when `vertexAlpha` is set. */
  opacity: number;
  opacityMap?: TextureMap;
  vertexAlpha: boolean;
  /** If set, coverage is 1 from this value up and 0 below it. */
  alphaCutoff?: number;
  /** Tangent-space normals: red toward +u, green toward the top of the image. */
  normalMap?: TextureMap;
  normalScale: number;
  /** A further factor on green alone: -1 for a map whose green points to the bottom of the image. Default 1. */
  normalGreen?: number;
  /**
   * Red points along the mesh's tangent or its +u, and green along normal × red, however the UVs, the map's transform
   * or the instance are mirrored or turned. pbrt and Mitsuba read normal maps so.
   */
  unmirroredTangents?: boolean;
  /** Heights; a texel of 1 stands `bumpScale` world units above the surface. */
  bumpMap?: TextureMap;
  bumpScale: number;
}

type MapName = Extract<keyof Material, `${string}Map`>;
type ParameterName = Exclude<keyof Material, MapName | 'name' | 'mixParts'>;

export interface MaterialParameter<Value = number | boolean | Rgb> {
  /** What `createMaterial` gives, and what stands in for an optional parameter that is absent. */
  default: Value;
  /** A material may lack it. So must every parameter that is added, for materials written as literals. */
  optional?: true;
  /** The map that goes with it. */
  map?: MapName;
  /** Above 0, it adds a lobe to the Lambertian one. */
  addsLobe?: true;
  /** It is in world units. */
  length?: true;
  /** It may be infinite. */
  unbounded?: true;
  /** It is no part of how the surface scatters light, so `diffuseOnly` keeps it. */
  keptIfDiffuse?: true;
}

const PARAMETERS: { [Name in ParameterName]: MaterialParameter<NonNullable<Material[Name]>> } = {
  baseColor: { default: [0.5, 0.5, 0.5], map: 'baseColorMap' },
  metallic: { default: 0, map: 'metallicMap', addsLobe: true },
  roughness: { default: 1, map: 'roughnessMap' },
  specular: { default: 0, map: 'specularMap', addsLobe: true },
  specularColor: { default: [1, 1, 1], map: 'specularColorMap' },
  specularOnGlass: { default: false, optional: true },
  specularAbsorbs: { default: false, optional: true },
  ior: { default: 1.5 },
  relativeIor: { default: false, optional: true },
  varnished: { default: false },
  transmission: { default: 0, map: 'transmissionMap', addsLobe: true },
  thin: { default: false },
  dispersion: { default: 0, optional: true },
  diffuseTransmission: { default: 0, optional: true, map: 'diffuseTransmissionMap', addsLobe: true },
  diffuseTransmissionColor: { default: [1, 1, 1], optional: true, map: 'diffuseTransmissionColorMap' },
  attenuationColor: { default: [1, 1, 1] },
  attenuationDistance: { default: Number.POSITIVE_INFINITY, length: true, unbounded: true },
  clearcoat: { default: 0, map: 'clearcoatMap', addsLobe: true },
  clearcoatRoughness: { default: 0, map: 'clearcoatRoughnessMap' },
  clearcoatIor: { default: 1.5, optional: true },
  clearcoatNormalScale: { default: 1, optional: true, map: 'clearcoatNormalMap' },
  clearcoatNormalGreen: { default: 1, optional: true },
  sheenColor: { default: [0, 0, 0], optional: true, map: 'sheenColorMap', addsLobe: true },
  sheenRoughness: { default: 0, optional: true, map: 'sheenRoughnessMap' },
  anisotropy: { default: 0, optional: true, map: 'anisotropyMap' },
  anisotropyRotation: { default: 0, optional: true },
  iridescence: { default: 0, optional: true, map: 'iridescenceMap', addsLobe: true },
  iridescenceIor: { default: 1.3, optional: true },
  iridescenceThickness: { default: 400, optional: true, map: 'iridescenceThicknessMap' },
  iridescenceThinnest: { default: 100, optional: true },
  mixAmount: { default: 0.5, optional: true, map: 'mixAmountMap' },
  emission: { default: [0, 0, 0], map: 'emissionMap', keptIfDiffuse: true },
  vertexEmission: { default: false, optional: true, keptIfDiffuse: true },
  emitsBothSides: { default: false, keptIfDiffuse: true },
  unlit: { default: false, keptIfDiffuse: true },
  dome: { default: false, keptIfDiffuse: true, optional: true },
  opacity: { default: 1, map: 'opacityMap', keptIfDiffuse: true },
  vertexAlpha: { default: false, keptIfDiffuse: true },
  alphaCutoff: { default: -1, optional: true, keptIfDiffuse: true },
  normalScale: { default: 1, map: 'normalMap' },
  normalGreen: { default: 1, optional: true },
  unmirroredTangents: { default: false, optional: true },
  bumpScale: { default: 1, map: 'bumpMap', length: true },
};

/** Drives defaults, validation, `diffuseOnly`, and the upload to the kernels' fields of the same names. */
export const MATERIAL_PARAMETERS = Object.entries(PARAMETERS) as [ParameterName, MaterialParameter][];

/** The maps that a material has, with their field names. */
export function mapsOf(material: Material): [MapName, TextureMap][] {
  return MATERIAL_PARAMETERS.flatMap(([, { map }]) => (map && material[map] ? [[map, material[map]]] : []));
}

/** A material, and the parts that it is mixed from. */
export const withParts = (material: Material): Material[] => [material, ...(material.mixParts ?? [])];

export const usesTangents = (material: Material): boolean =>
  withParts(material).some(
    ({ normalMap, clearcoatNormalMap, anisotropy }) => normalMap || clearcoatNormalMap || anisotropy,
  );

/** A grey Lambertian material with the given fields replaced. */
export function createMaterial(fields: Partial<Material> = {}): Material {
  const material: Record<string, unknown> = { name: '' };
  for (const [name, { default: value, optional }] of MATERIAL_PARAMETERS) {
    if (!optional) material[name] = Array.isArray(value) ? [...value] : value;
  }
  return { ...material, ...fields } as Material;
}
