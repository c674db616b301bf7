import {
  type Document,
  type Scene as GltfScene,
  MathUtils,
  type mat4,
  type Node,
  type vec3,
  type vec4,
} from '@gltf-transform/core';
import { column, dot, length, type Mat4 } from '../../../scene/math.ts';

/** The document being written. */
export interface Output {
  document: Document;
  root: GltfScene;
  /** From the scene's world to the file's, which may be its mirror image. */
  toWorld(transform: Mat4): Mat4;
  warn(message: string): void;
}

/** The largest cosine between two axes that still counts as a right angle. */
export const SQUARENESS = 1e-5;

/** Whether a transform is a scale, a rotation and a translation, as a node's must be. */
export function isDecomposable(transform: Mat4): boolean {
  const axes = [0, 1, 2].map((index) => column(transform, index));
  return axes.every((axis, index) => {
    const next = axes[(index + 1) % 3];
    return Math.abs(dot(axis, next)) < SQUARENESS * length(axis) * length(next);
  });
}

export function decompose(transform: Mat4): { translation: vec3; rotation: vec4; scale: vec3 } {
  const [translation, rotation, scale]: [vec3, vec4, vec3] = [
    [0, 0, 0],
    [0, 0, 0, 1],
    [1, 1, 1],
  ];
  MathUtils.decompose(transform as mat4, translation, rotation, scale);
  const norm = Math.hypot(...rotation);
  return { translation, rotation: rotation.map((value) => value / norm) as vec4, scale };
}

export function addNode({ document, root }: Output, name: string, transform: Mat4): Node {
  const { translation, rotation, scale } = decompose(transform);
  const node = document.createNode(name).setTranslation(translation).setRotation(rotation).setScale(scale);
  root.addChild(node);
  return node;
}
