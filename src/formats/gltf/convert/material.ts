import type { Material as GltfMaterial } from '@gltf-transform/core';
import type { EmissiveStrength, IOR, PBRSpecularGlossiness, Specular } from '@gltf-transform/extensions';
import { createMaterial, type Material, type Texture } from '../../../scene/material.ts';
import { type Rgb, scale } from '../../../scene/math.ts';
import { readExtras } from '../extras.ts';
import { quote, type Report } from '../report.ts';
import { clamp, clampColor, clampIor, type Fields, HIGHEST_IOR, type MapReader, readLayers } from './layers.ts';
import type { MeshRequest } from './mesh.ts';
import { readSampling, type TextureReader, texCoordOf } from './textures.ts';

export interface MaterialUse {
  material: Material;
  uvSets: MeshRequest['uvSets'];
}

/** What a dielectric of index 1.5 reflects at normal incidence. */
const DEFAULT_F0 = 0.04;
const BRIGHTEST = 1e30;

export const clampRadiance = (color: number[]): Rgb => clampColor(color, BRIGHTEST);

const MOST_ROUGHNESS_COPIES = 4;
const roughnessTextures = new WeakMap<Texture, Map<number, Texture>>();

/** Roughness is 1 − glossiness·alpha, which no factor on a map can express. */
function roughnessFromGlossiness(source: Texture, glossiness: number): Texture | undefined {
  const made = roughnessTextures.get(source) ?? new Map<number, Texture>();
  roughnessTextures.set(source, made);
  const known = made.get(glossiness);
  if (known || made.size >= MOST_ROUGHNESS_COPIES) return known;
  const fullScale = source.data instanceof Uint8Array ? 255 : 1;
  const data = new Uint8Array(source.data.length).fill(255);
  for (let i = 0; i < data.length; i += 4)
    data[i] = Math.round(255 * clamp(1 - (glossiness * source.data[i + 3]) / fullScale));
  const texture = { ...source, name: `${source.name} as roughness`, data, srgb: false };
  made.set(glossiness, texture);
  return texture;
}

async function specularGlossiness(source: PBRSpecularGlossiness, map: MapReader, report: Report): Promise<Fields> {
  const glossiness = clamp(source.getGlossinessFactor());
  const packed = await map(source.getSpecularGlossinessTexture(), source.getSpecularGlossinessTextureInfo(), true);
  const texture = packed && roughnessFromGlossiness(packed.texture, glossiness);
  if (packed && !texture)
    report.warn('a glossiness map is used with many different factors; for some, only the factor counts');
  return {
    specular: 1,
    specularColor: scale(clampColor(source.getSpecularFactor()), 1 / DEFAULT_F0),
    specularColorMap: packed,
    roughness: texture ? 1 : 1 - glossiness,
    roughnessMap: texture && { ...packed, texture },
  };
}

async function metallicRoughness(source: GltfMaterial, map: MapReader): Promise<Fields> {
  const packed = await map(source.getMetallicRoughnessTexture(), source.getMetallicRoughnessTextureInfo(), false);
  const ior = source.getExtension<IOR>('KHR_materials_ior')?.getIOR() ?? 1.5;
  const specular = source.getExtension<Specular>('KHR_materials_specular');
  return {
    metallic: clamp(source.getMetallicFactor()),
    metallicMap: packed && { ...packed, channel: 2 },
    roughness: clamp(source.getRoughnessFactor()),
    roughnessMap: packed && { ...packed, channel: 1 },
    ior: ior === 0 ? HIGHEST_IOR : clampIor(ior),
    varnished: readExtras(source).varnished === true,
    specular: clamp(specular?.getSpecularFactor() ?? 1),
    ...(specular && {
      specularMap: await map(specular.getSpecularTexture(), specular.getSpecularTextureInfo(), false, 3),
      specularColor: clampRadiance(specular.getSpecularColorFactor()),
      specularColorMap: await map(specular.getSpecularColorTexture(), specular.getSpecularColorTextureInfo(), true),
    }),
  };
}

async function baseColor(source: GltfMaterial, legacy: PBRSpecularGlossiness | null, map: MapReader): Promise<Fields> {
  const factor = legacy?.getDiffuseFactor() ?? source.getBaseColorFactor();
  const baseColorMap = legacy
    ? await map(legacy.getDiffuseTexture(), legacy.getDiffuseTextureInfo(), true)
    : await map(source.getBaseColorTexture(), source.getBaseColorTextureInfo(), true);
  const mode = source.getAlphaMode();
  return {
    baseColor: clampColor(factor),
    baseColorMap,
    ...(mode !== 'OPAQUE' && {
      opacity: clamp(factor[3]),
      opacityMap: baseColorMap && { ...baseColorMap, channel: 3 },
      vertexAlpha: true,
    }),
    ...(mode === 'MASK' && { alphaCutoff: Math.max(0, source.getAlphaCutoff()) }),
  };
}

async function emission(source: GltfMaterial, map: MapReader): Promise<Fields> {
  const strength = source.getExtension<EmissiveStrength>('KHR_materials_emissive_strength')?.getEmissiveStrength() ?? 1;
  const radiance = clampRadiance(scale(source.getEmissiveFactor(), strength));
  if (radiance.every((value) => value === 0)) return {};
  const emissionMap = await map(source.getEmissiveTexture(), source.getEmissiveTextureInfo(), true);
  // Without its lost map, the whole surface would glow.
  if (source.getEmissiveTexture() && !emissionMap) return {};
  return { emission: radiance, emissionMap, emitsBothSides: source.getDoubleSided() };
}

/** In glTF the strength and tint of the reflection act on glass too, unless `writeGlb` has noted otherwise. */
function glassReflection(source: GltfMaterial, material: Material): Fields {
  const { specular, specularMap, specularColor, specularColorMap } = material;
  const { specular: noted, specularOnGlass, specularAbsorbs } = readExtras(source);
  const isPlain = [specular, ...specularColor].every((value) => value === 1) && !specularMap && !specularColorMap;
  if (isPlain) return typeof noted === 'number' && material.transmission === 1 ? { specular: clamp(noted) } : {};
  if (specularOnGlass === false) return {};
  return { specularOnGlass: true, ...(specularAbsorbs === true && { specularAbsorbs }) };
}

/** Converts a material; null gives glTF's default, a rough white metal. */
export async function readMaterial(
  source: GltfMaterial | null,
  readTexture: TextureReader,
  report: Report,
): Promise<MaterialUse> {
  const uvSets = [0, 1].map((texCoord) => ({ texCoord, needed: false }));
  if (!source) return { material: createMaterial({ baseColor: [1, 1, 1], metallic: 1, specular: 1 }), uvSets };

  const map: MapReader = async (image, info, srgb, channel) => {
    const texture = image && info && (await readTexture(image, srgb));
    if (!texture || !info) return undefined;
    // A mesh has two UV sets, which may stand for any two of the file's.
    const texCoord = texCoordOf(info);
    const slot = uvSets.find((set) => set.texCoord === texCoord) ?? uvSets.findLast((set) => !set.needed);
    if (!slot) {
      report.warn(`material ${quote(source.getName())} uses more than two UV sets, so a texture is ignored`);
      return undefined;
    }
    Object.assign(slot, { texCoord, needed: true });
    return { texture, uvSet: slot === uvSets[0] ? 0 : 1, channel, ...readSampling(info) };
  };

  const legacy = source.getExtension<PBRSpecularGlossiness>('KHR_materials_pbrSpecularGlossiness');
  const base = { name: source.getName(), ...(await baseColor(source, legacy, map)) };
  if (source.getExtension('KHR_materials_unlit')) return { material: createMaterial({ ...base, unlit: true }), uvSets };
  const material = createMaterial({
    ...base,
    ...(await emission(source, map)),
    ...(await (legacy ? specularGlossiness(legacy, map, report) : metallicRoughness(source, map))),
    normalMap: await map(source.getNormalTexture(), source.getNormalTextureInfo(), false),
    normalScale: source.getNormalScale(),
    ...(await readLayers(source, map)),
  });
  if (material.transmission > 0) Object.assign(material, glassReflection(source, material));
  const overruled = legacy
    ? ['KHR_materials_ior', 'KHR_materials_specular'].filter((name) => source.getExtension(name))
    : [];
  for (const name of overruled) report.warn(`${name} is ignored beside specular-glossiness, which excludes it`);
  return { material, uvSets };
}
