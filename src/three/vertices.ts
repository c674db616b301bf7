// A geometry's vertices, as three's vertex shader leaves them.
import type * as THREE from 'three';
import { srgbToLinear } from '../film/srgb.ts';
import type { TextureMap } from '../scene/material.ts';
import { multiply } from '../scene/math.ts';
import { normalizeAll } from '../scene/mesh-tools.ts';
import type { Mesh } from '../scene/scene.ts';
import { sample } from './texels.ts';

type Attribute = THREE.BufferAttribute | THREE.InterleavedBufferAttribute;

export interface Vertices extends Omit<Mesh, 'uvs'> {
  /** three's four, where the geometry has them. */
  uvSets: (Float32Array | undefined)[];
}

/** Undoes interleaving and quantization. Components that the attribute lacks are 1. */
function unpack(attribute: Attribute | undefined, size: number): Float32Array | undefined {
  if (!attribute) return undefined;
  const values = new Float32Array(attribute.count * size).fill(1);
  const getters = [attribute.getX, attribute.getY, attribute.getZ, attribute.getW];
  for (let c = 0; c < Math.min(size, attribute.itemSize); c++) {
    for (let i = 0; i < attribute.count; i++) values[i * size + c] = getters[c].call(attribute, i);
  }
  return values;
}

export function readVertices({ attributes, index }: THREE.BufferGeometry): Vertices {
  const positions = unpack(attributes.position, 3) ?? new Float32Array();
  return {
    positions,
    indices: index ? Uint32Array.from(index.array) : new Uint32Array(positions.length / 3).map((_, i) => i),
    normals: unpack(attributes.normal, 3),
    tangents: unpack(attributes.tangent, 4),
    uvSets: ['uv', 'uv1', 'uv2', 'uv3'].map((name) => unpack(attributes[name], 2)),
    colors: unpack(attributes.color, 4),
  };
}

function morph({ geometry, morphTargetInfluences = [] }: THREE.Mesh, name: string, size: number, rest: Float32Array) {
  const values = rest.slice();
  const targets: Attribute[] = Object(geometry.morphAttributes)[name] ?? [];
  for (const [index, weight] of morphTargetInfluences.entries()) {
    const target = weight !== 0 && unpack(targets[index], size);
    for (let i = 0; target && i < values.length; i++) {
      if (i % size < targets[index].itemSize)
        values[i] += weight * (target[i] - (geometry.morphTargetsRelative ? 0 : rest[i]));
    }
  }
  return values;
}

/** @param w 1 for points, and 0 for directions. */
function skin(object: THREE.SkinnedMesh, values: Float32Array | undefined, size: number, w: number): void {
  const { skeleton, bindMatrix, bindMatrixInverse, geometry } = object;
  const { skinIndex, skinWeight } = geometry.attributes;
  if (!values || !skeleton || !skinIndex || !skinWeight) return;
  const joints = skeleton.bones.map((bone, i) =>
    multiply(
      ...[bindMatrixInverse, bone.matrixWorld, skeleton.boneInverses[i], bindMatrix].map((m) => [...m.elements]),
    ),
  );
  for (let vertex = 0, at = 0; at < values.length; vertex++, at += size) {
    const [x, y, z] = [values[at], values[at + 1], values[at + 2]];
    values.fill(0, at, at + 3);
    for (let k = 0; k < skinWeight.itemSize; k++) {
      const [m, weight] = [joints[skinIndex.getComponent(vertex, k)], skinWeight.getComponent(vertex, k)];
      for (let c = 0; m && c < 3; c++)
        values[at + c] += weight * (m[c] * x + m[4 + c] * y + m[8 + c] * z + m[12 + c] * w);
    }
  }
}

/** After morphing and skinning. The same vertices, if the object does neither. */
export function pose(object: THREE.Mesh, rest: Vertices): Vertices {
  const isSkinned = 'isSkinnedMesh' in object;
  if (!isSkinned && !object.morphTargetInfluences?.some((weight) => weight !== 0)) return rest;
  const positions = morph(object, 'position', 3, rest.positions);
  const normals = rest.normals && morph(object, 'normal', 3, rest.normals);
  const tangents = rest.tangents?.slice();
  if (isSkinned) {
    skin(object as THREE.SkinnedMesh, positions, 3, 1);
    skin(object as THREE.SkinnedMesh, normals, 3, 0);
    skin(object as THREE.SkinnedMesh, tangents, 4, 0);
  }
  if (normals) normalizeAll(normals);
  return { ...rest, positions, normals, tangents, colors: rest.colors && morph(object, 'color', 4, rest.colors) };
}

/** Moves each vertex along its normal, which stays as it is. */
export function displace(
  { positions, normals }: Mesh,
  uvs: Float32Array | undefined,
  { map, scale, bias }: { map: TextureMap; scale: number; bias: number },
): Float32Array {
  const moved = positions.slice();
  for (let vertex = 0, at = 0; normals && at < moved.length; vertex++, at += 3) {
    const [red] = sample(map, uvs?.[2 * vertex] ?? 0, uvs?.[2 * vertex + 1] ?? 0);
    const height = scale * (map.texture.srgb ? srgbToLinear(red) : red) + bias;
    const step = height / (Math.hypot(normals[at], normals[at + 1], normals[at + 2]) || 1);
    for (let c = at; c < at + 3; c++) moved[c] += step * normals[c];
  }
  return moved;
}

export const withOtherHand = (tangents: Float32Array): Float32Array =>
  tangents.map((value, i) => (i % 4 === 3 ? -value : value));

/** Makes the back of each triangle its front. The bitangents stay. */
export const turnedOver = (mesh: Mesh): Mesh => ({
  ...mesh,
  indices: mesh.indices.map((_, i) => mesh.indices[i + 2 - 2 * (i % 3)]),
  normals: mesh.normals?.map((value) => -value),
  tangents: mesh.tangents && withOtherHand(mesh.tangents),
});
