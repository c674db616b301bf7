import type * as THREE from 'three';
import { createMaterial, type Material, type TextureMap } from '../scene/material.ts';
import { type Rgb, scale } from '../scene/math.ts';
import { convertCoverage, usesAlpha, withBlending } from './coverage.ts';
import { unpacked, withStrengths } from './normals.ts';
import { convertMap, isFlipped, type TextureReader, type Warn } from './textures.ts';

export type AnyMaterial = THREE.Material &
  Partial<THREE.MeshPhysicalMaterial> &
  Partial<Pick<THREE.MeshPhongMaterial, 'shininess' | 'specular' | 'specularMap'>>;

/** What a mesh has that bears on its material. */
export interface Traits {
  hasTangents: boolean;
  /** Of its vertex colours, or 0. */
  colourChannels: number;
}

export interface Converted {
  material: Material;
  /** Which of three's four UV sets each of the mesh's two is to be. */
  uvSets: number[];
}

type MapReader = (slot: keyof AnyMaterial, channel?: TextureMap['channel']) => TextureMap | undefined;

export const [FRONT_SIDE, BACK_SIDE, DOUBLE_SIDE] = [0, 1, 2];
const OBJECT_SPACE = 1;
const RG_FORMAT = 1030;
const LESS_EQUAL_DEPTH = 3;
/** The reflectance along the normal of an index of 1.5. */
const PLAIN_F0 = 0.04;
const KNOWN_KINDS = ['Standard', 'Phong', 'Lambert', 'Basic'];
const IGNORED = [
  ...['aoMap', 'lightMap', 'bumpMap', 'wireframe', 'stencilWrite', 'polygonOffset'],
  ...['diffuseRoughness', 'retroreflectivity'],
];

export const rgb = ({ r, g, b }: THREE.Color, factor = 1): Rgb => [r * factor, g * factor, b * factor];

export const nameOf = ({ type, name }: THREE.Material | THREE.Object3D): string => `${type} "${name}"`;

export const hasObjectSpaceNormals = (source: AnyMaterial): boolean => source.normalMapType === OBJECT_SPACE;

function ignoredFields(source: AnyMaterial, scene: Partial<THREE.Scene>): string[] {
  const fields = source as unknown as Record<string, unknown>;
  const isSceneSky = source.envMap === scene.environment && source.envMapIntensity === scene.environmentIntensity;
  const others = {
    envMap: source.envMap && !(isSceneSky && source.roughness !== undefined),
    clippingPlanes: source.clippingPlanes?.length,
    depthTest: !source.depthTest,
    depthFunc: source.depthFunc !== LESS_EQUAL_DEPTH,
    onBeforeCompile: Object.hasOwn(source, 'onBeforeCompile'),
  };
  return [
    ...IGNORED.filter((name) => fields[name]),
    ...Object.keys(fields).filter((name) => name.endsWith('Node') && fields[name]),
    ...Object.entries(others).flatMap(([name, isSet]) => (isSet ? name : [])),
  ];
}

/** three adds the highlight to the diffuse light, where a layer takes its share from it. So the base is made lighter. */
function phong({ shininess = 0, specular }: AnyMaterial, colour: Rgb, map: MapReader, warn: Warn): Partial<Material> {
  const f0: Rgb = specular ? rgb(specular) : [0, 0, 0];
  const wanted = Math.max(...f0);
  if (!(wanted > 0)) return {};
  const kept = Math.min(wanted, Math.max(PLAIN_F0, 1 - Math.max(...colour)));
  if (kept < wanted) warn('its highlight is dimmed, as it would reflect more light than it gets');
  return {
    baseColor: colour.map((value) => value && Math.min(1, value / (1 - kept))) as Rgb,
    specular: 1,
    specularMap: map('specularMap', 0),
    specularColor: scale(f0, kept / wanted / PLAIN_F0),
    // Blinn-Phong's exponent n has the width of a microfacet lobe with α² = 2/(n + 2).
    roughness: (2 / (shininess + 2)) ** 0.25,
  };
}

function physical(source: AnyMaterial, map: MapReader): Partial<Material> {
  const { roughness, metalness = 0, specularIntensity = 1, ior = 1.5, transmission = 0, thickness = 0 } = source;
  const { clearcoat = 0, clearcoatRoughness = 0, attenuationDistance = Infinity } = source;
  const { sheen = 0, iridescence = 0, dispersion = 0 } = source;
  return {
    ...{ roughness, ior, transmission, clearcoat, clearcoatRoughness, attenuationDistance },
    metallic: metalness,
    specular: specularIntensity,
    thin: thickness === 0,
    roughnessMap: map('roughnessMap', 1),
    metallicMap: map('metalnessMap', 2),
    specularMap: map('specularIntensityMap', 3),
    specularColorMap: map('specularColorMap'),
    transmissionMap: map('transmissionMap', 0),
    clearcoatMap: map('clearcoatMap', 0),
    clearcoatRoughnessMap: map('clearcoatRoughnessMap', 1),
    ...(source.specularColor && { specularColor: rgb(source.specularColor) }),
    ...(source.attenuationColor && { attenuationColor: rgb(source.attenuationColor) }),
    ...(dispersion > 0 && { dispersion }),
    ...(sheen > 0 && {
      sheenColor: source.sheenColor && rgb(source.sheenColor, sheen),
      sheenColorMap: map('sheenColorMap'),
      sheenRoughness: source.sheenRoughness,
      sheenRoughnessMap: map('sheenRoughnessMap', 3),
    }),
    ...(iridescence > 0 && {
      iridescence,
      iridescenceMap: map('iridescenceMap', 0),
      iridescenceIor: source.iridescenceIOR,
      // Before r187 the two were a range.
      iridescenceThinnest: source.iridescenceThicknessMinimum ?? source.iridescenceThicknessRange?.[0],
      iridescenceThickness: source.iridescenceThicknessMaximum ?? source.iridescenceThicknessRange?.[1],
      iridescenceThicknessMap: map('iridescenceThicknessMap', 1),
    }),
  };
}

/** The normal maps and the anisotropy, which lie in tangent space. */
function directions(source: AnyMaterial, { hasTangents }: Traits, map: MapReader): Partial<Material> {
  // Without tangents three's green points toward +v, and a scene's toward the first stored row.
  const greenOf = (texture?: THREE.Texture | null): number => (hasTangents || (texture && isFlipped(texture)) ? 1 : -1);
  // A back side tilts the opposite way, and its mesh is turned over.
  const side = source.side === BACK_SIDE ? -1 : 1;
  function normals(slot: 'normalMap' | 'clearcoatNormalMap', { x, y } = { x: 1, y: 1 }): [TextureMap?, number?] {
    const found = map(slot);
    if (!found || (slot === 'normalMap' && hasObjectSpaceNormals(source))) return [found];
    const whole = source[slot]?.format === RG_FORMAT ? unpacked(found) : found;
    return withStrengths(whole, side * x, side * y * greenOf(source[slot]));
  }
  const [normalMap, normalScale = 1] = normals('normalMap', source.normalScale);
  const fields: Partial<Material> = { normalMap, normalScale };
  if (source.clearcoat) {
    [fields.clearcoatNormalMap, fields.clearcoatNormalScale] = normals(
      'clearcoatNormalMap',
      source.clearcoatNormalScale,
    );
  }
  if (!source.anisotropy) return fields;
  const found = map('anisotropyMap');
  const green = greenOf(normalMap ? source.normalMap : found && source.anisotropyMap);
  return {
    ...fields,
    anisotropy: source.anisotropy,
    anisotropyMap: found && withStrengths(found, 1, green)[0],
    anisotropyRotation: green * (source.anisotropyRotation ?? 0),
  };
}

/** A mesh has two UV sets. Sets 0 and 1 keep their places if they can, as a bake may want the second. */
function chooseUvSets(source: AnyMaterial): number[] {
  const slots = ['map', 'alphaMap', 'emissiveMap', 'normalMap', ...Object.keys(source).filter((n) => /Map$/.test(n))];
  const drawn = slots.filter((slot) => !IGNORED.includes(slot) && !['envMap', 'displacementMap'].includes(slot));
  const used = [...new Set<number>(drawn.flatMap((slot) => Object(source)[slot]?.channel ?? []))].slice(0, 2);
  const others = used.filter((set) => set > 1);
  return [0, 1].map((set) => (used.includes(set) ? set : (others.shift() ?? set)));
}

export type MaterialConverter = (source: AnyMaterial, traits: Traits, tint?: Rgb) => Converted;

export function createMaterialConverter(
  textures: TextureReader,
  scene: Partial<THREE.Scene>,
  tell: Warn,
): MaterialConverter {
  function convert(source: AnyMaterial, traits: Traits, tint: Rgb): Converted {
    const warn: Warn = (text) => tell(`${nameOf(source)}: ${text}.`);
    if (!('isShadowMaterial' in source) && !KNOWN_KINDS.some((kind) => `isMesh${kind}Material` in source)) {
      tell(`${nameOf(source)} is drawn as plain diffuse.`);
    }
    for (const field of ignoredFields(source, scene)) warn(`its ${field} is ignored`);
    const uvSets = chooseUvSets(source);
    const map: MapReader = (slot, channel) => {
      const given = source[slot] as THREE.Texture | null | undefined;
      const texture = given && textures.flat(given);
      if (!texture) return undefined;
      const uvSet = uvSets.indexOf(given.channel);
      if (uvSet === 0 || uvSet === 1) return { ...convertMap(given, texture, channel), uvSet };
      return void warn(`its ${slot} is left out, as a material can read only two of the UV sets`);
    };

    const { name, color, emissive, side } = source;
    const baseColor = (color?.isColor ? rgb(color) : [0.5, 0.5, 0.5]).map((value, i) => value * tint[i]) as Rgb;
    const unlit = 'isMeshBasicMaterial' in source;
    const vertexAlpha = traits.colourChannels === 4;
    const material = createMaterial({
      ...{ name, baseColor, unlit },
      baseColorMap: map('map'),
      emission: emissive ? rgb(emissive, source.emissiveIntensity) : [0, 0, 0],
      emissionMap: map('emissiveMap'),
      emitsBothSides: side === DOUBLE_SIDE,
      // That is how a sky is modelled.
      ...(unlit && side === BACK_SIDE && { dome: true }),
      ...(source.shininess !== undefined && phong(source, baseColor, map, warn)),
      ...(source.roughness !== undefined && physical(source, map)),
      ...directions(source, traits, map),
      ...(usesAlpha(source) &&
        convertCoverage(source, { colour: map('map', 3), mask: map('alphaMap', 1), vertexAlpha }, warn)),
    });
    return { material: withBlending(material, source, traits.colourChannels > 0, warn), uvSets };
  }

  const known = new Map<string, Converted>();
  return (source, traits, tint = [1, 1, 1]) => {
    const key = `${source.uuid} ${traits.hasTangents} ${traits.colourChannels} ${tint}`;
    const converted = known.get(key) ?? convert(source, traits, tint);
    known.set(key, converted);
    return converted;
  };
}
