// Latitude-longitude maps from three's environment textures.
import type * as THREE from 'three';
import type { Texture, TextureMap } from '../scene/material.ts';
import { identity, multiply, scaling, type Vec3 } from '../scene/math.ts';
import type { Environment } from '../scene/scene.ts';
import { paint, sample } from './texels.ts';
import { isFlipped, type TextureReader } from './textures.ts';

const CUBE_HEIGHTS = { min: 64, max: 2048 };

/** The inverse of the mapping of `Environment.map`. */
export function directionAt(u: number, v: number): Vec3 {
  const [longitude, polar] = [2 * Math.PI * (u - 0.5), Math.PI * v];
  return [Math.sin(polar) * Math.cos(longitude), Math.cos(polar), Math.sin(polar) * Math.sin(longitude)];
}

/** OpenGL's cube map: the face that a direction meets, and the place on it from -1 to 1. */
function onCube([x, y, z]: Vec3): [face: number, s: number, t: number] {
  const [ax, ay, az] = [Math.abs(x), Math.abs(y), Math.abs(z)];
  if (ax >= ay && ax >= az) return [x > 0 ? 0 : 1, -z / x, -y / ax];
  return ay >= az ? [y > 0 ? 2 : 3, x / ay, z / y] : [z > 0 ? 4 : 5, x / z, -y / az];
}

function unfold(faces: Texture[], flipped: boolean): Texture {
  const maps = faces.map((texture): TextureMap => ({ texture, wrapU: 'clamp', wrapV: 'clamp' }));
  const height = Math.max(CUBE_HEIGHTS.min, Math.min(CUBE_HEIGHTS.max, 2 * faces[0].height));
  return paint(faces[0], 2 * height, height, (u, v) => {
    const [face, s, t] = onCube(directionAt(u, v));
    return sample(maps[face], (1 + s) / 2, (flipped ? 1 - t : 1 + t) / 2);
  });
}

export type PanoramaReader = (source: THREE.Texture, level?: number, turn?: THREE.Euler) => Environment | undefined;

/** @param matrix Any, for the caller's own copy of three to turn angles into a rotation. */
export function createPanoramaReader(textures: TextureReader, matrix: THREE.Matrix4): PanoramaReader {
  const unfolded = new Map<THREE.Texture, Texture | undefined>();
  function readCube(source: THREE.Texture): Texture | undefined {
    const faces = unfolded.has(source) ? undefined : textures.cube(source);
    if (faces) unfolded.set(source, unfold(faces, isFlipped(source)));
    return unfolded.get(source);
  }
  return (source, level = 1, turn = undefined) => {
    const isCube = Array.isArray(source.image);
    const map = isCube ? readCube(source) : textures.flat(source);
    // three mirrors a cube of images, and has a panorama's zenith at v = 1: the first stored row only if it is flipped.
    const mirror = scaling([isCube && !source.isRenderTargetTexture ? -1 : 1, isCube || isFlipped(source) ? 1 : -1, 1]);
    const rotation = turn ? [...matrix.clone().makeRotationFromEuler(turn).elements] : identity();
    return map && { radiance: [level, level, level], map, transform: multiply(rotation, mirror) };
  };
}
