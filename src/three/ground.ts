import type * as THREE from 'three';
import { forEachTriangle } from '../scene/bounds.ts';
import { add, cross, dot, length, normalize, subtract, type Vec3 } from '../scene/math.ts';
import type { Ground, Instance, Scene } from '../scene/scene.ts';
import type { Warn } from './textures.ts';

/** Of a flat mesh, the triangles' areas add up as vectors to at least this share of their sum. */
const FLAT = 0.999;

export const catchesShadows = ({ material }: THREE.Mesh): boolean =>
  !Array.isArray(material) && 'isShadowMaterial' in material && material.visible;

/** The plane of a mesh, if it is flat. */
function planeOf(parts: Instance[]): Ground | undefined {
  let [point, sum]: Vec3[] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  let area = 0;
  for (const part of parts) {
    forEachTriangle(part, (a, b, c) => {
      const normal = cross(subtract(b, a), subtract(c, a));
      [point, sum] = [[...a], add(sum, normal)];
      area += length(normal);
    });
  }
  return area > 0 && length(sum) > FLAT * area ? { point, normal: normalize(sum) } : undefined;
}

/** A mesh with a `ShadowMaterial` becomes the ground: its whole plane, whatever its outline. */
export function addGround(scene: Scene, { name, material }: THREE.Mesh, parts: Instance[], warn: Warn): void {
  const plane = planeOf(parts);
  const { ground } = scene;
  if (!plane) warn(`The shadow catcher "${name}" is left out, since it is not flat.`);
  else if (!ground)
    scene.ground = { ...plane, opacity: Math.max(0, Math.min(1, (material as THREE.Material).opacity)) };
  else if (
    dot(ground.normal, plane.normal) < FLAT ||
    Math.abs(dot(subtract(plane.point, ground.point), ground.normal)) > 1e-6
  ) {
    warn(`The shadow catcher "${name}" is left out, since a scene has one ground.`);
  }
}
