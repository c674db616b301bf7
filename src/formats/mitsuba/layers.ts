import { hasAlpha } from '../baker.ts';
import { grey, LUMINANCE } from '../pbrt/colors.ts';
import { BLENDED, mixSurfaces } from '../pbrt/mix.ts';
import { isBlack, tintedSpecular } from '../pbrt/surface.ts';
import { combine, constant, isColored, multiplyValues, toMap, toNumber, type Value } from '../pbrt/values.ts';
import { type Finish, PLAIN_BSDFS, type Recipe, readFacets, relativeIor } from './bsdfs.ts';
import type { Build } from './build.ts';
import { parseNumbers } from './numbers.ts';
import type { Plugin } from './plugin.ts';
import { readValue, valueOr } from './textures.ts';

async function innerFinishes(build: Build, bsdf: Plugin, least: number): Promise<Finish[]> {
  const inner = bsdf.nested('bsdf');
  if (inner.length < least) throw bsdf.error(`needs ${least === 1 ? 'a BSDF' : `${least} BSDFs`} inside it`);
  return Promise.all(inner.map(({ plugin }) => readFinish(build, plugin)));
}

async function twosided(build: Build, bsdf: Plugin): Promise<Finish> {
  const [front, back = front] = await innerFinishes(build, bsdf, 1);
  if (back !== front) build.warn(bsdf, 'uses its first BSDF on both sides');
  return front;
}

async function mask(build: Build, bsdf: Plugin): Promise<Finish> {
  const [inner] = await innerFinishes(build, bsdf, 1);
  // Without its image a cut-out is better opaque than half there.
  let opacity: Value = await valueOr(build, bsdf, 'opacity', bsdf.find('opacity') ? 1 : 0.5);
  const { map } = opacity;
  // Converters hand over the colour image of a leaf, meaning its alpha.
  if (map && map.channel === undefined && hasAlpha(map.texture)) opacity = { ...opacity, map: { ...map, channel: 3 } };
  // Later versions take the luminance too.
  if (build.legacy && isColored(opacity)) build.warn(bsdf, 'is approximated with one "opacity" for all colours');
  opacity = toNumber(build.baker, opacity, LUMINANCE);
  return { ...inner, opacity: multiplyValues(build.baker, inner.opacity ?? constant(1), opacity) };
}

/** The BSDF inside a bump or normal map, without any such map of its own; and the outer one's texture. */
async function readRelief(build: Build, bsdf: Plugin, isData: boolean): Promise<[Finish, Value | undefined]> {
  const [inner] = await innerFinishes(build, bsdf, 1);
  const member = bsdf.nested('texture')[0] ?? bsdf.find('normalmap');
  if (!member) throw bsdf.error('needs a texture');
  const relief = await readValue(build, bsdf, member, isData);
  if (!relief || !(inner.bump ?? inner.normalMap)) return [inner, relief];
  build.warn(bsdf, 'replaces the bump or normal map inside it');
  return [{ ...inner, bump: undefined, normalMap: undefined }, relief];
}

async function bumpmap(build: Build, bsdf: Plugin): Promise<Finish> {
  const [inner, heights] = await readRelief(build, bsdf, false);
  const scale = constant(bsdf.number('scale', 1));
  if (!heights) return inner;
  return { ...inner, bump: multiplyValues(build.baker, toNumber(build.baker, heights, LUMINANCE), scale) };
}

async function normalmap(build: Build, bsdf: Plugin): Promise<Finish> {
  const [inner, normals] = await readRelief(build, bsdf, true);
  return normals ? { ...inner, normalMap: toMap(build.baker, normals), unmirroredTangents: true } : inner;
}

function mix(build: Build, bsdf: Plugin, first: Finish, second: Finish, amount: Value): Finish {
  const mixed: Finish = mixSurfaces(build.baker, first, second, amount, (problem) => build.warn(bsdf, problem));
  const isBare = ({ painted, baseColor }: Finish): boolean => !painted && !(baseColor && isBlack(baseColor));
  if (mixed.painted && [first, second].some(isBare)) build.warn(bsdf, 'has vertex colours in all its parts');
  return mixed;
}

async function blendbsdf(build: Build, bsdf: Plugin): Promise<Finish> {
  const [first, second] = await innerFinishes(build, bsdf, 2);
  const member = bsdf.nested('texture')[0] ?? bsdf.find('weight');
  const weight = (member && (await readValue(build, bsdf, member))) ?? constant(0.5);
  return mix(build, bsdf, first, second, toNumber(build.baker, weight, LUMINANCE));
}

async function mixturebsdf(build: Build, bsdf: Plugin): Promise<Finish> {
  const parts = await innerFinishes(build, bsdf, 1);
  const weights = parseNumbers(bsdf.element, bsdf.string('weights')?.replaceAll(';', ' ') ?? '');
  if (weights.length !== parts.length || weights.some((weight) => weight < 0)) {
    throw bsdf.error(`needs ${parts.length} "weights", none of them negative`);
  }
  let [mixed, total] = [parts[0], weights[0]];
  for (let i = 1; i < parts.length; i++) {
    total += weights[i];
    mixed = mix(build, bsdf, mixed, parts[i], constant(total > 0 ? weights[i] / total : 0));
  }
  return total >= 1 ? mixed : dimmed(build, mixed, constant(total));
}

/** With its colours, and those of its parts, times `factor`. */
function dimmed(build: Build, finish: Finish, factor: Value): Finish {
  const { baseColor = constant(0.5), diffuseTransmissionColor: passed, specular, mixture } = finish;
  return {
    ...finish,
    baseColor: multiplyValues(build.baker, baseColor, factor),
    specular: specular && multiplyValues(build.baker, specular, factor),
    diffuseTransmissionColor: passed && multiplyValues(build.baker, passed, factor),
    mixture: mixture && {
      ...mixture,
      parts: [dimmed(build, mixture.parts[0], factor), dimmed(build, mixture.parts[1], factor)],
    },
  };
}

async function coating(build: Build, bsdf: Plugin): Promise<Finish> {
  const { baker } = build;
  const [{ mixture, ...inner }] = await innerFinishes(build, bsdf, 1);
  if (mixture) build.warn(bsdf, BLENDED);
  const [ior, { roughness }] = [relativeIor(bsdf, 'bk7'), await readFacets(build, bsdf)];
  const strength = await valueOr(build, bsdf, 'specular_reflectance', 1);
  const thickness = bsdf.number('thickness', 1);
  const absorption = await valueOr(build, bsdf, 'sigma_a', 0);
  // Light crosses the layer twice.
  const tint = combine(baker, [absorption], (sigma) => Math.exp(-2 * Math.max(0, sigma * thickness)));
  const baseColor = multiplyValues(baker, inner.baseColor ?? { factor: grey(0.5) }, tint);
  const isMatte = [inner.specular, inner.metallic, inner.transmission].every((value) => !value || isBlack(value));
  const specularColor = multiplyValues(baker, inner.specularColor ?? constant(1), tint);
  if (isMatte) return { ...inner, baseColor, ior, roughness, varnished: true, ...tintedSpecular(strength) };
  if (inner.clearcoat && !isBlack(inner.clearcoat)) build.warn(bsdf, 'replaces the coat inside it');
  if (isColored(strength)) build.warn(bsdf, 'is approximated with a colourless "specular_reflectance"');
  return {
    ...inner,
    baseColor,
    specularColor,
    clearcoat: strength,
    clearcoatRoughness: roughness,
    clearcoatIor: ior,
  };
}

export const LAYERED_BSDFS = new Map(
  Object.entries<Recipe>({
    twosided,
    mask,
    bumpmap,
    bump: bumpmap,
    normalmap,
    blendbsdf,
    mixturebsdf,
    coating,
    roughcoating: coating,
  }),
);

/** Reduces a BSDF, and all that it holds, to one surface. */
export function readFinish(build: Build, bsdf: Plugin): Promise<Finish> {
  return build.once('bsdf', bsdf, async () => {
    const recipe = PLAIN_BSDFS.get(bsdf.type) ?? LAYERED_BSDFS.get(bsdf.type);
    if (!recipe) {
      build.warn(bsdf, 'is not supported, and is replaced by matte grey');
      return {};
    }
    const finish = await recipe(build, bsdf);
    build.warnOfUnread(bsdf);
    return finish;
  });
}
