import type { Accessor, Primitive } from '@gltf-transform/core';
import { normalizeAll } from '../../../scene/mesh-tools.ts';
import type { Mesh } from '../../../scene/scene.ts';
import { applySkin, type Influences, type Pose } from '../../../scene/skinning.ts';
import type { Report } from '../report.ts';
import { allFinite, readFloats } from './attributes.ts';
import { readTopology, vertexCount } from './topology.ts';

export interface MeshRequest {
  /** The TEXCOORD number behind each of the mesh's UV sets, and whether the material reads it. */
  uvSets: { texCoord: number; needed: boolean }[];
  /** Whether a material has a use for the file's tangents. */
  tangents: boolean;
  morphWeights: number[];
  pose?: Pose;
  place: string;
}

export function zeroNonFinite(values: Float32Array): void {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) values[i] = 0;
}

function dropNonFiniteTriangles(mesh: Mesh): void {
  const isSound = (vertex: number) => allFinite(mesh.positions.subarray(3 * vertex, 3 * vertex + 3));
  mesh.indices = mesh.indices.filter((_, i, all) => all.subarray(i - (i % 3), i - (i % 3) + 3).every(isSound));
  zeroNonFinite(mesh.positions);
}

/** One primitive's triangles, morphed and skinned. */
export function readMesh(
  primitive: Primitive,
  { uvSets, tangents, morphWeights, pose, place }: MeshRequest,
  report: Report,
): Mesh {
  const { indices, elements } = readTopology(primitive, place, report);
  const fits = (accessor: Accessor | null, semantic: string, leastSize: number): accessor is Accessor => {
    if (!accessor) return false;
    if (accessor.getCount() >= vertexCount(primitive) && accessor.getElementSize() >= leastSize) return true;
    report.warn(`${place} has too few ${semantic} values, so they are ignored`);
    return false;
  };
  const read = (semantic: string, size: number, leastSize = size) => {
    const accessor = primitive.getAttribute(semantic);
    if (!fits(accessor, semantic, leastSize)) return undefined;
    // Integer colours are fractions even where an exporter forgot to say so.
    const normalized = accessor.getNormalized() || semantic === 'COLOR_0';
    const values = readFloats(accessor, size, elements ?? vertexCount(primitive), normalized);
    for (const [index, target] of primitive.listTargets().entries()) {
      const [weight, deltas] = [morphWeights[index], target.getAttribute(semantic)];
      if (!weight || !fits(deltas, `morph ${semantic}`, leastSize)) continue;
      const offsets = readFloats(deltas, size, elements ?? vertexCount(primitive));
      const components = deltas.getElementSize();
      for (let i = 0; i < values.length; i++) if (i % size < components) values[i] += weight * offsets[i];
    }
    return values;
  };

  const positions = read('POSITION', 3) ?? report.refuse('its positions do not have three components', place);
  const mesh: Mesh = { positions, indices, normals: read('NORMAL', 3), colors: read('COLOR_0', 4, 3) };
  // A mesh that can deform takes its tangents from its UVs, which follow every pose.
  const isRigid = !pose && primitive.listTargets().length === 0;
  if (tangents && mesh.normals && isRigid) mesh.tangents = read('TANGENT', 4);
  const uvs = uvSets.map(({ texCoord, needed }) => {
    const values = read(`TEXCOORD_${texCoord}`, 2);
    if (!values && needed) report.warn(`${place} lacks the TEXCOORD_${texCoord} that its textures need`);
    return values;
  });
  const uvCount = 1 + uvs.findLastIndex((values, slot) => values || uvSets[slot].needed);
  if (uvCount > 0)
    mesh.uvs = uvs.slice(0, uvCount).map((values) => values ?? new Float32Array((positions.length / 3) * 2));

  if (pose) {
    const sets: Influences[] = [];
    for (;;) {
      const [joints, weights] = [read(`JOINTS_${sets.length}`, 4), read(`WEIGHTS_${sets.length}`, 4)];
      if (!joints || !weights) break;
      sets.push({ joints, weights });
    }
    applySkin(mesh, sets, pose, (reason) => report.refuse(reason, place));
  }

  if (!allFinite(positions)) {
    report.warn(`${place} has vertices that are not finite, so their triangles are dropped`);
    dropNonFiniteTriangles(mesh);
  }
  for (const values of [mesh.normals, mesh.tangents, mesh.colors, ...(mesh.uvs ?? [])])
    if (values) zeroNonFinite(values);
  if (mesh.normals) normalizeAll(mesh.normals);
  if (mesh.normals?.every((value) => value === 0)) mesh.normals = undefined;
  mesh.colors &&= mesh.colors.map((value) => Math.min(Math.max(value, 0), 1));
  return mesh;
}
