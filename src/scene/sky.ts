import type { Texture } from './material.ts';
import { add, dot, normalize, type Rgb, scale, type Vec3 } from './math.ts';
import type { DirectionalLight, Environment } from './scene.ts';

export interface SunAndSkyOptions {
  /** Toward the sun, with +Y up. Below the horizon it gives night: no light at all. */
  sunDirection: Vec3;
  /** Haze, from 2 for the clearest air to 10. Default 3. */
  turbidity?: number;
  /** Of the sunlit ground that fills the lower half of the map. Default 0.3. */
  groundAlbedo?: number;
  /** The luminance in cd/m² that a radiance of 1 stands for. By default white paper at noon is near 1. */
  unit?: number;
  /** The sun's `angularDiameter`. */
  sunSize?: number;
}

/** Above the atmosphere, in lux. */
const SOLAR_ILLUMINANCE = 128_000;
/** Stand-ins for red, green and blue, in micrometres, and what a centimetre of ozone absorbs at each. */
const WAVELENGTHS: Rgb = [0.61, 0.55, 0.465];
const OZONE: Rgb = [0.12, 0.085, 0.008];

/** Perez's five coefficients for Y, x and y, each as a slope in the turbidity and a constant (Preetham, A.2). */
const PEREZ = [
  [0.1787, -1.463, -0.3554, 0.4275, -0.0227, 5.3251, 0.1206, -2.5771, -0.067, 0.3703],
  [-0.0193, -0.2592, -0.0665, 0.0008, -0.0004, 0.2125, -0.0641, -0.8989, -0.0033, 0.0452],
  [-0.0167, -0.2608, -0.095, 0.0092, -0.0079, 0.2102, -0.0441, -1.6537, -0.0109, 0.0529],
];

/** The zenith's x and y: cubics in the sun's angle that multiply T², T and 1. */
const ZENITH_CHROMATICITY = [
  [0.00166, -0.00375, 0.00209, 0, -0.02903, 0.06377, -0.03202, 0.00394, 0.11693, -0.21196, 0.06052, 0.25886],
  [0.00275, -0.0061, 0.00317, 0, -0.04214, 0.0897, -0.04153, 0.00516, 0.15346, -0.26756, 0.0667, 0.26688],
];

const mix = (from: Rgb, to: Rgb, share: number): Rgb => add(scale(from, 1 - share), scale(to, share));

/** The centre and size of a texel in a latitude-longitude map that is twice as wide as high. */
export function skyTexel(height: number, texel: number): { direction: Vec3; solidAngle: number } {
  const width = 2 * height;
  const polar = (Math.PI * (Math.floor(texel / width) + 0.5)) / height;
  const azimuth = 2 * Math.PI * (((texel % width) + 0.5) / width - 0.5);
  const ring = Math.sin(polar);
  const direction: Vec3 = [ring * Math.cos(azimuth), Math.cos(polar), ring * Math.sin(azimuth)];
  return { direction, solidAngle: ring * (Math.PI / height) ** 2 };
}

/** A latitude-longitude map of a function of direction. The top row is painted first. */
function paint(height: number, radiance: (direction: Vec3, solidAngle: number) => Rgb): Texture {
  const width = 2 * height;
  const data = new Float32Array(4 * width * height).fill(1);
  for (let texel = 0; texel < width * height; texel++) {
    const { direction, solidAngle } = skyTexel(height, texel);
    data.set(radiance(direction, solidAngle), 4 * texel);
  }
  return { name: 'sky', width, height, data, srgb: false };
}

/** Soft daylight with no sun, +Y up, and a mean radiance near 1. One side is brighter, so that shapes read. */
export function defaultSky(): Environment {
  const brightest = normalize([-0.5, 0.7, 0.5]);
  const map = paint(32, (direction) => {
    const up = direction[1];
    const horizon: Rgb = [1.08, 1.08, 1.1];
    const base = up > 0 ? mix(horizon, [0.9, 1.02, 1.24], up) : mix([0.5, 0.48, 0.45], horizon, Math.exp(6 * up));
    return add(base, scale([1.9, 1.75, 1.5], Math.exp(7 * (dot(direction, brightest) - 1))));
  });
  return { radiance: [1, 1, 1], map };
}

function xyYToRgb(x: number, y: number, luminance: number): Rgb {
  const xyz = scale([x, y, 1 - x - y], luminance / y);
  const rows: Vec3[] = [
    [3.24097, -1.537383, -0.498611],
    [-0.969244, 1.875968, 0.041555],
    [0.05563, -0.203977, 1.056972],
  ];
  return rows.map((row) => Math.max(0, dot(row, xyz))) as Rgb;
}

/** The clear sky of Preetham, Shirley and Smits (1999), in cd/m². */
function skyModel(toSun: Vec3, turbidity: number): (direction: Vec3) => Rgb {
  const sunAngle = Math.acos(toSun[1]);
  const chi = (4 / 9 - turbidity / 120) * (Math.PI - 2 * sunAngle);
  const zenith = [
    1000 * ((4.0453 * turbidity - 4.971) * Math.tan(chi) - 0.2155 * turbidity + 2.4192),
    ...ZENITH_CHROMATICITY.map((terms) =>
      terms.reduce((sum, term, i) => sum + term * turbidity ** (2 - (i >> 2)) * sunAngle ** (3 - (i & 3)), 0),
    ),
  ];
  const [luminance, x, y] = PEREZ.map((terms, k) => {
    const [a, b, c, d, e] = [0, 2, 4, 6, 8].map((i) => terms[i] * turbidity + terms[i + 1]);
    const perez = (up: number, fromSun: number): number =>
      (1 + a * Math.exp(b / up)) * (1 + c * Math.exp(d * fromSun) + e * Math.cos(fromSun) ** 2);
    const factor = zenith[k] / perez(1, sunAngle);
    return (up: number, fromSun: number): number => factor * perez(up, fromSun);
  });
  return (direction) => {
    const [up, fromSun] = [direction[1], Math.acos(Math.max(-1, Math.min(1, dot(direction, toSun))))];
    return xyYToRgb(x(up, fromSun), y(up, fromSun), luminance(up, fromSun));
  };
}

/** What air, haze and ozone leave of the sun, in lux (Preetham, A.1). */
function sunIlluminance(toSun: Vec3, turbidity: number): Rgb {
  const airMass = 1 / (toSun[1] + 0.15 * (93.885 - (180 / Math.PI) * Math.acos(toSun[1])) ** -1.253);
  const haze = 0.04608 * turbidity - 0.04586;
  const depths = WAVELENGTHS.map((at, k) => 0.008735 * at ** -4.08 + haze * at ** -1.3 + 0.35 * OZONE[k]);
  return depths.map((depth) => SOLAR_ILLUMINANCE * Math.exp(-airMass * depth)) as Rgb;
}

/** A clear sky with +Y up, and the sun that goes with it. The map does not hold the sun's disc. */
export function sunAndSky(options: SunAndSkyOptions): { environment: Environment; sun: DirectionalLight } {
  const { groundAlbedo = 0.3, unit = 35_000 } = options;
  const turbidity = Math.max(2, Math.min(10, options.turbidity ?? 3));
  const toSun = normalize(options.sunDirection);
  toSun[1] = Math.min(1, toSun[1]);
  const sun: DirectionalLight = {
    type: 'directional',
    name: 'sun',
    direction: scale(toSun, -1),
    irradiance: [0, 0, 0],
    ...(options.sunSize && { angularDiameter: options.sunSize }),
  };
  if (!(toSun[1] >= 0)) return { environment: { radiance: [0, 0, 0] }, sun };

  sun.irradiance = scale(sunIlluminance(toSun, turbidity), 1 / unit);
  const sky = skyModel(toSun, turbidity);
  let onGround = scale(sun.irradiance, toSun[1]);
  const map = paint(128, (direction, solidAngle) => {
    if (direction[1] < 0) return scale(onGround, groundAlbedo / Math.PI);
    const radiance = scale(sky(direction), 1 / unit);
    onGround = add(onGround, scale(radiance, direction[1] * solidAngle));
    return radiance;
  });
  return { environment: { radiance: [1, 1, 1], map }, sun };
}
