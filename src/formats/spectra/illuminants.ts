import type { Rgb } from '../../scene/math.ts';
import { xyzToRgb } from './spectrum.ts';

/** CIE 1931 x and y. */
const CHROMATICITIES: Record<string, [number, number]> = {
  a: [0.44757, 0.40745],
  d50: [0.34567, 0.3585],
  acesd60: [0.32168, 0.33767],
  d65: [0.3127, 0.329],
  f1: [0.3131, 0.33727],
  f2: [0.37208, 0.37529],
  f3: [0.4091, 0.3943],
  f4: [0.44018, 0.40329],
  f5: [0.31379, 0.34531],
  f6: [0.3779, 0.38835],
  f7: [0.31292, 0.32933],
  f8: [0.34588, 0.35875],
  f9: [0.37417, 0.37281],
  f10: [0.34609, 0.35986],
  f11: [0.38052, 0.37713],
  f12: [0.43695, 0.40441],
};

/** A standard illuminant such as "A", "D65" or "F11", at luminance 1. */
export function namedIlluminant(name: string): Rgb | undefined {
  const key = name.toLowerCase();
  if (!Object.hasOwn(CHROMATICITIES, key)) return undefined;
  const [x, y] = CHROMATICITIES[key];
  return xyzToRgb([x / y, 1, (1 - x - y) / y]);
}
