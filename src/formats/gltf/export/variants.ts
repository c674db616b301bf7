import type { Primitive } from '@gltf-transform/core';
import { KHRMaterialsVariants } from '@gltf-transform/extensions';
import type { Material } from '../../../scene/material.ts';
import type { Instance } from '../../../scene/scene.ts';
import { materialsOf } from '../../../scene/variants.ts';
import { type WrittenMaterial, writeMaterial } from './material.ts';
import type { Output } from './output.ts';
import type { ImageWriter, UvSource } from './textures.ts';

type Dresser = (instance: Instance, writePrimitive: (written: WrittenMaterial) => Primitive) => Promise<Primitive>;

/** Makes an instance's primitive, with its material and those of its variants. Each material is written once. */
export function createDresser(names: string[], writeImage: ImageWriter, output: Output): Dresser {
  const extension = names.length > 0 ? output.document.createExtension(KHRMaterialsVariants) : undefined;
  const variants = new Map(names.map((name) => [name, extension?.createVariant(name)]));
  // Materials that take turns on a mesh must agree on what its TEXCOORDs hold.
  const sharedUvs: UvSource[] | undefined = extension && [{ uvSet: 0 }];
  const known = new Map<Material, WrittenMaterial>();

  return async (instance, writePrimitive) => {
    const all: WrittenMaterial[] = [];
    for (const material of materialsOf(instance)) {
      const written = known.get(material) ?? (await writeMaterial(material, writeImage, output, sharedUvs));
      known.set(material, written);
      all.push(written);
    }
    const some = (need: 'isTextured' | 'isAnisotropic' | 'vertexAlpha') => all.some((written) => written[need]);
    const primitive = writePrimitive({
      ...all[0],
      isTextured: some('isTextured'),
      isAnisotropic: some('isAnisotropic'),
      vertexAlpha: some('vertexAlpha'),
    });
    if (!extension || !instance.variants?.length) return primitive;
    const list = extension.createMappingList();
    for (const [i, { name }] of instance.variants.entries()) {
      const variant = variants.get(name);
      if (variant)
        list.addMapping(
          extension
            .createMapping()
            .setMaterial(all[i + 1].material)
            .addVariant(variant),
        );
    }
    return primitive.setExtension(list.extensionName, list);
  };
}
