import type { Rgb } from '../../scene/math.ts';
import { emissionToRgb, sampledSpectrum } from './spectrum.ts';

/** A complex index of refraction, η + ik, for each channel. */
export interface Conductor {
  eta: Rgb;
  k: Rgb;
}

// biome-ignore-start lint/suspicious/noApproximativeNumericConstant: these are measurements
/** η, then k: the measured spectra that Mitsuba ships, reduced to RGB without white balance, as Tungsten lists them. */
const MEASURED: Record<string, number[]> = {
  'a-c': [2.944, 2.227, 1.968, 0.887, 0.799, 0.815],
  ag: [0.155, 0.117, 0.138, 4.828, 3.122, 2.147],
  al: [1.657, 0.88, 0.521, 9.224, 6.269, 4.837],
  alas: [3.605, 3.233, 2.218, 0.001, 0, 0.007],
  alsb: [0, 4.143, 4.67, 0, 0.094, 1.301],
  au: [0.143, 0.375, 1.442, 3.983, 2.386, 1.603],
  be: [4.185, 3.185, 2.784, 3.835, 3.01, 2.869],
  cr: [4.37, 2.917, 1.655, 5.206, 4.231, 3.755],
  csi: [2.145, 1.702, 1.662, 0, 0, 0],
  cu: [0.2, 0.924, 1.102, 3.913, 2.453, 2.142],
  cu2o: [3.549, 2.952, 2.737, 0.113, 0.195, 0.6],
  cuo: [3.245, 2.45, 2.197, 0.52, 0.571, 0.717],
  'd-c': [2.711, 2.319, 2.229, 0, 0, 0],
  hg: [2.399, 1.44, 0.91, 6.328, 4.372, 3.422],
  hgte: [4.779, 3.231, 2.66, 1.632, 1.581, 1.73],
  ir: [3.086, 2.082, 1.618, 5.592, 4.067, 3.267],
  k: [0.064, 0.046, 0.038, 2.104, 1.349, 0.913],
  li: [0.266, 0.196, 0.221, 3.54, 2.311, 1.669],
  mgo: [2.09, 1.651, 1.595, 0, 0, 0],
  mo: [4.484, 3.526, 2.776, 4.111, 3.421, 3.151],
  na: [0.06, 0.056, 0.062, 3.179, 2.112, 1.579],
  nb: [3.42, 2.79, 2.396, 3.441, 2.738, 2.58],
  ni: [2.367, 1.663, 1.467, 4.499, 3.05, 2.345],
  rh: [2.586, 1.86, 1.554, 6.782, 4.703, 3.976],
  se: [4.059, 2.843, 2.821, 0.754, 0.638, 0.522],
  'se-e': [5.724, 4.165, 4.082, 0.871, 1.105, 1.565],
  sic: [3.172, 2.526, 2.479, 0, 0, 0],
  snte: [4.525, 1.981, 1.282, 0, 0, 0],
  ta: [2.063, 2.393, 2.628, 2.408, 1.741, 1.947],
  te: [7.391, 4.482, 2.637, 3.256, 3.527, 3.292],
  'te-e': [7.509, 4.296, 2.37, 5.584, 4.948, 3.998],
  thf4: [1.831, 1.442, 1.388, 0, 0, 0],
  tic: [3.7, 2.837, 2.582, 3.266, 2.352, 2.173],
  tin: [1.649, 1.15, 1.38, 3.369, 1.944, 1.102],
  tio2: [3.457, 2.802, 2.905, 0, 0, 0],
  'tio2-e': [3.107, 2.513, 2.582, 0, 0, 0],
  v: [4.277, 3.513, 2.761, 3.491, 2.889, 3.112],
  vc: [3.658, 2.753, 2.533, 3.068, 2.199, 1.963],
  vn: [2.866, 2.119, 1.94, 3.032, 2.056, 1.616],
  w: [4.371, 3.3, 2.998, 3.501, 2.605, 2.273],
};
// biome-ignore-end lint/suspicious/noApproximativeNumericConstant: these are measurements

/** Querry's 70/30 brass, coarsely: pairs of wavelength and value. */
const BRASS = {
  eta: [400, 1.445, 450, 1.094, 500, 0.686, 550, 0.527, 600, 0.45, 650, 0.444, 700, 0.446],
  k: [400, 1.805, 450, 1.829, 500, 2.25, 550, 2.765, 600, 3.253, 650, 3.695, 700, 4.106],
};

/** By chemical symbol, such as "Au", "CuZn" or "Ni_palik". Spectral renderers see it after `whiteBalance`. */
export function namedConductor(name: string): Conductor | undefined {
  const key = name.toLowerCase().replace(/_palik$/, '');
  if (key === 'cuzn') {
    return {
      eta: emissionToRgb(sampledSpectrum(BRASS.eta, 'hold')),
      k: emissionToRgb(sampledSpectrum(BRASS.k, 'hold')),
    };
  }
  if (!Object.hasOwn(MEASURED, key)) return undefined;
  return { eta: MEASURED[key].slice(0, 3) as Rgb, k: MEASURED[key].slice(3) as Rgb };
}

/** Fresnel's reflectance at normal incidence, in one channel. */
export function conductorReflectance(eta: number, k: number, outsideIor = 1): number {
  const n = Math.max(0, eta);
  const reflectance = ((n - outsideIor) ** 2 + k * k) / ((n + outsideIor) ** 2 + k * k);
  return Number.isFinite(reflectance) ? reflectance : 1;
}

/** A metal's base colour. */
export function conductorColor({ eta, k }: Conductor, outsideIor = 1): Rgb {
  return eta.map((value, channel) => conductorReflectance(value, k[channel], outsideIor)) as Rgb;
}
