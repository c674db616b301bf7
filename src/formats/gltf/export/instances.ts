import type { Mesh as GltfMesh } from '@gltf-transform/core';
import { EXTMeshGPUInstancing } from '@gltf-transform/extensions';
import type { Material } from '../../../scene/material.ts';
import { column, type Mat4, subtract, translation } from '../../../scene/math.ts';
import type { Instance, Mesh } from '../../../scene/scene.ts';
import type { PlatformCodecs } from '../../images/decode.ts';
import { bake, createAccessor, createPrimitiveWriter } from './geometry.ts';
import { type WrittenMaterial, writeMaterial } from './material.ts';
import { addNode, decompose, isDecomposable, type Output } from './output.ts';
import { createImageWriter } from './textures.ts';

/** Every program reads plain nodes, so instances are packed into arrays only past this many. */
const MOST_NODES = 50_000;

/** By mesh, then by material. A transform that no node can hold is baked into a copy of the mesh. */
function groupInstances(instances: Instance[], { toWorld }: Output): Map<Mesh, Map<Material, Instance[]>> {
  const groups = new Map<Mesh, Map<Material, Instance[]>>();
  for (const instance of instances) {
    if (instance.mesh.indices.length === 0) continue;
    const placed = { ...instance, transform: toWorld(instance.transform) };
    if (!isDecomposable(placed.transform)) {
      placed.mesh = bake(placed.mesh, placed.transform);
      placed.transform = translation(column(placed.transform, 3));
    }
    const byMaterial = groups.get(placed.mesh) ?? new Map<Material, Instance[]>();
    const group = byMaterial.get(placed.material) ?? [];
    group.push(placed);
    groups.set(placed.mesh, byMaterial.set(placed.material, group));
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
  instances: Instance[],
  codecs: Pick<PlatformCodecs, 'encodeRaster'>,
  output: Output,
): Promise<void> {
  const writeImage = createImageWriter(codecs, output);
  const materials = new Map<Material, WrittenMaterial>();
  for (const [source, byMaterial] of groupInstances(instances, output)) {
    const writePrimitive = createPrimitiveWriter(source, output.document);
    for (const [material, group] of byMaterial) {
      const written = materials.get(material) ?? (await writeMaterial(material, writeImage, output));
      materials.set(material, written);
      const mesh = output.document.createMesh(group[0].name).addPrimitive(writePrimitive(written));
      if (instances.length > MOST_NODES && group.length > 1)
        addPackedNode(
          mesh,
          group.map(({ transform }) => transform),
          output,
        );
      else for (const { name, transform } of group) addNode(output, name, transform).setMesh(mesh);
    }
  }
}
