import type { Material } from '../../scene/material.ts';
import { type Rgb, scale } from '../../scene/math.ts';
import type { Baker } from '../baker.ts';
import { type Conductor, conductorReflectance } from '../spectra/conductors.ts';
import { clampColor, grey } from './colors.ts';
import type { Build } from './description.ts';
import type { Statement } from './statement.ts';
import type { Textures } from './textures.ts';
import { combine, constant, toColor, toNumber, type Value } from './values.ts';

export const NUMBER_SLOTS = [
  'metallic',
  'roughness',
  'specular',
  'transmission',
  'clearcoat',
  'clearcoatRoughness',
  'opacity',
] as const;
export const COLOR_SLOTS = ['baseColor', 'specularColor'] as const;
type Slot = (typeof NUMBER_SLOTS)[number] | (typeof COLOR_SLOTS)[number];

/** A material in the making, with each factor and its map held as one value. */
export type Surface = Partial<
  Record<Slot | 'bump', Value> & Pick<Material, 'ior' | 'relativeIor' | 'varnished' | 'thin' | 'normalMap'>
>;

/** No common solid or liquid has a lower index, so a file that gives one means the ratio of two. */
const MIN_SOLID_IOR = 1.25;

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
    fields[slot] = slot === 'baseColor' ? bounded(value) : clampColor(value.factor);
    fields[`${slot}Map`] = value.map;
  }
  if (bump?.map && bump.factor[0] !== 0) [fields.bumpScale, fields.bumpMap] = [bump.factor[0], bump.map];
  return fields;
}

export const isBlack = ({ factor }: Value): boolean => factor.every((value) => value <= 0);

/** A dielectric reflection times a colour, as a strength and a tint. */
export function tintedSpecular({ factor, map }: Value): Surface {
  const strength = Math.max(...factor);
  if (!(strength > 1e-9)) return {};
  if (map) return { specular: { factor: grey(strength), map }, specularColor: { factor: scale(factor, 1 / strength) } };
  return { specular: constant(strength), specularColor: { factor: scale(factor, 1 / strength) } };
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

  /**
   * The square root of GGX's α. Where the two directions differ, α is their geometric mean.
   * @param remap The version's way from roughness to α, unless "remaproughness" is off.
   */
  async roughness(remap: (roughness: number) => number, fallback: number, prefix = ''): Promise<Value> {
    const { statement, textures } = this;
    const toAlpha = statement.bool('remaproughness', true) ? remap : (alpha: number) => alpha;
    const both = await this.number(`${prefix}roughness`, fallback);
    const u = (await textures.optional(statement, [`${prefix}uroughness`], 'float')) ?? both;
    const v = (await textures.optional(statement, [`${prefix}vroughness`], 'float')) ?? both;
    if (u.factor[0] !== v.factor[0] || u.map?.texture !== v.map?.texture)
      this.approximate('with one roughness for both directions');
    return combine(this.build, [u, v], (a, b) =>
      Math.min(1, (toAlpha(Math.max(0, a)) * toAlpha(Math.max(0, b))) ** 0.25),
    );
  }

  /** The reflectance at normal incidence of the metal that `eta` and `k` describe. */
  async metalColor(fallback: Conductor, prefix = '', outsideIor = 1): Promise<Value> {
    const eta = (await this.optionalColor(`${prefix}eta`)) ?? { factor: fallback.eta };
    const k = (await this.optionalColor(`${prefix}k`)) ?? { factor: fallback.k };
    return combine(this.build, [eta, k], (n, extinction) => conductorReflectance(n, extinction, outsideIor));
  }
}

export type Recipe = (read: MaterialReader) => Promise<Surface>;

/** A sheet that scatters light to both sides. The nearest thing to hand is thin, fully rough glass. */
export function diffuseSheet(
  read: MaterialReader,
  reflected: Value,
  transmitted: Value,
): Surface & { baseColor: Value } {
  read.approximate('as a diffuse surface mixed with thin frosted glass');
  const { build } = read;
  const shares = [reflected, transmitted].map((value) => toNumber(build, value));
  return {
    baseColor: combine(build, [reflected, transmitted], (a, b) => a + b),
    transmission: combine(build, shares, (a, b) => b / (a + b)),
    thin: true,
  };
}
