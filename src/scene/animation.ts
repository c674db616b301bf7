// What a scene does over time, as plain data. src/animation plays it.
import type { Mat4 } from './math.ts';
import type { Influences } from './skinning.ts';

/** How many numbers each property has. `weights` has one for each morph target. */
export const PROPERTY_SIZES = {
  translation: 3,
  /** A quaternion: x, y, z, w. */
  rotation: 4,
  scale: 3,
  weights: undefined,
  // Of the light on the node. Angles are in degrees.
  color: 3,
  intensity: 1,
  innerAngle: 1,
  outerAngle: 1,
  /** Of the camera on the node, as `Camera.fov`. */
  fov: 1,
} as const;

export const INTERPOLATIONS = ['step', 'linear', 'cubic'] as const;

export type Property = keyof typeof PROPERTY_SIZES;
export type Properties = Partial<Record<Property, number[]>>;

export interface AnimationNode {
  /** An earlier node. */
  parent?: number;
  /** Takes the place of translation, rotation and scale. */
  matrix?: Mat4;
  /** The values that no track replaces. */
  rest: Properties;
}

/** One property of one node over time. Before the first time and after the last it holds still. */
export interface Track {
  node: number;
  property: Property;
  interpolation: (typeof INTERPOLATIONS)[number];
  /** In seconds, in order. */
  times: Float32Array;
  /** A value for each time. If cubic: the slope before, the value, and the slope after. */
  values: Float32Array;
}

export interface Animation {
  nodes: AnimationNode[];
  tracks: Track[];
}

export interface Shape {
  positions?: Float32Array;
  normals?: Float32Array;
}

/** A mesh before morphing and skinning. */
export interface Deformable extends Shape {
  positions: Float32Array;
  /** Offsets, which the node's weights scale. */
  targets: Shape[];
  influences: Influences[];
}

export interface Skin {
  /** Nodes. */
  joints: number[];
  inverseBinds: Mat4[];
}

/** Ties an instance to the animation. */
export interface Rig {
  node: number;
  /** From the instance to the node. */
  offset?: Mat4;
  deformable?: Deformable;
  /** Places the mesh instead of the node. */
  skin?: Skin;
}

export const PLACING: readonly Property[] = ['translation', 'rotation', 'scale'];

/** For each node, whether one of these tracks moves it or a node above it. */
export function movedNodes({ nodes, tracks }: Animation): boolean[] {
  const moved = nodes.map(() => false);
  for (const { node, property } of tracks) moved[node] ||= PLACING.includes(property);
  for (const [i, { parent }] of nodes.entries()) moved[i] ||= parent !== undefined && moved[parent];
  return moved;
}
