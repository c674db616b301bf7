import type { Address, Heap } from '../backends/cpu/heap.ts';
import type { Material } from '../scene/material.ts';
import type { Frame } from './frame.ts';
import type { TextureStore } from './textures.ts';

const MAPS = [
  'baseColorMap',
  'metallicMap',
  'roughnessMap',
  'specularMap',
  'specularColorMap',
  'transmissionMap',
  'clearcoatMap',
  'clearcoatRoughnessMap',
  'emissionMap',
  'opacityMap',
  'normalMap',
  'bumpMap',
] as const;

export const emits = ({ emission, opacity }: Material): boolean => Math.max(...emission) > 0 && opacity > 0;

export function isLambertian({ unlit, metallic, specular, ior, transmission, clearcoat }: Material): boolean {
  return unlit || (metallic === 0 && (specular === 0 || ior === 1) && transmission === 0 && clearcoat === 0);
}

export function isSeeThrough({ transmission, opacity, opacityMap, vertexAlpha, alphaCutoff = 0 }: Material): boolean {
  return transmission > 0 || opacity < Math.max(1, alphaCutoff) || opacityMap !== undefined || vertexAlpha;
}

/** Beer's law, solved for the coefficient. */
function absorption({ attenuationColor, attenuationDistance, thin, transmission }: Material, frame: Frame): number[] {
  if (thin || transmission === 0) return [];
  const distance = Math.max(1e-12, attenuationDistance * frame.scale);
  return attenuationColor.map((left) => Math.max(0, -Math.log(Math.max(1e-6, left))) / distance);
}

export function uploadMaterial(
  heap: Heap,
  textures: TextureStore,
  frame: Frame,
  material: Material,
  id: number,
): Address {
  const { baseColor, specularColor, emission, metallic, roughness, specular, ior, clearcoat } = material;
  const { clearcoatRoughness, opacity, normalScale, varnished, thin, emitsBothSides, unlit, vertexAlpha } = material;
  return heap.create('Material', {
    ...{ baseColor, specularColor, metallic, roughness, specular, ior, clearcoat, clearcoatRoughness },
    ...{ opacity, normalScale, varnished, thin, emitsBothSides, unlit, vertexAlpha, id },
    ...Object.fromEntries(MAPS.map((name) => [name, textures.uploadMap(material[name])])),
    emission: emission.map((value) => Math.max(0, value)),
    transmission: unlit ? 0 : material.transmission,
    absorption: absorption(material, frame),
    alphaCutoff: material.alphaCutoff ?? -1,
    bumpScale: material.bumpScale * frame.scale,
    emits: emits(material),
    textured: MAPS.some((name) => material[name]),
    lambertian: isLambertian(material),
    seeThrough: isSeeThrough(material),
  });
}
