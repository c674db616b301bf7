import type * as THREE from 'three';
import { createMaterial, type Material, type TextureMap } from '../scene/material.ts';
import type { Rgb } from '../scene/math.ts';
import { convertMap, type TextureConverter, type Warn } from './textures.ts';

/** `tint` is an instance's own colour. */
export type MaterialConverter = (material: THREE.Material, tint?: Rgb) => Material;

type AnyMaterial = THREE.Material & Partial<THREE.MeshPhysicalMaterial> & { shininess?: number };

const DOUBLE_SIDE = 2;
const KNOWN_KINDS = ['Standard', 'Phong', 'Lambert', 'Basic'];
const IGNORED = ['displacementMap', 'bumpMap', 'wireframe'] as const;

export const rgb = ({ r, g, b }: THREE.Color, factor = 1): Rgb => [r * factor, g * factor, b * factor];

function reflection(source: AnyMaterial): Partial<Material> {
  // Blinn-Phong's exponent n has the width of a microfacet lobe with α² = 2/(n + 2).
  if (source.shininess !== undefined) return { specular: 1, roughness: (2 / (source.shininess + 2)) ** 0.25 };
  if (source.roughness === undefined) return {};
  const { roughness, metalness = 0, specularIntensity = 1, ior = 1.5, transmission = 0, thickness = 0 } = source;
  const { clearcoat = 0, clearcoatRoughness = 0, attenuationDistance = Infinity } = source;
  return {
    ...{ roughness, ior, transmission, clearcoat, clearcoatRoughness, attenuationDistance },
    metallic: metalness,
    specular: specularIntensity,
    thin: thickness === 0,
    ...(source.specularColor && { specularColor: rgb(source.specularColor) }),
    ...(source.attenuationColor && { attenuationColor: rgb(source.attenuationColor) }),
  };
}

export function createMaterialConverter(convertTexture: TextureConverter, warn: Warn): MaterialConverter {
  function map(source: THREE.Texture | null | undefined, channel?: TextureMap['channel']): TextureMap | undefined {
    const texture = source && convertTexture(source);
    return texture ? convertMap(source, texture, channel) : undefined;
  }

  /** Those of `MeshPhysicalMaterial` that are switched on. */
  function layers(source: AnyMaterial): Partial<Material> {
    const { clearcoat = 0, sheen = 0, anisotropy = 0, iridescence = 0, dispersion = 0 } = source;
    return {
      ...(dispersion > 0 && { dispersion }),
      ...(clearcoat > 0 && {
        clearcoatNormalMap: map(source.clearcoatNormalMap),
        clearcoatNormalScale: source.clearcoatNormalScale?.x,
      }),
      ...(sheen > 0 && {
        sheenColor: source.sheenColor && rgb(source.sheenColor, sheen),
        sheenColorMap: map(source.sheenColorMap),
        sheenRoughness: source.sheenRoughness,
        sheenRoughnessMap: map(source.sheenRoughnessMap, 3),
      }),
      ...(anisotropy > 0 && {
        anisotropy,
        anisotropyMap: map(source.anisotropyMap),
        anisotropyRotation: source.anisotropyRotation,
      }),
      ...(iridescence > 0 && {
        iridescence,
        iridescenceMap: map(source.iridescenceMap, 0),
        iridescenceIor: source.iridescenceIOR,
        iridescenceThinnest: source.iridescenceThicknessRange?.[0],
        iridescenceThickness: source.iridescenceThicknessRange?.[1],
        iridescenceThicknessMap: map(source.iridescenceThicknessMap, 1),
      }),
    };
  }

  function convert(source: AnyMaterial, tint: Rgb): Material {
    const { name, color, emissive, transparent, alphaTest } = source;
    const subject = `${source.type} "${name}"`;
    if (!('isShadowMaterial' in source) && !KNOWN_KINDS.some((kind) => `isMesh${kind}Material` in source))
      warn(`${subject} is drawn as plain diffuse.`);
    for (const feature of IGNORED) if (source[feature]) warn(`${subject}: its ${feature} is ignored.`);
    const hasAlpha = transparent || alphaTest > 0;
    return createMaterial({
      ...reflection(source),
      ...layers(source),
      name,
      baseColor: (color ? rgb(color) : [0.5, 0.5, 0.5]).map((value, i) => value * tint[i]) as Rgb,
      baseColorMap: map(source.map),
      metallicMap: map(source.metalnessMap, 2),
      roughnessMap: map(source.roughnessMap, 1),
      specularMap: map(source.specularIntensityMap, 3),
      specularColorMap: map(source.specularColorMap),
      transmissionMap: map(source.transmissionMap, 0),
      clearcoatMap: map(source.clearcoatMap, 0),
      clearcoatRoughnessMap: map(source.clearcoatRoughnessMap, 1),
      emission: emissive ? rgb(emissive, source.emissiveIntensity) : [0, 0, 0],
      emissionMap: map(source.emissiveMap),
      emitsBothSides: source.side === DOUBLE_SIDE,
      unlit: 'isMeshBasicMaterial' in source,
      opacity: hasAlpha ? source.opacity : 1,
      opacityMap: hasAlpha ? (map(source.alphaMap, 1) ?? map(source.map, 3)) : undefined,
      alphaCutoff: alphaTest > 0 && !transparent ? alphaTest : undefined,
      normalMap: map(source.normalMap),
      normalScale: source.normalScale?.x ?? 1,
    });
  }

  const known = new Map<string, Material>();
  return (source, tint = [1, 1, 1]) => {
    const key = `${source.uuid} ${tint}`;
    const material = known.get(key) ?? convert(source as AnyMaterial, tint);
    known.set(key, material);
    return material;
  };
}
