import { dot, luminance, type Rgb, scale } from '../../scene/math.ts';
import { quote } from '../ply/bytes.ts';
import { LARGEST_NUMBER } from '../ply/repair.ts';
import { namedConductor } from '../spectra/conductors.ts';
import { namedIor } from '../spectra/dielectrics.ts';
import { namedIlluminant } from '../spectra/illuminants.ts';
import { emissionToRgb, normalizedBlackbody, sampledSpectrum, whiteBalance, xyzToRgb } from '../spectra/spectrum.ts';
import type { Build } from './description.ts';
import type { Parameter, Statement } from './statement.ts';

/** The weights of red, green and blue. */
export const LUMINANCE: Rgb = [0.2126, 0.7152, 0.0722];

export const grey = (value: number): Rgb => [value, value, value];
export const mean = (color: Rgb): number => (color[0] + color[1] + color[2]) / 3;
export const product = (a: Rgb, b: Rgb): Rgb => [a[0] * b[0], a[1] * b[1], a[2] * b[2]];

/** Takes negative, huge and undefined parts out of a colour. */
export const clampColor = (color: Rgb, most = LARGEST_NUMBER): Rgb =>
  color.map((value) => (value > 0 ? Math.min(value, most) : 0)) as Rgb;

/** Rows of the matrices to Rec. 709. */
const WIDE_GAMUTS: Partial<Record<string, Rgb[]>> = {
  'dci-p3': [
    [1.2249, -0.2249, 0],
    [-0.0421, 1.0421, 0],
    [-0.0196, -0.0786, 1.0982],
  ],
  rec2020: [
    [1.6605, -0.5876, -0.0729],
    [-0.1246, 1.1329, -0.0083],
    [-0.0182, -0.1006, 1.1188],
  ],
  'aces2065-1': [
    [2.5217, -1.1341, -0.3876],
    [-0.2765, 1.3727, -0.0962],
    [-0.0154, -0.153, 1.1684],
  ],
};

export const isColorSpace = (name: string): boolean => name === 'srgb' || Object.hasOwn(WIDE_GAMUTS, name);

/** v4's built-in spectra. */
function namedSpectrum(name: string): Rgb | undefined {
  const [, family, member, part] = /^(metal|glass|stdillum|illum)-(\w+)(?:-(eta|k))?$/.exec(name) ?? [];
  if (family === 'metal') {
    const conductor = part ? namedConductor(member) : undefined;
    return conductor && whiteBalance(conductor[part as 'eta' | 'k']);
  }
  if (family !== 'glass') return family ? namedIlluminant(member) : undefined;
  const ior = namedIor(name);
  return ior ? grey(ior) : undefined;
}

export const isNamedSpectrum = (name: string): boolean => namedSpectrum(name) !== undefined;

/** What is left as a name is built in, or a file that was not found: "spds/Au.k.spd" still says what it holds. */
function spectrumByName(build: Build, statement: Statement, name: string): Rgb | undefined {
  const builtIn = namedSpectrum(name);
  if (builtIn) return builtIn;
  const [, metal, part] = /(?:^|[\\/])([^\\/.]+)\.(eta|k)\.spd$/.exec(name) ?? [];
  const color = metal ? namedSpectrum(`metal-${metal}-${part}`) : undefined;
  build.warn(statement, `uses ${color ? 'a built-in spectrum' : 'its default'} in place of ${quote(name)}`);
  return color;
}

/**
 * A colour parameter in any of its spellings. v4 scales every emitted spectrum to luminance 1; v3 takes spectra as
 * they are, a blackbody with its peak at the given scale, and tints a flat one just as its RGB build does.
 */
export function readColor(build: Build, statement: Statement, parameter: Parameter, emitted: boolean): Rgb | undefined {
  const { type, strings } = parameter;
  if (type === 'rgb' || type === 'color' || type === 'xyz') {
    const color = statement.finite(parameter, 3).slice(0, 3) as Rgb;
    if (type === 'xyz') return xyzToRgb(color);
    return (WIDE_GAMUTS[statement.colorSpace]?.map((row) => dot(row, color)) as Rgb | undefined) ?? color;
  }
  if (type !== 'spectrum' && type !== 'blackbody') return grey(statement.finite(parameter, 1)[0]);
  if (strings.length > 0) return spectrumByName(build, statement, strings[0]);

  let color: Rgb;
  let strength = 1;
  if (type === 'blackbody') {
    const [kelvin, factor = 1] = statement.finite(parameter, 1);
    color = emissionToRgb(normalizedBlackbody(kelvin));
    strength = factor;
  } else {
    statement.array(parameter, 2);
    color = emissionToRgb(sampledSpectrum(statement.finite(parameter, 2), build.version === 3 ? 'hold' : 'zero'));
  }
  if (build.version === 4 && !emitted) color = whiteBalance(color);
  if (build.version === 4 && emitted && luminance(color) > 0) strength /= luminance(color);
  return scale(color, strength);
}

/** A light's colour times its `scale`, which is a colour in v3 and a number in v4. */
export function emittedColor(build: Build, statement: Statement, name: string): Rgb {
  const [color, factor] = [statement.find(name), statement.find('scale')].map(
    (parameter) => (parameter && readColor(build, statement, parameter, true)) ?? grey(1),
  );
  return clampColor(product(color, factor));
}
