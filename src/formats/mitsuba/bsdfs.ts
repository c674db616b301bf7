import { roughnessOfExponent, specularOfReflectance } from '../obj/materials.ts';
import {
  burleyFacets,
  burleySheen,
  burleySpecular,
  diffuseSheet,
  facetsOf,
  isBlack,
  type Surface,
  tintedGlass,
  tintedSpecular,
} from '../pbrt/surface.ts';
import { combine, constant, multiplyValues, toNumber, type Value } from '../pbrt/values.ts';
import { quote } from '../ply/bytes.ts';
import { conductorColor, conductorReflectance, namedConductor } from '../spectra/conductors.ts';
import { namedIor } from '../spectra/dielectrics.ts';
import type { Build } from './build.ts';
import type { Plugin } from './plugin.ts';
import { optionalValue, type Paint, paintOr, valueOr } from './textures.ts';

/** A surface, and whether vertex colours multiply its base colour. */
export type Finish = Surface & { painted?: boolean };
export type Recipe = (build: Build, bsdf: Plugin) => Promise<Finish>;

/** From this `specular_reflectance` up, a conductor is near enough to one of our metals. */
const BRIGHT_METAL = 0.9;
const ONE_ROUGHNESS = 'is approximated with one roughness for both directions';

const base = (paint: Paint): Finish => ({ baseColor: paint, ...(paint.fromVertices && { painted: true }) });

/** A number, or the name of a substance. */
function readIor(bsdf: Plugin, name: string, fallback: string): number {
  const element = bsdf.find(name)?.element;
  const substance = element ? element.attributes.value : fallback;
  const ior = namedIor(substance ?? '') ?? (Number.isNaN(Number(substance)) ? undefined : bsdf.number(name, 0));
  if (ior === undefined || !(ior > 1e-3)) throw bsdf.error(`has ${quote(substance ?? '')} for an index of refraction`);
  return ior;
}

export const relativeIor = (bsdf: Plugin, inside: string): number =>
  readIor(bsdf, 'int_ior', inside) / readIor(bsdf, 'ext_ior', 'air');

/** The same α, whatever the distribution. In a coating or with a texture, both directions get their geometric mean. */
export async function readFacets(build: Build, bsdf: Plugin): Promise<Surface> {
  if (!/^(rough|ward|pplastic)/.test(bsdf.type)) return { roughness: constant(0) };
  const [distribution = 'ggx', variant = 'balanced'] = [bsdf.string('distribution'), bsdf.string('variant')];
  if (distribution.toLowerCase() !== 'ggx')
    build.warn(bsdf, `has GGX's distribution in place of ${quote(distribution)}`);
  if (variant.toLowerCase() !== 'balanced') build.warn(bsdf, `ignores its variant, ${quote(variant)}`);
  const both = await valueOr(build, bsdf, 'alpha', 0.1);
  const u = (await optionalValue(build, bsdf, 'alpha_u')) ?? both;
  const v = (await optionalValue(build, bsdf, 'alpha_v')) ?? both;
  if (!u.map && !v.map && bsdf.type !== 'roughcoating') return facetsOf(u.factor[0], v.factor[0]);
  if (u.factor[0] !== v.factor[0] || u.map?.texture !== v.map?.texture) {
    build.warn(bsdf, ONE_ROUGHNESS);
  }
  const alphas = [u, v].map((alpha) => toNumber(build.baker, alpha));
  return { roughness: combine(build.baker, alphas, (a, b) => Math.min(1, Math.max(0, a * b) ** 0.25)) };
}

async function diffuse(build: Build, bsdf: Plugin): Promise<Finish> {
  const isRough = bsdf.type === 'roughdiffuse' && !isBlack(await valueOr(build, bsdf, 'alpha', 0.2));
  if (isRough) build.warn(bsdf, 'is Lambertian, whatever its "alpha"');
  return base(await paintOr(build, bsdf, ['reflectance', 'diffuse_reflectance'], 0.5));
}

/** The reflectance at normal incidence. */
async function metalColor(build: Build, bsdf: Plugin): Promise<Value> {
  const name = bsdf.string('material') ?? (build.legacy ? 'Cu' : 'none');
  const named = namedConductor(name);
  if (!named && name.toLowerCase() !== 'none') build.warn(bsdf, `is a plain mirror, as ${quote(name)} is not known`);
  const outside = readIor(bsdf, 'ext_eta', 'vacuum');
  const [eta, k] = [await optionalValue(build, bsdf, 'eta'), await optionalValue(build, bsdf, 'k')];
  if (!eta && !k) return named ? { factor: conductorColor(named, outside) } : constant(1);
  const parts = [eta ?? { factor: named?.eta ?? [0, 0, 0] }, k ?? { factor: named?.k ?? [1, 1, 1] }] as Value[];
  return combine(build.baker, parts, (n, extinction) => conductorReflectance(n, extinction, outside));
}

async function conductor(build: Build, bsdf: Plugin): Promise<Finish> {
  const { baker } = build;
  const tint = await paintOr(build, bsdf, ['specular_reflectance'], 1);
  const color = multiplyValues(baker, await metalColor(build, bsdf), tint);
  const facets = await readFacets(build, bsdf);
  const strength = Math.max(1e-6, ...tint.factor);
  if (strength >= BRIGHT_METAL || tint.fromVertices)
    return { ...base(tint), baseColor: color, metallic: constant(1), ...facets };
  // Our metals turn white at grazing angles, and Mitsuba's reach only the tint. A weakened lobe on black does so too.
  const lobe = specularOfReflectance(baker, multiplyValues(baker, color, constant(1 / strength)));
  return { ...lobe, specular: constant(strength), baseColor: constant(0), ...facets };
}

async function dielectric(build: Build, bsdf: Plugin): Promise<Finish> {
  const reflected = await valueOr(build, bsdf, 'specular_reflectance', 1);
  const passed = await valueOr(build, bsdf, 'specular_transmittance', 1);
  return {
    ...tintedGlass(build.baker, reflected, passed, bsdf.type === 'thindielectric'),
    ior: relativeIor(bsdf, 'bk7'),
    relativeIor: readIor(bsdf, 'ext_ior', 'air') > 1.001,
    ...(await readFacets(build, bsdf)),
  };
}

async function plastic(build: Build, bsdf: Plugin): Promise<Finish> {
  return {
    ...base(await paintOr(build, bsdf, ['diffuse_reflectance'], 0.5)),
    ior: relativeIor(bsdf, 'polypropylene'),
    varnished: bsdf.boolean('nonlinear', false),
    ...(await readFacets(build, bsdf)),
    ...tintedSpecular(await valueOr(build, bsdf, 'specular_reflectance', 1)),
  };
}

/** Phong's and Ward's models add a lobe of fixed strength to a diffuse one. */
async function empirical(build: Build, bsdf: Plugin): Promise<Finish> {
  const { baker } = build;
  const specular = await valueOr(build, bsdf, 'specular_reflectance', 0.2);
  const diffuseColor = await paintOr(build, bsdf, ['diffuse_reflectance'], 0.5);
  // Phong's lobe lies around the mirror direction, where Blinn's needs four times the exponent.
  const facets =
    bsdf.type === 'phong'
      ? {
          roughness: combine(baker, [await valueOr(build, bsdf, 'exponent', 30)], (exponent) =>
            roughnessOfExponent(4 * exponent),
          ),
        }
      : await readFacets(build, bsdf);
  const strongest = Math.max(...specular.factor);
  if (!(strongest > 0)) return base(diffuseColor);
  // Our base gets only what the gloss leaves.
  const gain = constant(specular.map || strongest >= 1 ? 1 : 1 / (1 - strongest));
  const baseColor = { ...diffuseColor, ...multiplyValues(baker, diffuseColor, gain) };
  return { ...base(baseColor), ...facets, ...specularOfReflectance(baker, specular) };
}

async function principled(build: Build, bsdf: Plugin): Promise<Finish> {
  const { baker } = build;
  const read = (name: string, fallback = 0) => valueOr(build, bsdf, name, fallback);
  const [baseColor, roughness, anisotropic] = [
    await paintOr(build, bsdf, ['base_color'], 0.5),
    await read('roughness', 0.5),
    await read('anisotropic'),
  ];
  if (!isBlack(anisotropic) && (roughness.map || anisotropic.map)) build.warn(bsdf, ONE_ROUGHNESS);
  const passed = multiplyValues(baker, await read('diff_trans'), constant(0.5));
  const [specularTint, sheenTint] = [await read('spec_tint'), await read('sheen_tint')];
  if (!isBlack(await read('flatness'))) build.warn(bsdf, 'ignores its "flatness"');
  if (baseColor.fromVertices && ![passed, specularTint, sheenTint].every(isBlack)) {
    build.warn(bsdf, 'has vertex colours in its base, but not in its tints or in the light that passes diffusely');
  }
  const amplitude = Math.sqrt(0.08 * Math.max(0, Math.min(10, bsdf.number('specular', 0.5))));
  return {
    ...base(baseColor),
    metallic: await valueOr(build, bsdf, 'metallic', 0),
    ...burleyFacets(roughness, anisotropic),
    ...burleySheen(baker, await read('sheen'), sheenTint, baseColor),
    ...(!isBlack(passed) && { diffuseTransmission: passed, diffuseTransmissionColor: baseColor }),
    ...burleySpecular(baker, specularTint, baseColor),
    ior: bsdf.find('eta') ? readIor(bsdf, 'eta', 'bk7') : (1 + amplitude) / (1 - amplitude),
    transmission: await valueOr(build, bsdf, 'spec_trans', 0),
    thin: bsdf.type === 'principledthin',
    // Burley's coat has a quarter of the strength, and an α from 0.1 to 0.001.
    clearcoat: multiplyValues(baker, await valueOr(build, bsdf, 'clearcoat', 0), constant(0.25)),
    clearcoatRoughness: combine(baker, [await valueOr(build, bsdf, 'clearcoat_gloss', 0)], (t) =>
      Math.sqrt(0.1 - 0.099 * t),
    ),
  };
}

async function difftrans(build: Build, bsdf: Plugin): Promise<Finish> {
  return diffuseSheet(build.baker, constant(0), await valueOr(build, bsdf, 'transmittance', 0.5));
}

/** The BSDFs that hold no other. */
export const PLAIN_BSDFS = new Map(
  Object.entries<Recipe>({
    diffuse,
    roughdiffuse: diffuse,
    conductor,
    roughconductor: conductor,
    dielectric,
    roughdielectric: dielectric,
    thindielectric: dielectric,
    plastic,
    roughplastic: plastic,
    pplastic: plastic,
    phong: empirical,
    ward: empirical,
    principled,
    principledthin: principled,
    difftrans,
    null: async () => ({ baseColor: constant(0), opacity: constant(0) }),
  }),
);
