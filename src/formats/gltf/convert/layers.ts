// The material extensions that add to the metallic-roughness model.
import type { Material as GltfMaterial, Texture as GltfTexture, TextureInfo } from '@gltf-transform/core';
import type {
  Anisotropy,
  Clearcoat,
  DiffuseTransmission,
  Dispersion,
  Iridescence,
  Sheen,
  Transmission,
  Volume,
} from '@gltf-transform/extensions';
import type { Material, TextureMap } from '../../../scene/material.ts';
import type { Rgb } from '../../../scene/math.ts';
import { readExtras } from '../extras.ts';

export type MapReader = (
  texture: GltfTexture | null,
  info: TextureInfo | null,
  srgb: boolean,
  channel?: TextureMap['channel'],
) => Promise<TextureMap | undefined>;
export type Fields = Partial<Material>;
type Layer = (source: GltfMaterial, map: MapReader) => Promise<Fields>;

/** Stands in for the infinite index that an `ior` of 0 means. */
export const HIGHEST_IOR = 1000;

export const clamp = (value: number, most = 1): number => Math.min(Math.max(value, 0), most);
export const clampColor = ([r, g, b]: number[], most = 1): Rgb => [clamp(r, most), clamp(g, most), clamp(b, most)];
export const clampIor = (ior: number): number => Math.max(1, clamp(ior, HIGHEST_IOR));

const glass: Layer = async (source, map) => {
  const transmission = source.getExtension<Transmission>('KHR_materials_transmission');
  if (!transmission) return {};
  const dispersion = source.getExtension<Dispersion>('KHR_materials_dispersion')?.getDispersion() ?? 0;
  return {
    transmission: clamp(transmission.getTransmissionFactor()),
    transmissionMap: await map(transmission.getTransmissionTexture(), transmission.getTransmissionTextureInfo(), false),
    ...(dispersion > 0 && { dispersion }),
  };
};

const translucency: Layer = async (source, map) => {
  const layer = source.getExtension<DiffuseTransmission>('KHR_materials_diffuse_transmission');
  if (!layer) return {};
  return {
    diffuseTransmission: clamp(layer.getDiffuseTransmissionFactor()),
    diffuseTransmissionMap: await map(
      layer.getDiffuseTransmissionTexture(),
      layer.getDiffuseTransmissionTextureInfo(),
      false,
      3,
    ),
    diffuseTransmissionColor: clampColor(layer.getDiffuseTransmissionColorFactor()),
    diffuseTransmissionColorMap: await map(
      layer.getDiffuseTransmissionColorTexture(),
      layer.getDiffuseTransmissionColorTextureInfo(),
      true,
    ),
  };
};

const volume: Layer = async (source) => {
  if (!['transmission', 'diffuse_transmission'].some((name) => source.getExtension(`KHR_materials_${name}`))) return {};
  const inside = source.getExtension<Volume>('KHR_materials_volume');
  if (!inside || !(inside.getThicknessFactor() > 0)) return { thin: true };
  const attenuationDistance = inside.getAttenuationDistance();
  return attenuationDistance > 0
    ? { attenuationDistance, attenuationColor: clampColor(inside.getAttenuationColor()) }
    : {};
};

const clearcoat: Layer = async (source, map) => {
  const coat = source.getExtension<Clearcoat>('KHR_materials_clearcoat');
  if (!coat) return {};
  const { clearcoatIor } = readExtras(source);
  return {
    clearcoat: clamp(coat.getClearcoatFactor()),
    clearcoatMap: await map(coat.getClearcoatTexture(), coat.getClearcoatTextureInfo(), false),
    clearcoatRoughness: clamp(coat.getClearcoatRoughnessFactor()),
    clearcoatRoughnessMap: await map(
      coat.getClearcoatRoughnessTexture(),
      coat.getClearcoatRoughnessTextureInfo(),
      false,
      1,
    ),
    clearcoatNormalMap: await map(coat.getClearcoatNormalTexture(), coat.getClearcoatNormalTextureInfo(), false),
    ...(coat.getClearcoatNormalTexture() && { clearcoatNormalScale: coat.getClearcoatNormalScale() }),
    ...(typeof clearcoatIor === 'number' && { clearcoatIor: clampIor(clearcoatIor) }),
  };
};

const sheen: Layer = async (source, map) => {
  const layer = source.getExtension<Sheen>('KHR_materials_sheen');
  if (!layer) return {};
  return {
    sheenColor: clampColor(layer.getSheenColorFactor()),
    sheenColorMap: await map(layer.getSheenColorTexture(), layer.getSheenColorTextureInfo(), true),
    sheenRoughness: clamp(layer.getSheenRoughnessFactor()),
    sheenRoughnessMap: await map(layer.getSheenRoughnessTexture(), layer.getSheenRoughnessTextureInfo(), false, 3),
  };
};

const anisotropy: Layer = async (source, map) => {
  const grain = source.getExtension<Anisotropy>('KHR_materials_anisotropy');
  if (!grain) return {};
  return {
    anisotropy: clamp(grain.getAnisotropyStrength()),
    anisotropyRotation: grain.getAnisotropyRotation(),
    anisotropyMap: await map(grain.getAnisotropyTexture(), grain.getAnisotropyTextureInfo(), false),
  };
};

const iridescence: Layer = async (source, map) => {
  const film = source.getExtension<Iridescence>('KHR_materials_iridescence');
  if (!film) return {};
  return {
    iridescence: clamp(film.getIridescenceFactor()),
    iridescenceMap: await map(film.getIridescenceTexture(), film.getIridescenceTextureInfo(), false),
    iridescenceIor: clampIor(film.getIridescenceIOR()),
    iridescenceThinnest: Math.max(0, film.getIridescenceThicknessMinimum()),
    iridescenceThickness: Math.max(0, film.getIridescenceThicknessMaximum()),
    iridescenceThicknessMap: await map(
      film.getIridescenceThicknessTexture(),
      film.getIridescenceThicknessTextureInfo(),
      false,
      1,
    ),
  };
};

export async function readLayers(source: GltfMaterial, map: MapReader): Promise<Fields> {
  const fields: Fields = {};
  for (const layer of [glass, translucency, volume, clearcoat, sheen, anisotropy, iridescence]) {
    Object.assign(fields, await layer(source, map));
  }
  return fields;
}
