import { type Conductor, namedConductor } from '../spectra/conductors.ts';
import { whiteBalance } from '../spectra/spectrum.ts';
import { toAlpha as toAlphaV3 } from './materials-v3.ts';
import { diffuseSheet, type MaterialReader, type Recipe, type Surface } from './surface.ts';
import { combine, constant, multiplyValues } from './values.ts';

const toAlpha = Math.sqrt;

async function conductor(read: MaterialReader, prefix: string, outsideIor: number): Promise<Surface> {
  const { eta, k } = namedConductor('Cu') as Conductor;
  const copper = { eta: whiteBalance(eta), k: whiteBalance(k) };
  return {
    baseColor: (await read.optionalColor('reflectance')) ?? (await read.metalColor(copper, prefix, outsideIor)),
    metallic: constant(1),
    ...(await read.facets(toAlpha, 0, prefix)),
  };
}

async function glass(read: MaterialReader): Promise<Surface> {
  return { baseColor: constant(1), specular: constant(1), transmission: constant(1), ior: await read.ior(1.5, 'eta') };
}

/** Either version's, and v3's "kdsubsurface". */
async function subsurface(read: MaterialReader): Promise<Surface> {
  read.approximate('as an opaque, glossy surface');
  const [absorbed, scattered] = [await read.optionalColor('sigma_a'), await read.optionalColor('sigma_s')];
  // Van de Hulst's reflectance of a deep medium, from its single-scattering albedo.
  const deepAlbedo = (a: number, s: number): number => {
    const root = Math.sqrt(a / (a + s));
    return ((1 - root) * (1 - 0.139 * root)) / (1 + 1.17 * root);
  };
  const medium = absorbed && scattered && combine(read.build, [absorbed, scattered], deepAlbedo);
  const remap = read.build.version === 3 ? (roughness: number) => roughness && toAlphaV3(roughness) : toAlpha;
  return {
    baseColor: (await read.optionalColor('reflectance', 'Kd')) ?? medium ?? constant(0.8),
    specular: constant(1),
    ior: await read.ior(1.33, 'eta'),
    ...(await read.facets(remap, 0)),
  };
}

async function hair(read: MaterialReader): Promise<Surface> {
  read.approximate('as an opaque, glossy surface');
  const baseColor = (await read.optionalColor('reflectance', 'color')) ?? { factor: [0.12, 0.06, 0.03] };
  return { baseColor, specular: constant(1), roughness: constant(0.5) };
}

export const V4_MATERIALS = new Map(
  Object.entries<Recipe>({
    diffuse: async (read) => ({ baseColor: await read.color('reflectance', 0.5) }),
    coateddiffuse: async (read) => ({
      baseColor: await read.color('reflectance', 0.5),
      specular: constant(1),
      varnished: true,
      ior: await read.ior(1.5, 'eta'),
      ...(await read.facets(toAlpha, 0)),
    }),
    conductor: (read) => conductor(read, '', 1),
    coatedconductor: async (read) => ({
      ...(await conductor(read, 'conductor.', await read.ior(1.5, 'interface.eta'))),
      clearcoat: constant(1),
      clearcoatIor: await read.ior(1.5, 'interface.eta'),
      clearcoatRoughness: (await read.facets(toAlpha, 0, 'interface.')).roughness,
    }),
    dielectric: async (read) => ({
      ...(await glass(read)),
      ...(await read.facets(toAlpha, 0)),
      dispersion: (await read.dispersion('eta')) || undefined,
    }),
    thindielectric: async (read) => ({ ...(await glass(read)), roughness: constant(0), thin: true }),
    diffusetransmission: async (read) => {
      const gain = await read.number('scale', 1);
      const side = async (name: string) => multiplyValues(read.build, await read.color(name, 0.25), gain);
      return diffuseSheet(read.build, await side('reflectance'), await side('transmittance'));
    },
    subsurface,
    kdsubsurface: subsurface,
    hair,
  }),
);
