import type { Mesh as GltfMesh } from '@gltf-transform/core';
import { EXTMeshGPUInstancing } from '@gltf-transform/extensions';
import { type Material, usesTangents } from '../../../scene/material.ts';
import { column, determinant, type Mat4, subtract, translation } from '../../../scene/math.ts';
import type { Instance, Mesh, Scene } from '../../../scene/scene.ts';
import type { PlatformCodecs } from '../../images/decode.ts';
import { writeExtras } from '../extras.ts';
import { bake, createAccessor, createPrimitiveWriter, withUnmirroredTangents } from './geometry.ts';
import { addNode, decompose, isDecomposable, type Output } from './output.ts';
import { createImageWriter } from './textures.ts';
import { createDresser } from './variants.ts';

/** Every program reads plain nodes, so instances are packed into arrays only past this many. */
const MOST_NODES = 50_000;

/** Gives an instance's mesh, with tangents of its own if glTF would derive others than its material means. */
function createTangentWriter(): (instance: Instance) => Mesh {
  const copies = new Map<Mesh, Record<string, Mesh>>();
  return ({ mesh, material, transform }) => {
    if (!material.unmirroredTangents || !usesTangents(material)) return mesh;
    const [uvSet, sign] = [material.normalMap?.uvSet ?? 0, determinant(transform) < 0 ? -1 : 1];
    const known = copies.get(mesh) ?? {};
    copies.set(mesh, known);
    known[`${uvSet} ${sign}`] ??= withUnmirroredTangents(mesh, uvSet, sign);
    return known[`${uvSet} ${sign}`];
  };
}

/** By mesh, then by materials. A transform that no node can hold is baked into a copy of the mesh. */
function groupInstances(instances: Instance[], { toWorld }: Output): Map<Mesh, Map<object, Instance[]>> {
  const groups = new Map<Mesh, Map<object, Instance[]>>();
  const ownMaterials = new Map<object, Material>();
  const meshOf = createTangentWriter();
  for (const instance of instances) {
    if (instance.mesh.indices.length === 0) continue;
    const placed = { ...instance, mesh: meshOf(instance), transform: toWorld(instance.transform) };
    if (!isDecomposable(placed.transform)) {
      placed.mesh = bake(placed.mesh, placed.transform);
      placed.transform = translation(column(placed.transform, 3));
    }
    const { material, variants } = placed;
    if (variants && !ownMaterials.has(variants)) ownMaterials.set(variants, material);
    const key = !variants ? material : ownMaterials.get(variants) === material ? variants : placed;
    const byMaterials = groups.get(placed.mesh) ?? new Map<object, Instance[]>();
    const group = byMaterials.get(key) ?? [];
    group.push(placed);
    groups.set(placed.mesh, byMaterials.set(key, group));
  }
  return groups;
}

function addPackedNode(mesh: GltfMesh, transforms: Mat4[], output: Output): void {
  const { document } = output;
  // The arrays hold 32-bit floats, so they are relative to the first copy.
  const origin = column(transforms[0], 3);
  const parts = transforms.map(decompose);
  const copies = document.createExtension(EXTMeshGPUInstancing).setRequired(true).createInstancedMesh();
  const floats = (vectors: number[][]) => new Float32Array(vectors.flat());
  copies.setAttribute(
    'TRANSLATION',
    createAccessor(document, 'VEC3', floats(parts.map((part) => subtract(part.translation, origin)))),
  );
  copies.setAttribute('ROTATION', createAccessor(document, 'VEC4', floats(parts.map((part) => part.rotation))));
  copies.setAttribute('SCALE', createAccessor(document, 'VEC3', floats(parts.map((part) => part.scale))));
  addNode(output, mesh.getName(), translation(origin)).setMesh(mesh).setExtension(copies.extensionName, copies);
}

export async function writeInstances(
  { instances, variants = [] }: Scene,
  codecs: Pick<PlatformCodecs, 'encodeRaster'>,
  output: Output,
): Promise<void> {
  const dress = createDresser(variants, createImageWriter(codecs, output), output);
  for (const [source, byMaterials] of groupInstances(instances, output)) {
    const writePrimitive = createPrimitiveWriter(source, output.document);
    for (const group of byMaterials.values()) {
      const mesh = output.document.createMesh(group[0].name).addPrimitive(await dress(group[0], writePrimitive));
      if (instances.length > MOST_NODES && group.length > 1 && group.every((each) => each.lightmapScale === undefined))
        addPackedNode(
          mesh,
          group.map(({ transform }) => transform),
          output,
        );
      else {
        for (const { name, transform, lightmapScale } of group)
          writeExtras(addNode(output, name, transform).setMesh(mesh), { lightmapScale });
      }
    }
  }
}
