import type { Accessor, Document, GLTF, Primitive, TypedArray } from '@gltf-transform/core';
import {
  column,
  cross,
  determinant,
  fromAxes,
  identity,
  length,
  type Mat4,
  normalize,
  normalMatrix,
  subtract,
  transformVector,
  type Vec3,
} from '../../../scene/math.ts';
import { smoothNormals } from '../../../scene/mesh-tools.ts';
import type { Mesh } from '../../../scene/scene.ts';
import { tangentsFromUvs } from '../../../scene/tangents.ts';
import { unweld } from '../../ply/repair.ts';
import type { WrittenMaterial } from './material.ts';
import type { UvSource } from './textures.ts';

/** The largest 16-bit index is reserved for restarting strips. */
const MOST_SHORT_INDEXED_VERTICES = 65_535;

const vectorAt = (values: Float32Array, vertex: number): Vec3 => [
  values[3 * vertex],
  values[3 * vertex + 1],
  values[3 * vertex + 2],
];

function mapVectors(values: Float32Array, change: (vector: Vec3) => Vec3): Float32Array {
  const changed = new Float32Array(values.length);
  for (let vertex = 0; vertex < values.length / 3; vertex++) changed.set(change(vectorAt(values, vertex)), 3 * vertex);
  return changed;
}

/** They come out as glTF wants them: of unit length, with a sign of 1 or -1. */
function transformTangents(tangents: Float32Array, linear: Mat4): Float32Array {
  const changed = new Float32Array(tangents.length);
  const mirrors = determinant(linear) < 0;
  for (let at = 0; at < tangents.length; at += 4) {
    const tangent = transformVector(linear, [tangents[at], tangents[at + 1], tangents[at + 2]]);
    changed.set(length(tangent) > 0 ? normalize(tangent) : [1, 0, 0], at);
    changed[at + 3] = tangents[at + 3] < 0 === mirrors ? 1 : -1;
  }
  return changed;
}

/** The mesh under the linear part of a transform, with its front side kept. */
export function bake(mesh: Mesh, transform: Mat4): Mesh {
  const linear = fromAxes(column(transform, 0), column(transform, 1), column(transform, 2));
  const forNormals = normalMatrix(linear);
  return {
    ...mesh,
    positions: mapVectors(mesh.positions, (position) => transformVector(linear, position)),
    normals: mesh.normals && mapVectors(mesh.normals, (normal) => normalize(transformVector(forNormals, normal))),
    tangents: mesh.tangents && transformTangents(mesh.tangents, linear),
    indices: determinant(linear) < 0 ? mesh.indices.map((_, i, all) => all[i + [0, 1, -1][i % 3]]) : mesh.indices,
  };
}

/**
 * The mesh with the tangents that `unmirroredTangents` means, which differ from triangle to triangle.
 * @param sign -1 for an instance that mirrors, to undo what glTF then does to the bitangent.
 */
export function withUnmirroredTangents(source: Mesh, uvSet: number, sign: number): Mesh {
  const mesh = source.tangents && source.normals ? source : unweld(source);
  const normals = mesh.normals ?? smoothNormals(mesh);
  const tangents =
    mesh.tangents ?? tangentsFromUvs({ ...mesh, uvs: mesh.uvs?.slice(mesh.uvs[uvSet] ? uvSet : 0) }, normals);
  return { ...mesh, normals, tangents: tangents.map((value, i) => (i % 4 === 3 ? sign : value)) };
}

/** glTF allows only unit normals, so a zero one takes that of a triangle that it belongs to. */
function unitNormals(normals: Float32Array, { positions, indices }: Mesh): Float32Array {
  const filled = normals.slice();
  indices.forEach((vertex, i) => {
    if (filled[3 * vertex] || filled[3 * vertex + 1] || filled[3 * vertex + 2]) return;
    const [a, b, c] = [0, 1, 2].map((corner) => vectorAt(positions, indices[i - (i % 3) + corner]));
    filled.set(normalize(cross(subtract(b, a), subtract(c, a))), 3 * vertex);
  });
  return mapVectors(filled, (normal) => (length(normal) > 0 ? normalize(normal) : [0, 0, 1]));
}

function texCoords(mesh: Mesh, { uvSet, transform }: UvSource): Float32Array {
  const uvs = mesh.uvs?.[uvSet] ?? mesh.uvs?.[0] ?? new Float32Array((mesh.positions.length / 3) * 2);
  if (!transform) return uvs;
  return uvs.map(
    (_, i) => transform[i & 1] * uvs[i & ~1] + transform[2 + (i & 1)] * uvs[i | 1] + transform[4 + (i & 1)],
  );
}

export function createAccessor(document: Document, type: GLTF.AccessorType, values: ArrayBufferView): Accessor {
  const buffer = document.getRoot().listBuffers()[0] ?? document.createBuffer();
  return document
    .createAccessor('', buffer)
    .setType(type)
    .setArray(values as TypedArray);
}

/** Makes primitives that share the accessors of a mesh, whatever their material. */
export function createPrimitiveWriter(mesh: Mesh, document: Document): (written: WrittenMaterial) => Primitive {
  const accessors = new Map<string, Accessor>();
  const shared = (key: string, type: GLTF.AccessorType, values: () => ArrayBufferView) => {
    const accessor = accessors.get(key) ?? createAccessor(document, type, values());
    accessors.set(key, accessor);
    return accessor;
  };
  const { positions, indices, normals, tangents, colors } = mesh;
  const isSmall = positions.length / 3 <= MOST_SHORT_INDEXED_VERTICES;

  return ({ material, uvSources, isTextured, isAnisotropic, vertexAlpha }) => {
    const primitive = document.createPrimitive().setMaterial(material);
    primitive.setIndices(shared('indices', 'SCALAR', () => (isSmall ? new Uint16Array(indices) : indices)));
    primitive.setAttribute(
      'POSITION',
      shared('positions', 'VEC3', () => positions),
    );
    if (normals)
      primitive.setAttribute(
        'NORMAL',
        shared('normals', 'VEC3', () => unitNormals(normals, mesh)),
      );
    // glTF asks for tangents under anisotropy, and reads them only beside normals.
    if (normals && (tangents || isAnisotropic)) {
      const values = () => transformTangents(tangents ?? tangentsFromUvs(mesh, normals), identity());
      primitive.setAttribute('TANGENT', shared('tangents', 'VEC4', values));
    }
    if (colors) {
      const type = vertexAlpha ? 'VEC4' : 'VEC3';
      const bounded = () =>
        colors.filter((_, i) => vertexAlpha || i % 4 < 3).map((value) => Math.min(Math.max(value, 0), 1));
      primitive.setAttribute('COLOR_0', shared(`colors ${type}`, type, bounded));
    }
    const hasSpareSet = mesh.uvs?.[1] && !uvSources.some(({ uvSet }) => uvSet === 1);
    const sources = isTextured || mesh.uvs?.length ? [...uvSources, ...(hasSpareSet ? [{ uvSet: 1 }] : [])] : [];
    sources.forEach((source, index) => {
      primitive.setAttribute(
        `TEXCOORD_${index}`,
        shared(JSON.stringify(source), 'VEC2', () => texCoords(mesh, source)),
      );
    });
    return primitive;
  };
}
