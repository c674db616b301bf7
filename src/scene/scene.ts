import type { Animation, Rig } from './animation.ts';
import type { Material, Texture } from './material.ts';
import type { Mat4, Rgb, Vec3 } from './math.ts';

/** Triangles in their own space. Seen from the front, a triangle's corners run counter-clockwise. */
export interface Mesh {
  positions: Float32Array;
  indices: Uint32Array;
  /** Without them the mesh is shaded flat. */
  normals?: Float32Array;
  /** XYZW for each vertex, as in glTF: the bitangent is W·(normal × XYZ). Without them, the UVs give the tangents. */
  tangents?: Float32Array;
  /** Up to two sets; v grows toward the bottom of an image. */
  uvs?: Float32Array[];
  /** Linear RGBA for each vertex. */
  colors?: Float32Array;
}

/** A mesh placed in the world. A mirroring transform keeps the front side in front, as in glTF. */
export interface Instance {
  name: string;
  mesh: Mesh;
  material: Material;
  /** What takes the place of `material` in some of the scene's variants. */
  variants?: { name: string; material: Material }[];
  transform: Mat4;
  /** If the animation moves or deforms it. */
  rig?: Rig;
  /** In a bake, the factor on its texels for each world unit. With 0 it gets no lightmap. Default 1. */
  lightmapScale?: number;
}

interface Carried {
  /** The node of the animation that carries it. */
  node?: number;
}

/** How a lamp's intensity varies with direction, as an IES file measures it. */
export interface LightProfile {
  /** Azimuths in each row, evenly from 0° along +X toward 90° along +Y. 1 if it is the same all around. */
  columns: number;
  /** Factors from 0 to 1, in two rows or more: evenly from the polar angle 0° along -Z to 180°. */
  values: Float32Array;
  /** From the profile's space to the world: a rotation, mirrored or not. */
  transform?: Mat4;
}

/** Gives irradiance `intensity`·cos θ/d². */
export interface PointLight extends Carried {
  type: 'point';
  name: string;
  position: Vec3;
  intensity: Rgb;
  /** Makes it a glowing ball, which softens its shadows and highlights. The ball is not seen, and blocks nothing. */
  radius?: number;
  profile?: LightProfile;
}

/** A point light that fades between two angles from its axis, in degrees. */
export interface SpotLight extends Omit<PointLight, 'type'> {
  type: 'spot';
  direction: Vec3;
  innerAngle: number;
  outerAngle: number;
  /** With t going from 0 to 1 in the cosine: t² (glTF), t⁴ (pbrt-v3), smoothstep (pbrt-v4); or linear in the angle. */
  falloff: 'square' | 'quartic' | 'smooth' | 'angle';
}

export interface DirectionalLight extends Carried {
  type: 'directional';
  name: string;
  /** The way the light travels. */
  direction: Vec3;
  /** On a surface that faces the light. */
  irradiance: Rgb;
  /** Of its disc, in degrees up to 180. The real sun's is 0.53. Default 0, for sharp shadows. */
  angularDiameter?: number;
}

export type Light = PointLight | SpotLight | DirectionalLight;

/** Light from infinitely far away. */
export interface Environment {
  /** The radiance of a uniform sky, or the factor on `map`. */
  radiance: Rgb;
  /** Latitude-longitude, as in three.js: u = atan2(z, x)/2π + ½ and v = acos(y)/π, with v = 0 in the top row. */
  map?: Texture;
  /** From the map's space to the world: a rotation, mirrored or not. */
  transform?: Mat4;
}

/**
 * What the camera sees in place of the sky. It lights nothing. A colour is linear, from 0 to 1, and is shown as it is
 * under any exposure. A map twice as wide as high is a panorama, and any other covers the picture.
 */
export type Background = Rgb | Environment;

/** An endless plane that shows only the shadows that fall on it. */
export interface Ground {
  point: Vec3;
  normal: Vec3;
  /** How dark a full shadow is. Default 1. */
  opacity?: number;
}

export interface Camera extends Carried {
  name: string;
  /** Camera to world. The camera looks down -Z, with +X to the picture's right and +Y to its top. May mirror. */
  transform: Mat4;
  projection: 'perspective' | 'orthographic';
  /** The full extent of the view along `fovAxis`: degrees, or world units if orthographic. */
  fov: number;
  fovAxis: 'vertical' | 'horizontal' | 'shorter' | 'longer' | 'diagonal';
  /** Width over height, used when nothing else sets the picture's shape. */
  aspect?: number;
  /** Moves a perspective view to the right and up without turning it, as a shift lens does: in units at distance 1. */
  shift?: [number, number];
  /** Nothing nearer than this along the view axis is seen directly. */
  near?: number;
  /** The radius of a thin lens, in world units. Without it everything is sharp. */
  aperture?: number;
  /** The distance along the view axis at which the lens is sharp. Default: that of what the picture's middle shows. */
  focus?: number;
  /** Sees every direction, by longitude and latitude, with -Z in the middle. It then has no field of view or lens. */
  panorama?: boolean;
}

/** Plain data: what every loader makes and the renderer takes. */
export interface Scene {
  instances: Instance[];
  lights: Light[];
  environment?: Environment;
  background?: Background;
  ground?: Ground;
  cameras: Camera[];
  /** Played by sequences. A still shows the fields above as they are. */
  animation?: Animation;
  /** The names of other sets of materials, which the `variant` option chooses among. */
  variants?: string[];
  /** The picture size that the file asks for. */
  size?: { width: number; height: number };
  /** Display exposure in stops, where the format has a convention. Otherwise it is automatic. */
  exposure?: number;
  /** What the loader could not honour, a sentence each. */
  warnings: string[];
}

/** An empty scene with the given fields replaced. */
export function createScene(fields: Partial<Scene> = {}): Scene {
  return { instances: [], lights: [], cameras: [], warnings: [], ...fields };
}

/** Counts each instance of a mesh again. */
export function countTriangles(scene: Scene): number {
  return scene.instances.reduce((sum, { mesh }) => sum + mesh.indices.length / 3, 0);
}
