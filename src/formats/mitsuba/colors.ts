import { srgbToLinear } from '../../film/srgb.ts';
import { type Rgb, scale } from '../../scene/math.ts';
import { grey } from '../pbrt/colors.ts';
import { blackbody, emissionToRgb, reflectanceToRgb, sampledSpectrum } from '../spectra/spectrum.ts';
import { decodeText } from '../text.ts';
import type { Build } from './build.ts';
import { numberOf, numbersOf, parseNumbers, vectorOf } from './numbers.ts';
import type { Plugin } from './plugin.ts';
import { type Element, errorAt } from './xml.ts';

/** Mitsuba 0.x leaves a reflectance with the pink of equal-energy light, and later versions take that out. */
function fromSamples(build: Build, element: Element, pairs: number[], emitted: boolean): Rgb {
  if (pairs.length < 4 || pairs.length % 2 === 1) {
    throw errorAt(element, 'a spectrum needs two or more pairs of wavelength and value');
  }
  return (emitted || build.legacy ? emissionToRgb : reflectanceToRgb)(sampledSpectrum(pairs));
}

function readTriple(element: Element): Rgb {
  const hex = /^#([0-9a-f]{2})([0-9a-f]{2})([0-9a-f]{2})$/i.exec(element.attributes.value?.trim() ?? '');
  if (hex) return hex.slice(1).map((digits) => Number.parseInt(digits, 16) / 255) as Rgb;
  const [r, g = r, b = r] = numbersOf(element, 'value', 1, 3);
  return [r, g, b];
}

async function readSpectrum(build: Build, element: Element, emitted: boolean): Promise<Rgb | undefined> {
  const { filename, value = '' } = element.attributes;
  if (filename === undefined && !value.includes(':')) return readTriple(element);
  const file = filename === undefined ? undefined : await build.context.read(filename, build.path, 'spectrum');
  if (filename !== undefined && !file) return undefined;
  const text = file ? decodeText(file).replace(/#.*/g, '') : value.replaceAll(':', ' ');
  return fromSamples(build, element, parseNumbers(element, text), emitted);
}

/** A colour that is written as a plain value. Undefined if its file is missing. */
export async function readColor(build: Build, element: Element, emitted: boolean): Promise<Rgb | undefined> {
  switch (element.tag) {
    case 'float':
    case 'integer':
    case 'rgb':
      return readTriple(element);
    case 'srgb':
      return readTriple(element).map(srgbToLinear) as Rgb;
    case 'vector':
      return vectorOf(element, 0);
    case 'spectrum':
      return readSpectrum(build, element, emitted);
    case 'blackbody': {
      const [kelvin = 0] = parseNumbers(element, element.attributes.temperature?.replace(/k\s*$/i, '') ?? '');
      return scale(emissionToRgb(blackbody(kelvin)), numberOf(element, 'scale', 1));
    }
    default:
      throw errorAt(element, `a colour is needed here, not <${element.tag}>`);
  }
}

/** The colour of one of the spectrum plugins of Mitsuba 2 and 3. Undefined for any other plugin. */
export async function readSpectrumPlugin(build: Build, plugin: Plugin, emitted: boolean): Promise<Rgb | undefined> {
  const list = (name: string): number[] => parseNumbers(plugin.element, plugin.string(name) ?? '');
  switch (plugin.type) {
    case 'uniform':
      return grey(plugin.number('value', 1));
    case 'd65':
    case 'srgb':
    case 'srgb_d65':
    case 'rgb': {
      const element = plugin.find('color', 'value')?.element;
      return scale((element && (await readColor(build, element, emitted))) ?? grey(1), plugin.number('scale', 1));
    }
    case 'blackbody':
      return emissionToRgb(blackbody(plugin.number('temperature', 0)));
    case 'regular':
    case 'irregular': {
      const [values, wavelengths] = [list('values'), list('wavelengths')];
      const first = plugin.number('wavelength_min', plugin.number('lambda_min', 360));
      const last = plugin.number('wavelength_max', plugin.number('lambda_max', 830));
      const at = (i: number): number => wavelengths[i] ?? first + ((last - first) * i) / (values.length - 1);
      return fromSamples(
        build,
        plugin.element,
        values.flatMap((value, i) => [at(i), value]),
        emitted,
      );
    }
    default:
      return undefined;
  }
}
