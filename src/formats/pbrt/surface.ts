import { createMaterial, type Material } from '../../scene/material.ts';
import { type Rgb, scale } from '../../scene/math.ts';
import type { Baker } from '../baker.ts';
import { type Conductor, conductorReflectance } from '../spectra/conductors.ts';
import { namedDispersion } from '../spectra/dielectrics.ts';
import { clampColor, grey, LUMINANCE } from './colors.ts';
import type { Build } from './description.ts';
import type { Statement } from './statement.ts';
import type { Textures } from './textures.ts';
import { combine, constant, hasHue, multiplyValues, toColor, toNumber, type Value } from './values.ts';

export const NUMBER_SLOTS = [
  'metallic',
  'roughness',
  'specular',
  'transmission',
  'clearcoat',
  'clearcoatRoughness',
  'diffuseTransmission',
  'opacity',
] as const;
export const COLOR_SLOTS = ['baseColor', 'specularColor', 'diffuseTransmissionColor', 'sheenColor'] as const;
const PLAIN_FIELDS = [
  'anisotropy',
  'anisotropyRotation',
  'clearcoatIor',
  'dispersion',
  'sheenRoughness',
  'specularOnGlass',
  'specularAbsorbs',
  'unmirroredTangents',
] as const;
type Slot = (typeof NUMBER_SLOTS)[number] | (typeof COLOR_SLOTS)[number];

/** A material in the making, with each factor and its map held as one value. */
export type Surface = Partial<
  Record<Slot | 'bump', Value> &
    Pick<Material, 'ior' | 'relativeIor' | 'varnished' | 'thin' | 'normalMap' | (typeof PLAIN_FIELDS)[number]> & {
      /** What it is exactly, where the other fields are a blend. */
      mixture: { parts: [Surface, Surface]; amount: Value };
    }
>;

/** No common solid or liquid has a lower index, so a file that gives one means the ratio of two. */
const MIN_SOLID_IOR = 1.25;

/** Less is the rounding of a flat spectrum. */
const MIN_DISPERSION = 0.05;

export function toFields(baker: Baker, surface: Surface): Partial<Material> {
  const { ior = 1.5, varnished = false, thin = false, normalMap, bump } = surface;
  const fields: Partial<Material> = { ior, varnished, thin, normalMap };
  const isRatio = ior < MIN_SOLID_IOR && Math.abs(ior - 1) > 1e-3;
  if (surface.transmission && !thin && (surface.relativeIor || isRatio)) fields.relativeIor = true;
  // A factor above 1 is fine on a map that is dark enough.
  const bounded = ({ factor, map }: Value): Rgb => clampColor(factor, map ? undefined : 1);
  for (const slot of NUMBER_SLOTS) {
    const value = surface[slot] && toNumber(baker, surface[slot]);
    if (value) [fields[slot], fields[`${slot}Map`]] = [bounded(value)[0], value.map];
  }
  for (const slot of COLOR_SLOTS) {
    const value = surface[slot] && toColor(baker, surface[slot]);
    if (!value) continue;
    fields[slot] = slot === 'specularColor' ? clampColor(value.factor) : bounded(value);
    fields[`${slot}Map`] = value.map;
  }
  if (bump?.map && bump.factor[0] !== 0) [fields.bumpScale, fields.bumpMap] = [bump.factor[0], bump.map];
  for (const name of PLAIN_FIELDS) if (surface[name] !== undefined) Object.assign(fields, { [name]: surface[name] });
  // In these formats a normal map tilts every layer.
  if (normalMap && fields.clearcoat) fields.clearcoatNormalMap = normalMap;
  if (surface.mixture) {
    const { factor, map } = toNumber(baker, surface.mixture.amount);
    const [first, second] = surface.mixture.parts.map((part) =>
      createMaterial(toFields(baker, { ...part, mixture: undefined, normalMap: undefined, bump: undefined })),
    );
    Object.assign(fields, { mixParts: [first, second], mixAmount: factor[0], mixAmountMap: map });
  }
  return fields;
}

export const isBlack = ({ factor }: Value): boolean => factor.every((value) => value <= 0);

/** A dielectric reflection times a colour, as a strength and a tint. */
export function tintedSpecular({ factor, map }: Value): Surface {
  const strength = Math.max(...factor);
  if (!(strength > 1e-9)) return {};
  if (map && hasHue(map)) {
    const specular = Math.min(1, strength);
    return { specular: constant(specular), specularColor: { factor: scale(factor, 1 / specular), map } };
  }
  if (map) return { specular: { factor: grey(strength), map }, specularColor: { factor: scale(factor, 1 / strength) } };
  return { specular: constant(strength), specularColor: { factor: scale(factor, 1 / strength) } };
}

/** Solid or thin glass, with the factors that pbrt-v3 and Mitsuba put on what it reflects and on what it passes. */
export function tintedGlass(baker: Baker, reflected: Value, passed: Value, thin = false): Surface {
  const isPlain = !reflected.map && reflected.factor.every((value) => value >= 1);
  return {
    // Theirs tints at each of a solid's two surfaces, and ours is the colour after both.
    baseColor: thin ? passed : multiplyValues(baker, passed, passed),
    transmission: constant(1),
    thin,
    ...tintedSpecular(reflected),
    ...(!isPlain && { specularOnGlass: true, specularAbsorbs: true }),
  };
}

/** The roughness and anisotropy that give these two constant α, along u and along v. */
export function facetsOf(alphaU: number, alphaV: number): Surface {
  const [across, along] = [Math.min(alphaU, alphaV), Math.max(alphaU, alphaV)].map((alpha) =>
    Math.min(Math.max(alpha, 0), 1),
  );
  const roughness = constant(Math.sqrt(across));
  if (along === across) return { roughness };
  const anisotropy = Math.sqrt((along - across) / (1 - across));
  return { roughness, anisotropy, anisotropyRotation: alphaU > alphaV ? 0 : Math.PI / 2 };
}

/** Burley's anisotropy keeps the product of the two α. Under a roughness map there is none. */
export function burleyFacets(roughness: Value, anisotropic: Value): Surface {
  if (roughness.map || anisotropic.map || isBlack(anisotropic)) return { roughness };
  const aspect = Math.sqrt(1 - 0.9 * Math.min(1, anisotropic.factor[0]));
  return facetsOf(roughness.factor[0] ** 2 / aspect, roughness.factor[0] ** 2 * aspect);
}

/** Our sheen of this strength and roughness reflects about as much as Burley's. */
const BURLEY_SHEEN = { strength: 0.2, roughness: 0.3 };

export function burleySheen(baker: Baker, sheen: Value, tint: Value, color: Value): Surface {
  if (isBlack(sheen)) return {};
  const brightest = Math.max(1e-6, ...color.factor);
  const sheenColor = combine(
    baker,
    [sheen, tint, color],
    (s, t, c) => BURLEY_SHEEN.strength * s * (1 - t + (t * c) / brightest),
  );
  return { sheenColor, sheenRoughness: BURLEY_SHEEN.roughness };
}

/** Burley's highlight, which leans toward the hue of the base colour. */
export function burleySpecular(baker: Baker, tint: Value, color: Value): Surface {
  if (isBlack(tint)) return { specular: constant(1) };
  const values = [tint, color, toNumber(baker, color, LUMINANCE)];
  return {
    specular: constant(1),
    specularColor: combine(baker, values, (t, c, y) => (y > 0 ? 1 - t + (t * c) / y : 1)),
  };
}

/** Reads the parameters of one material. */
export class MaterialReader {
  constructor(
    readonly build: Build,
    readonly statement: Statement,
    private readonly textures: Textures,
  ) {}

  color(name: string, fallback: number): Promise<Value> {
    return this.textures.color(this.statement, name, fallback);
  }

  number(name: string, fallback: number): Promise<Value> {
    return this.textures.number(this.statement, name, fallback);
  }

  optionalColor(...names: string[]): Promise<Value | undefined> {
    return this.textures.optional(this.statement, names, 'spectrum');
  }

  approximate(how: string): void {
    this.build.warn(this.statement, `is approximated ${how}`);
  }

  async ior(fallback: number, ...names: string[]): Promise<number> {
    const value = await this.textures.optional(this.statement, names, 'float');
    if (value?.map) this.approximate('with a constant index of refraction');
    return value && !value.map && value.factor[0] > 0 ? value.factor[0] : fallback;
  }

  /** Of an index that is given as a spectrum. */
  async dispersion(name: string): Promise<number> {
    const named = namedDispersion(this.statement.find(name)?.strings[0] ?? '');
    if (named) return named;
    const [red, green, blue] = (await this.optionalColor(name))?.factor ?? grey(1);
    const dispersion = (20 * (blue - red)) / (green - 1);
    return green > 1 && dispersion > MIN_DISPERSION ? dispersion : 0;
  }

  /**
   * The roughness, and the anisotropy unless a texture is involved.
   * @param remap The version's way from roughness to α, unless "remaproughness" is off.
   */
  async facets(remap: (roughness: number) => number, fallback: number, prefix = ''): Promise<Surface> {
    const { statement, textures } = this;
    const remapped = statement.bool('remaproughness', true);
    const toAlpha = (roughness: number) => (remapped ? remap(Math.max(0, roughness)) : Math.max(0, roughness));
    const both = await this.number(`${prefix}roughness`, fallback);
    const u = (await textures.optional(statement, [`${prefix}uroughness`], 'float')) ?? both;
    const v =
      (await textures.optional(statement, [`${prefix}vroughness`], 'float')) ?? (statement.type === 'uber' ? u : both);
    if (!u.map && !v.map && prefix !== 'interface.') return facetsOf(toAlpha(u.factor[0]), toAlpha(v.factor[0]));
    if (u.factor[0] !== v.factor[0] || u.map?.texture !== v.map?.texture)
      this.approximate('with one roughness for both directions');
    return { roughness: combine(this.build, [u, v], (a, b) => Math.min(1, (toAlpha(a) * toAlpha(b)) ** 0.25)) };
  }

  /** The reflectance at normal incidence of the metal that `eta` and `k` describe. */
  async metalColor(fallback: Conductor, prefix = '', outsideIor = 1): Promise<Value> {
    const eta = (await this.optionalColor(`${prefix}eta`)) ?? { factor: fallback.eta };
    const k = (await this.optionalColor(`${prefix}k`)) ?? { factor: fallback.k };
    return combine(this.build, [eta, k], (n, extinction) => conductorReflectance(n, extinction, outsideIor));
  }
}

export type Recipe = (read: MaterialReader) => Promise<Surface>;

/** A Lambertian sheet with these albedos on the near side and on the far one. */
export function diffuseSheet(baker: Baker, reflected: Value, transmitted: Value): Surface {
  const sides = [reflected, transmitted];
  const strengths = sides.map((side) => (side.map ? toNumber(baker, side) : constant(Math.max(...side.factor))));
  const share = combine(baker, strengths, (near, far) => (far > 0 ? far / (near + far) : 0));
  return {
    baseColor: combine(baker, [reflected, share], (albedo, far) => (far < 1 ? albedo / (1 - far) : 0)),
    diffuseTransmission: share,
    diffuseTransmissionColor: combine(baker, [transmitted, share], (albedo, far) => (far > 0 ? albedo / far : 0)),
  };
}
