import { createMaterial, MATERIAL_PARAMETERS, type Material } from './material.ts';
import type { Rgb } from './math.ts';
import type { Scene } from './scene.ts';
import { materialsOf } from './variants.ts';

/** Glass that is mostly transmissive all over. A map may leave opaque parts, such as a window's frame. */
function isClearGlass(material: Material): boolean {
  const emits = material.emission.some((value) => value > 0);
  const glassShare = material.transmission * (1 - material.metallic);
  return glassShare > 0.5 && !material.transmissionMap && !emits && !material.unlit;
}

/** Loaders write a dim metal as a black base under a reflection that is tinted past any dielectric's. */
function bodyColor(material: Material): Pick<Material, 'baseColor' | 'baseColorMap'> {
  const { baseColor, baseColorMap, specular, specularColor, specularColorMap, ior } = material;
  if (Math.max(...baseColor) > 0 || Math.max(...specularColor) <= 1) return { baseColor, baseColorMap };
  const plain = ((ior - 1) / (ior + 1)) ** 2;
  const reflectance = specularColor.map((tint) => specular * Math.min(1, tint * plain)) as Rgb;
  return { baseColor: reflectance, baseColorMap: specularColorMap };
}

function lambertian(material: Material): Material {
  const kept = MATERIAL_PARAMETERS.filter(([, { keptIfDiffuse }]) => keptIfDiffuse)
    .flatMap(([name, { map }]) => (map ? [name, map] : [name]))
    .map((name) => [name, material[name]]);
  return createMaterial({ name: material.name, ...bodyColor(material), ...Object.fromEntries(kept) });
}

/**
 * The scene with every surface Lambertian in its base colour, and without its clear glass.
 * Emission and coverage stay. Meshes and textures are shared with `scene`, which is not changed.
 */
export function diffuseOnly(scene: Scene): Scene {
  const materials = new Set(scene.instances.flatMap(materialsOf));
  const replacements = new Map([...materials].filter((old) => !isClearGlass(old)).map((old) => [old, lambertian(old)]));
  const instances = scene.instances.flatMap((instance) => {
    const material = replacements.get(instance.material);
    // An instance is there in all variants or in none, so a variant's glass is made invisible.
    const variants = instance.variants?.map(({ name, material }) => ({
      name,
      material: replacements.get(material) ?? createMaterial({ name: material.name, opacity: 0 }),
    }));
    return material ? [{ ...instance, material, ...(variants && { variants }) }] : [];
  });
  return { ...scene, instances, warnings: [...scene.warnings] };
}
