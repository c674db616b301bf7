import type { Material as GltfMaterial, Texture as GltfTexture, TextureInfo } from '@gltf-transform/core';
import type {
  Clearcoat,
  EmissiveStrength,
  IOR,
  PBRSpecularGlossiness,
  Specular,
  Transmission,
  Volume,
} from '@gltf-transform/extensions';
import { createMaterial, type Material, type Texture, type TextureMap } from '../../../scene/material.ts';
import { type Rgb, scale } from '../../../scene/math.ts';
import { readExtras } from '../extras.ts';
import { quote, type Report } from '../report.ts';
import type { MeshRequest } from './mesh.ts';
import { readSampling, type TextureReader, texCoordOf } from './textures.ts';

export interface MaterialUse {
  material: Material;
  uvSets: MeshRequest['uvSets'];
}

type MapReader = (
  texture: GltfTexture | null,
  info: TextureInfo | null,
  srgb: boolean,
  channel?: TextureMap['channel'],
) => Promise<TextureMap | undefined>;
type Fields = Partial<Material>;

/** What a dielectric of index 1.5 reflects at normal incidence. */
const DEFAULT_F0 = 0.04;
/** Stands in for the infinite index that an `ior` of 0 means. */
const HIGHEST_IOR = 1000;
const BRIGHTEST = 1e30;

const clamp = (value: number, most = 1) => Math.min(Math.max(value, 0), most);
export const clampColor = ([r, g, b]: number[], most = 1): Rgb => [clamp(r, most), clamp(g, most), clamp(b, most)];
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
    ior: ior === 0 ? HIGHEST_IOR : Math.max(1, clamp(ior, HIGHEST_IOR)),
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

async function glass(source: GltfMaterial, map: MapReader): Promise<Fields> {
  const transmission = source.getExtension<Transmission>('KHR_materials_transmission');
  if (!transmission) return {};
  const volume = source.getExtension<Volume>('KHR_materials_volume');
  const solid = volume && volume.getThicknessFactor() > 0 ? volume : undefined;
  return {
    transmission: clamp(transmission.getTransmissionFactor()),
    transmissionMap: await map(transmission.getTransmissionTexture(), transmission.getTransmissionTextureInfo(), false),
    thin: !solid,
    ...(solid &&
      solid.getAttenuationDistance() > 0 && {
        attenuationColor: clampColor(solid.getAttenuationColor()),
        attenuationDistance: solid.getAttenuationDistance(),
      }),
  };
}

async function clearcoat(source: GltfMaterial, map: MapReader, report: Report): Promise<Fields> {
  const coat = source.getExtension<Clearcoat>('KHR_materials_clearcoat');
  if (!coat) return {};
  if (coat.getClearcoatNormalTexture()) report.warn('normal maps of clear coats are not supported, and are ignored');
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
  };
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
    ...(await glass(source, map)),
    ...(await clearcoat(source, map, report)),
  });
  return { material, uvSets };
}
