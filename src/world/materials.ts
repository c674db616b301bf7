import { LAYOUTS } from '../backends/cpu/generated/layouts.ts';
import type { Address, Heap } from '../backends/cpu/heap.ts';
import { MATERIAL_PARAMETERS, type Material, mapsOf, usesTangents, withParts } from '../scene/material.ts';
import type { Frame } from './frame.ts';
import type { TextureStore } from './textures.ts';

export const emits = ({ emission, opacity }: Material): boolean => Math.max(...emission) > 0 && opacity > 0;

export const hasSheen = ({ sheenColor = [0, 0, 0] }: Material): boolean => Math.max(...sheenColor) > 0;

export function isLambertian(material: Material): boolean {
  // An index of 1 reflects nothing.
  const plain = material.ior === 1 ? { ...material, specular: 0 } : material;
  const isOn = (value: unknown): boolean => (Array.isArray(value) ? value.some(Boolean) : Boolean(value));
  if (material.mixParts) return material.unlit;
  return material.unlit || MATERIAL_PARAMETERS.every(([name, { addsLobe }]) => !(addsLobe && isOn(plain[name])));
}

export function isSeeThrough(material: Material): boolean {
  const { transmission, opacity, opacityMap, vertexAlpha, alphaCutoff = 0, unlit, dome } = material;
  if (unlit && dome) return true;
  return transmission > 0 || opacity < Math.max(1, alphaCutoff) || opacityMap !== undefined || vertexAlpha;
}

/** Beer's law, solved for the coefficient. */
function absorption(material: Material, frame: Frame): number[] {
  const { attenuationColor, attenuationDistance, thin, transmission, diffuseTransmission } = material;
  if (thin || !(transmission || diffuseTransmission)) return [];
  const distance = Math.max(1e-12, attenuationDistance * frame.scale);
  return attenuationColor.map((left) => Math.max(0, -Math.log(Math.max(1e-6, left))) / distance);
}

export function uploadMaterial(
  heap: Heap,
  textures: TextureStore,
  frame: Frame,
  material: Material,
  id: number,
): Address<'Material'> {
  const parameters = MATERIAL_PARAMETERS.filter(([name]) => name in LAYOUTS.Material.fields).map(
    ([name, parameter]) => {
      const value = material[name] ?? parameter.default;
      return [name, parameter.length ? Number(value) * frame.scale : value];
    },
  );
  const maps = mapsOf(material).map(([name, map]) => [name, textures.uploadMap(map)]);
  const [firstPart, secondPart] =
    material.mixParts?.map((part) => uploadMaterial(heap, textures, frame, part, id)) ?? [];
  return heap.create('Material', {
    ...Object.fromEntries([...parameters, ...maps]),
    id,
    firstPart,
    secondPart,
    emission: material.emission.map((value) => Math.max(0, value)),
    transmission: material.unlit ? 0 : material.transmission,
    absorption: absorption(material, frame),
    emits: emits(material),
    hasSheen: hasSheen(material),
    textured: withParts(material).some((each) => mapsOf(each).length > 0) || usesTangents(material),
    lambertian: isLambertian(material),
    dome: material.unlit && material.dome,
    seeThrough: isSeeThrough(material),
  });
}
