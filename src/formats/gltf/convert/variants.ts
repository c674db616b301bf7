import type { Document, Material as GltfMaterial, Primitive } from '@gltf-transform/core';
import { KHRMaterialsVariants, type MappingList, type Variant } from '@gltf-transform/extensions';

export type VariantNames = ReadonlyMap<Variant, string>;

/** A name for each variant. One that is empty or taken gets the variant's number. */
export function nameVariants(document: Document): VariantNames {
  const extensions = document.getRoot().listExtensionsUsed();
  const variants = extensions.find((each) => each instanceof KHRMaterialsVariants)?.listVariants() ?? [];
  const taken = new Set(['']);
  return new Map(
    variants.map((variant, index) => {
      let name = variant.getName();
      while (taken.has(name)) name = `${name} ${index}`.trim();
      taken.add(name);
      return [variant, name];
    }),
  );
}

export function variantsOf(primitive: Primitive, names: VariantNames): { name: string; source: GltfMaterial }[] {
  const mappings = primitive.getExtension<MappingList>('KHR_materials_variants')?.listMappings() ?? [];
  return mappings.flatMap((mapping) =>
    mapping.listVariants().flatMap((variant) => {
      const [name, source] = [names.get(variant), mapping.getMaterial()];
      return name !== undefined && source ? [{ name, source }] : [];
    }),
  );
}
