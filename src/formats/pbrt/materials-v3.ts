import { type Conductor, namedConductor } from '../spectra/conductors.ts';
import {
  burleyFacets,
  burleySheen,
  burleySpecular,
  diffuseSheet,
  isBlack,
  type MaterialReader,
  type Recipe,
  type Surface,
  tintedGlass,
  tintedSpecular,
} from './surface.ts';
import { combine, constant, isColored, multiplyValues, toNumber } from './values.ts';

/** v3's fitted polynomial in the logarithm. */
export function toAlpha(roughness: number): number {
  const x = Math.log(Math.max(roughness, 1e-3));
  return 1.62142 + x * (0.819955 + x * (0.1734 + x * (0.0171201 + x * 0.000640711)));
}

/** What a dielectric of index 1.5 reflects at normal incidence. */
const DEFAULT_REFLECTANCE = 0.04;

async function uber(read: MaterialReader): Promise<Surface> {
  const [diffuse, glossy, mirrored, transmitted, opacity] = await Promise.all([
    read.color('Kd', 0.25),
    read.color('Ks', 0.25),
    read.color('Kr', 0),
    read.color('Kt', 0),
    read.color('opacity', 1),
  ]);
  const facets = await read.facets(toAlpha, 0.1);
  const surface: Surface = { baseColor: diffuse, opacity, ior: await read.ior(1.5, 'eta', 'index') };
  if (isColored(opacity)) read.approximate('with one "opacity" for all colours');
  if (isBlack(diffuse) && isBlack(glossy) && !isBlack(transmitted)) {
    return { ...surface, ...tintedGlass(read.build, mirrored, transmitted), roughness: constant(0) };
  }
  if (isBlack(glossy)) {
    Object.assign(surface, tintedSpecular(mirrored), { roughness: constant(isBlack(mirrored) ? 1 : 0) });
  } else {
    Object.assign(surface, tintedSpecular(glossy), facets, { clearcoat: mirrored });
    if (!isBlack(mirrored)) surface.clearcoatIor = surface.ior;
    if (isColored(mirrored)) read.approximate('with a colourless "Kr"');
  }
  if (isBlack(transmitted)) return surface;
  read.approximate('as smooth glass mixed with a diffuse surface of the same colour');
  const { build } = read;
  const shares = [diffuse, transmitted].map((value) => toNumber(build, value));
  return {
    ...surface,
    baseColor: combine(build, [diffuse, transmitted], (a, b) => Math.min(1, a + b)),
    transmission: combine(build, shares, (a, b) => b / (a + b)),
    roughness: constant(0),
    anisotropy: undefined,
  };
}

async function disney(read: MaterialReader): Promise<Surface> {
  const gloss = await read.number('clearcoatgloss', 1);
  const baseColor = await read.color('color', 0.5);
  const thin = read.statement.bool('thin', false);
  const [roughness, anisotropic] = [await read.number('roughness', 0.5), await read.number('anisotropic', 0)];
  const passed = multiplyValues(read.build, await read.number('difftrans', 1), constant(0.5));
  if (!isBlack(anisotropic) && (roughness.map || anisotropic.map))
    read.approximate('with one roughness for both directions');
  return {
    baseColor,
    metallic: await read.number('metallic', 0),
    ...burleyFacets(roughness, anisotropic),
    ...burleySheen(read.build, await read.number('sheen', 0), await read.number('sheentint', 0.5), baseColor),
    ...(thin && { diffuseTransmission: passed, diffuseTransmissionColor: baseColor }),
    ...burleySpecular(read.build, await read.number('speculartint', 0), baseColor),
    ior: await read.ior(1.5, 'eta'),
    transmission: await read.number('spectrans', 0),
    thin,
    // Burley's coat has a quarter of the strength, and an α from 0.1 to 0.001.
    clearcoat: multiplyValues(read.build, await read.number('clearcoat', 0), constant(0.25)),
    clearcoatRoughness: combine(read.build, [gloss], (t) => Math.sqrt(0.1 - 0.099 * t)),
  };
}

async function translucent(read: MaterialReader): Promise<Surface> {
  const [diffuse, reflect, transmit] = await Promise.all([
    read.color('Kd', 0.25),
    read.color('reflect', 0.5),
    read.color('transmit', 0.5),
  ]);
  const { build } = read;
  const [glossy, facets] = [await read.color('Ks', 0.25), await read.facets(toAlpha, 0.1)];
  if (!isBlack(glossy) && !isBlack(transmit)) read.approximate('without the gloss of the light that passes');
  return {
    ...diffuseSheet(build, multiplyValues(build, diffuse, reflect), multiplyValues(build, diffuse, transmit)),
    ...tintedSpecular(multiplyValues(build, glossy, reflect)),
    ...facets,
  };
}

export const V3_MATERIALS = new Map(
  Object.entries<Recipe>({
    matte: async (read) => ({ baseColor: await read.color('Kd', 0.5) }),
    plastic: async (read) => ({
      baseColor: await read.color('Kd', 0.25),
      ...(await read.facets(toAlpha, 0.1)),
      ...tintedSpecular(await read.color('Ks', 0.25)),
    }),
    // Here Ks is the reflectance at normal incidence itself.
    substrate: async (read) => {
      const reflectance = await read.color('Ks', 0.5);
      return {
        baseColor: await read.color('Kd', 0.5),
        ...(await read.facets(toAlpha, 0.1)),
        specular: constant(1),
        specularColor: multiplyValues(read.build, reflectance, constant(1 / DEFAULT_REFLECTANCE)),
      };
    },
    metal: async (read) => ({
      baseColor: await read.metalColor(namedConductor('Cu') as Conductor),
      metallic: constant(1),
      ...(await read.facets(toAlpha, 0.01)),
    }),
    mirror: async (read) => ({ baseColor: await read.color('Kr', 0.9), metallic: constant(1), roughness: constant(0) }),
    glass: async (read) => ({
      ...tintedGlass(read.build, await read.color('Kr', 1), await read.color('Kt', 1)),
      ior: await read.ior(1.5, 'eta', 'index'),
      ...(await read.facets((roughness) => (roughness > 0 ? toAlpha(roughness) : 0), 0)),
    }),
    uber,
    disney,
    translucent,
  }),
);
