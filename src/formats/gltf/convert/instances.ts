import type { Material as GltfMaterial, Node, Primitive, Skin } from '@gltf-transform/core';
import { pause } from '../../../pace.ts';
import { passedTriangleLimit } from '../../../scene/instancing.ts';
import { LIMITS } from '../../../scene/limits.ts';
import { usesTangents } from '../../../scene/material.ts';
import type { Mat4 } from '../../../scene/math.ts';
import type { Instance, Mesh } from '../../../scene/scene.ts';
import type { Pose } from '../../../scene/skinning.ts';
import { materialsOf } from '../../../scene/variants.ts';
import { quote, type Report } from '../report.ts';
import { allFinite } from './attributes.ts';
import { type MaterialUse, readMaterial } from './material.ts';
import { readMesh } from './mesh.ts';
import { copyCount, copyTransforms, weightsOf } from './placement.ts';
import type { RigReader } from './rig.ts';
import { readPose } from './skin.ts';
import type { TextureReader } from './textures.ts';
import { isSurface, triangleCount } from './topology.ts';
import { type VariantNames, variantsOf } from './variants.ts';

/** Triangles times the morph targets that move them. */
const MOST_MORPH_WORK = 10 * LIMITS.triangles;
/** What merely looking at one weight counts for. */
const WEIGHT_WORK = 10;

const primitivesOf = (node: Node) => node.getMesh()?.listPrimitives() ?? [];

/** Counts what the nodes would place, before any of it is built. */
function checkSize(nodes: Node[], report: Report): void {
  let [instances, stored, placed, morphWork] = [0, 0, 0, 0];
  const known = new Set<Primitive>();
  for (const node of nodes) {
    const copies = copyCount(node);
    const weights = weightsOf(node);
    const activeTargets = weights.filter((weight) => weight !== 0).length;
    morphWork += WEIGHT_WORK * weights.length;
    for (const primitive of primitivesOf(node)) {
      instances += Math.max(1, copies);
      placed += Math.max(1, copies) * triangleCount(primitive);
      morphWork += WEIGHT_WORK * weights.length;
      // An animation may give each node of a mesh that can deform a shape of its own.
      const deforms = weights.length > 0 || primitive.listTargets().length > 0 || node.getSkin();
      if (known.has(primitive) && !deforms) continue;
      known.add(primitive);
      stored += triangleCount(primitive);
      morphWork += activeTargets * triangleCount(primitive);
    }
    if (instances > LIMITS.instances) report.refuse(`it has more instances than the limit of ${LIMITS.instances}`);
    const limit = passedTriangleLimit(stored, placed);
    if (limit) report.refuse(`it has more than the limit of ${limit}`);
    if (morphWork > MOST_MORPH_WORK) report.refuse('it has too many morph targets for its size');
  }
}

/** A primitive's materials, and the UV sets that they read between them. */
type Dress = MaterialUse & Pick<Instance, 'variants'>;

function mergeUvSets(uses: MaterialUse[], report: Report): MaterialUse['uvSets'] {
  return uses[0].uvSets.map((own, slot) => {
    const needed = uses.map(({ uvSets }) => uvSets[slot]).filter((set) => set.needed);
    if (needed.some(({ texCoord }) => texCoord !== needed[0].texCoord)) {
      report.warn('the variants of a mesh need different UV sets past the second, so some read the wrong one');
    }
    return needed[0] ?? own;
  });
}

/** All at once, so that their images decode side by side. */
export async function readMaterials(
  nodes: Node[],
  names: VariantNames,
  readTexture: TextureReader,
  report: Report,
): Promise<Map<Primitive, Dress>> {
  const drawn = [...new Set(nodes.flatMap(primitivesOf))].filter((primitive) => triangleCount(primitive) > 0);
  const choices = drawn.map((primitive) => variantsOf(primitive, names));
  const own = drawn.map((primitive) => primitive.getMaterial());
  const sources = [...new Set([...own, ...choices.flat().map(({ source }) => source)])];
  const uses = await Promise.all(sources.map((source) => readMaterial(source, readTexture, report)));
  const known = new Map(sources.map((source, index) => [source, uses[index]]));
  const useOf = (source: GltfMaterial | null) => known.get(source) as MaterialUse;
  const dress = (use: MaterialUse, others: (typeof choices)[number]): Dress => ({
    material: use.material,
    uvSets: mergeUvSets([use, ...others.map(({ source }) => useOf(source))], report),
    variants: others.map(({ name, source }) => ({ name, material: useOf(source).material })),
  });
  return new Map(
    drawn.map((primitive, i) => [primitive, choices[i].length > 0 ? dress(useOf(own[i]), choices[i]) : useOf(own[i])]),
  );
}

/** An instance for each primitive of each copy of a node. Those in the same pose share their mesh. */
export async function readInstances(
  nodes: Node[],
  variantNames: VariantNames,
  worldOf: (node: Node) => Mat4,
  readRigs: RigReader | undefined,
  readTexture: TextureReader,
  report: Report,
  signal?: AbortSignal,
): Promise<Instance[]> {
  checkSize(nodes, report);
  const materials = await readMaterials(nodes, variantNames, readTexture, report);
  const poses = new Map<Skin, Pose & { id: number }>();
  const meshes = new Map<Primitive, Map<string, Mesh>>();
  const poseOf = (skin: Skin) => {
    const pose = poses.get(skin) ?? { ...readPose(skin, worldOf), id: poses.size };
    poses.set(skin, pose);
    return pose;
  };

  const instances: Instance[] = [];
  let hasPointsOrLines = false;
  for (const node of nodes) {
    const [skin, morphWeights] = [node.getSkin(), weightsOf(node)];
    const name = node.getName() || node.getMesh()?.getName() || '';
    const place = name ? `mesh ${quote(name)}` : 'an unnamed mesh';
    for (const primitive of primitivesOf(node)) {
      await pause(signal);
      hasPointsOrLines ||= !isSurface(primitive);
      if (triangleCount(primitive) === 0) continue;
      const { uvSets, ...dress } = materials.get(primitive) as Dress;
      const pose = skin && primitive.getAttribute('JOINTS_0') ? poseOf(skin) : undefined;
      const shapes = meshes.get(primitive) ?? new Map<string, Mesh>();
      const shapeKey = `${pose?.id} ${morphWeights}`;
      const tangents = materialsOf(dress).some(usesTangents);
      const mesh = shapes.get(shapeKey) ?? readMesh(primitive, { uvSets, tangents, morphWeights, pose, place }, report);
      meshes.set(primitive, shapes.set(shapeKey, mesh));
      if (mesh.indices.length === 0) continue;

      const rigs = readRigs?.(node, primitive, place);
      for (const [copy, transform] of copyTransforms(node, pose?.frame ?? worldOf(node)).entries()) {
        const rigged = rigs && { rig: rigs[copy] };
        if (allFinite(transform)) instances.push({ name, mesh, ...dress, transform, ...rigged });
        else report.warn(`${place} has a transform that is not finite, and is dropped`);
      }
    }
  }
  if (hasPointsOrLines && instances.length === 0) report.refuse('it has only points or lines, and no surface to light');
  if (hasPointsOrLines) report.warn('points and lines have no surface, and are left out');
  return instances;
}
