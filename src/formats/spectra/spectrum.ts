import { add, type Rgb, scale, type Vec3 } from '../../scene/math.ts';

/** A value for each wavelength, in nanometres. */
export type Spectrum = (wavelength: number) => number;

const [SHORTEST, LONGEST] = [360, 830];

/** The CIE 1931 observer, by the multi-lobe Gaussian fit of Wyman, Sloan and Shirley (2013). */
function observer(wavelength: number): Vec3 {
  const lobe = (centre: number, below: number, above: number): number =>
    Math.exp(-0.5 * ((wavelength - centre) * (wavelength < centre ? below : above)) ** 2);
  return [
    0.362 * lobe(442, 0.0624, 0.0374) + 1.056 * lobe(599.8, 0.0264, 0.0323) - 0.065 * lobe(501.1, 0.049, 0.0382),
    0.821 * lobe(568.8, 0.0213, 0.0247) + 0.286 * lobe(530.9, 0.0613, 0.0322),
    1.217 * lobe(437, 0.0845, 0.0278) + 0.681 * lobe(459, 0.0385, 0.0725),
  ];
}

const OBSERVER = Array.from({ length: LONGEST - SHORTEST + 1 }, (_, i) => observer(SHORTEST + i));
/** The three curves have equal areas by definition, and the fits only nearly, so each is divided by its own. */
const AREAS = OBSERVER.reduce(add);

/** Colours outside Rec. 709 have negative parts. */
export function xyzToRgb([x, y, z]: Vec3): Rgb {
  return [
    3.24097 * x - 1.537383 * y - 0.498611 * z,
    -0.969244 * x + 1.875968 * y + 0.041555 * z,
    0.05563 * x - 0.203977 * y + 1.056972 * z,
  ];
}

/** The colour of light with this spectrum. A constant 1 has luminance 1, and is a little pink beside D65. */
export function emissionToRgb(spectrum: Spectrum): Rgb {
  const xyz = OBSERVER.reduce((sum, weights, i) => add(sum, scale(weights, spectrum(SHORTEST + i))), [0, 0, 0]);
  return xyzToRgb([xyz[0] / AREAS[0], xyz[1] / AREAS[1], xyz[2] / AREAS[2]]);
}

const EQUAL_ENERGY = emissionToRgb(() => 1);

/** Takes out the tint that `emissionToRgb` gives to a constant spectrum. */
export function whiteBalance(colour: Rgb): Rgb {
  return [colour[0] / EQUAL_ENERGY[0], colour[1] / EQUAL_ENERGY[1], colour[2] / EQUAL_ENERGY[2]];
}

/** The colour of a reflectance, an index of refraction or another ratio. A constant stays grey. */
export const reflectanceToRgb = (spectrum: Spectrum): Rgb => whiteBalance(emissionToRgb(spectrum));

/**
 * Joins samples with straight lines.
 * @param pairs Wavelength, value, wavelength, value and so on, in any order of wavelength.
 * @param outside What holds beyond the first and last samples.
 */
export function sampledSpectrum(pairs: ArrayLike<number>, outside: 'zero' | 'hold' = 'zero'): Spectrum {
  const samples = Array.from({ length: pairs.length >> 1 }, (_, i) => ({ at: pairs[2 * i], value: pairs[2 * i + 1] }));
  samples.sort((a, b) => a.at - b.at);
  return (wavelength) => {
    let [low, high] = [0, samples.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (samples[middle].at < wavelength) low = middle + 1;
      else high = middle;
    }
    const [before, after] = [samples[low - 1], samples[low]];
    if (after?.at === wavelength) return after.value;
    if (!before || !after) return outside === 'hold' ? ((before ?? after)?.value ?? 0) : 0;
    return before.value + ((after.value - before.value) * (wavelength - before.at)) / (after.at - before.at);
  };
}

/** Planck's law, in W/(m²·sr·nm). */
export function blackbody(kelvin: number): Spectrum {
  const [firstConstant, secondConstant] = [1.191042972e20, 1.438776877e7];
  return (wavelength) =>
    kelvin > 0 ? firstConstant / (wavelength ** 5 * Math.expm1(secondConstant / (wavelength * kelvin))) : 0;
}

/** Planck's law scaled to 1 at its peak, which Wien's law locates. */
export function normalizedBlackbody(kelvin: number): Spectrum {
  const radiance = blackbody(kelvin);
  const peak = radiance(2.897771955e6 / kelvin);
  return (wavelength) => (peak > 0 ? radiance(wavelength) / peak : 0);
}
