import { createMaterial, type Material } from '../../scene/material.ts';
import { add, type Rgb, scale } from '../../scene/math.ts';
import { type Baker, hasAlpha } from '../baker.ts';
import { clampColor, grey, mean, product } from '../pbrt/colors.ts';
import { burleyFacets, burleySheen, isBlack, type Surface, tintedSpecular, toFields } from '../pbrt/surface.ts';
import { combine, constant, multiplyValues, toColor, toMap, toNumber, type Value } from '../pbrt/values.ts';
import { quote } from '../ply/bytes.ts';
import { holdsNormals, optionNumber, readMap } from './maps.ts';
import type { MtlEntry } from './mtl.ts';

const COLOR_MAPS = ['map_kd', 'map_ks', 'map_ke'] as const;
const NUMBER_MAPS = ['map_ns', 'map_d', 'map_tr', 'map_pr', 'map_pm', 'map_ps', 'bump', 'norm'] as const;
/** Ambient light and reflections are what the renderer computes. */
const NEEDLESS_MAPS = ['map_ka', 'map_ao', 'refl'];
type Maps = Partial<Record<(typeof COLOR_MAPS)[number] | (typeof NUMBER_MAPS)[number] | 'map_refl', Value>>;

/** The values of `illum` that ask for each effect. */
const [MIRRORS, SHEETS, SOLIDS] = [
  [3, 5, 8],
  [4, 9],
  [6, 7],
];
const DEFAULT_COLOR = grey(0.8);
const MAX_IOR = 10;
/** MTL has no word for it, and this is Blender's default. */
const SHEEN_TINT = 0.5;

/** A reflection of this colour at normal incidence, over the diffuse base. Glass of index 1.5 reflects 4%. */
export const specularOfReflectance = (baker: Baker, reflectance: Value): Surface => ({
  specular: constant(1),
  specularColor: multiplyValues(baker, reflectance, constant(1 / 0.04)),
  ior: 1.5,
});

/** Matches the width of a Blinn-Phong lobe: α² = 2/(n + 2). */
export const roughnessOfExponent = (exponent: number): number => (2 / (Math.max(0, exponent) + 2)) ** 0.25;

const numberOf = ({ values }: MtlEntry, keyword: string): number | undefined => values.get(keyword)?.[0];

function constantOf({ values }: MtlEntry, keyword: string): Value | undefined {
  const factor = values.get(keyword);
  return factor && { factor };
}

function readRoughness(baker: Baker, entry: MtlEntry, maps: Maps): Value {
  const stated = maps.map_pr ?? constantOf(entry, 'pr');
  if (stated) return stated;
  const exponent = Math.max(0, numberOf(entry, 'ns') ?? (maps.map_ns ? 1000 : 10));
  if (entry.fromBlender) return maps.map_ns ?? constant(1 - Math.sqrt(Math.min(1, exponent / 1000)));
  if (maps.map_ns) return combine(baker, [toNumber(baker, maps.map_ns)], (x) => roughnessOfExponent(x * exponent));
  // The top of the format's range stands for a perfect polish.
  return constant(exponent >= 1000 ? 0 : roughnessOfExponent(exponent));
}

function readOpacity(baker: Baker, entry: MtlEntry, maps: Maps): Value {
  const alphaOf = (value: Value | undefined): Value | undefined =>
    value?.map && value.map.channel === undefined && hasAlpha(value.map.texture)
      ? { factor: grey(1), map: { ...value.map, channel: 3 } }
      : undefined;
  if (maps.map_d) return alphaOf(maps.map_d) ?? maps.map_d;
  if (maps.map_tr) return combine(baker, [maps.map_tr], (x) => 1 - x);
  // Exporters disagree on which way Tr runs, but none means a material to vanish.
  const transparency = numberOf(entry, 'tr') ?? 0;
  const dissolve = constant(numberOf(entry, 'd') ?? (transparency < 1 ? 1 - transparency : 1));
  // Blender writes a map_d wherever it uses an alpha.
  if (entry.fromBlender) return dissolve;
  return multiplyValues(baker, dissolve, alphaOf(maps.map_kd) ?? constant(1));
}

/** What the illumination model changes in a file that means it as Wavefront did. */
function illuminationModel(
  baker: Baker,
  entry: MtlEntry,
  surface: Required<Pick<Surface, 'baseColor' | 'opacity'>>,
  specular: Value,
): Surface {
  const { baseColor, opacity } = surface;
  const model = numberOf(entry, 'illum') ?? 2;
  const filter = clampColor(entry.values.get('tf') ?? grey(1), 1);
  if (model < 2) return { specular: constant(0) };
  if (MIRRORS.includes(model) && !entry.values.has('pm') && Math.max(...specular.factor) > 0) {
    const bare = !baseColor.map && Math.max(...baseColor.factor) < 0.1 * Math.max(...specular.factor);
    return bare ? { baseColor: specular, metallic: constant(1) } : specularOfReflectance(baker, specular);
  }
  if (SOLIDS.includes(model)) {
    // Exporters disagree on which way Tf runs too, so only its hue is kept.
    const tint = Math.max(...filter) > 1e-6 ? scale(filter, 1 / Math.max(...filter)) : grey(1);
    const roughness = constantOf(entry, 'pr') ?? constant(0);
    return { baseColor: { factor: tint }, transmission: constant(1), roughness, opacity: opacity.map && opacity };
  }
  // Maya gives every material model 4, and writes its opacity as Tf.
  const clear = 1 - (opacity.factor[0] < 1 || entry.values.has('d') ? Math.max(0, opacity.factor[0]) : mean(filter));
  if (!SHEETS.includes(model) || !(clear > 0) || baseColor.map || opacity.map) return {};
  const factor: Rgb = add(scale(baseColor.factor, 1 - clear), grey(clear));
  return {
    baseColor: { factor },
    transmission: constant(clear),
    thin: true,
    roughness: constant(0),
    opacity: undefined,
  };
}

/** Blender writes metalness as Ka under models 3 and 6, and the share of glass as Tf. */
function blenderModel(baker: Baker, entry: MtlEntry, maps: Maps, specular: Value): Surface {
  const transmission = constantOf(entry, 'tf');
  const ior = numberOf(entry, 'ni') ?? 0;
  // Its highlight goes on growing past a Ks of a half.
  const isStrong = specular.map !== undefined || Math.max(...specular.factor) > 0.5;
  const reflects = [3, 6].includes(numberOf(entry, 'illum') ?? 2);
  return {
    metallic: maps.map_refl ?? (reflects ? constantOf(entry, 'ka') : undefined),
    transmission,
    ...(transmission && !isBlack(transmission) && ior > 0 && ior <= MAX_IOR && { ior }),
    ...(isStrong && { specular: constant(1), specularColor: multiplyValues(baker, specular, constant(2)) }),
  };
}

/** `aniso` is Burley's, and `anisor` counts whole turns. */
function readAnisotropy(baker: Baker, entry: MtlEntry, roughness: Value): Surface {
  const strength = constantOf(entry, 'aniso');
  if (!strength || isBlack(strength)) return {};
  if (roughness.map) baker.context.warn(`${entry.path}: "aniso" is ignored beside a roughness map.`);
  const facets = burleyFacets(roughness, strength);
  return facets.anisotropy
    ? { ...facets, anisotropyRotation: 2 * Math.PI * ((numberOf(entry, 'anisor') ?? 0) % 1) }
    : {};
}

function readSurface(baker: Baker, entry: MtlEntry, maps: Maps): Surface {
  const metallic = maps.map_pm ?? constantOf(entry, 'pm');
  const physical = metallic ?? maps.map_pr ?? constantOf(entry, 'pr');
  const specular = maps.map_ks ?? constantOf(entry, 'ks') ?? constant(physical ? 0.5 : 0);
  const ior = numberOf(entry, 'ni') ?? 0;
  const surface = {
    // A map replaces its colour: exporters leave a grey or a black beside it that they never showed.
    baseColor: maps.map_kd ?? constantOf(entry, 'kd') ?? { factor: DEFAULT_COLOR },
    opacity: readOpacity(baker, entry, maps),
    roughness: readRoughness(baker, entry, maps),
    // Ks of a half is the ordinary highlight of a dielectric.
    ...tintedSpecular(multiplyValues(baker, specular, constant(2))),
    ior: ior > 1 && ior <= MAX_IOR ? ior : 1.5,
    clearcoat: constantOf(entry, 'pc'),
    clearcoatRoughness: constantOf(entry, 'pcr'),
  };
  const model = entry.fromBlender
    ? blenderModel(baker, entry, maps, specular)
    : illuminationModel(baker, entry, surface, specular);
  const whole = { ...surface, ...model, ...(metallic && { metallic }) };
  const sheen = maps.map_ps ?? constantOf(entry, 'ps') ?? constant(0);
  return {
    ...whole,
    ...readAnisotropy(baker, entry, whole.roughness),
    ...burleySheen(baker, sheen, constant(SHEEN_TINT), whole.baseColor),
  };
}

async function readMaps(baker: Baker, entry: MtlEntry): Promise<Maps> {
  const wanted: string[] = [...COLOR_MAPS, ...NUMBER_MAPS, ...(entry.fromBlender ? ['map_refl'] : [])];
  const unsupported = [...entry.maps.keys()].filter(
    (keyword) => !wanted.includes(keyword) && !NEEDLESS_MAPS.includes(keyword),
  );
  for (const keyword of unsupported) baker.context.warn(`${entry.path}: ${quote(keyword)} is not supported.`);
  const read = wanted.map(async (keyword, i) => [keyword, await readMap(baker, entry, keyword, i < COLOR_MAPS.length)]);
  return Object.fromEntries(await Promise.all(read));
}

/** The material of an MTL entry. Its `bumpScale` is the bare multiplier, as heights in MTL have no unit. */
export async function convertMaterial(baker: Baker, entry: MtlEntry): Promise<Material> {
  const maps = await readMaps(baker, entry);
  const surface = readSurface(baker, entry, maps);
  const multiplier = (keyword: string): number => optionNumber(entry.maps.get(keyword), 'bm', 0, 1);
  const bumpIsNormal = maps.bump?.map && holdsNormals(maps.bump.map.texture);
  const normals = maps.norm ?? (bumpIsNormal ? maps.bump : undefined);
  surface.normalMap = normals && toMap(baker, normals);
  if (maps.norm && maps.bump && !bumpIsNormal) baker.context.warn(`${entry.path}: "bump" is ignored beside "norm".`);
  if (maps.bump && !surface.normalMap) {
    surface.bump = multiplyValues(baker, toNumber(baker, maps.bump), constant(multiplier('bump')));
  }
  const stated = clampColor(entry.values.get('ke') ?? grey(0));
  const glow = maps.map_ke && toColor(baker, maps.map_ke);
  const emission = glow ? clampColor(product(glow.factor, Math.max(...stated) > 0 ? stated : grey(1))) : stated;
  const material = createMaterial({
    name: entry.name,
    ...toFields(baker, surface),
    normalScale: multiplier(maps.norm ? 'norm' : 'bump'),
    emission,
    emissionMap: glow?.map,
    emitsBothSides: entry.fromBlender,
  });
  if (material.clearcoatNormalMap) material.clearcoatNormalScale = material.normalScale;
  if (material.opacity === 0) baker.context.warn(`${entry.path}: ${quote(entry.name)} is invisible, as its "d" is 0.`);
  return material;
}
