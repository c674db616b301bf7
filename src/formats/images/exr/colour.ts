import { fromAxes, invert, type Mat4, multiply, scaling, transformVector, type Vec3 } from '../../../scene/math.ts';
import type { Channel } from './header.ts';

const REC709 = [0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329];

export interface ColourChannels {
  /** What goes into red, green, blue and alpha. Luminance-chroma files put RY, Y and BY in the first three. */
  sources: (Channel | undefined)[];
  isLuminanceChroma: boolean;
}

/** Takes the unnamed layer if it has colour, then a main pass, then any layer with colour, then a lone channel. */
export function chooseChannels(channels: Channel[]): ColourChannels {
  const byName = new Map(channels.map((channel) => [channel.name.toUpperCase(), channel]));
  const layers = [...byName.keys()].map((name) => name.slice(0, name.lastIndexOf('.') + 1));
  for (const layer of new Set(['', ...layers.filter((name) => /COMBINED|BEAUTY|RGBA/.test(name)), ...layers])) {
    const [r, g, b, a, y, ry, by] = ['R', 'G', 'B', 'A', 'Y', 'RY', 'BY'].map((name) => byName.get(layer + name));
    if (r && g) return { sources: [r, g, b, a], isLuminanceChroma: false };
    if (y && ry && by) return { sources: [ry, y, by, a], isLuminanceChroma: true };
    if (y && !byName.has(`${layer}X`)) return { sources: [y, y, y, a], isLuminanceChroma: false };
  }
  if (channels.length === 1) return { sources: [channels[0], channels[0], channels[0]], isLuminanceChroma: false };
  const names = channels.slice(0, 8).map(({ name }) => name);
  throw new Error(`none of its channels (${names.join(', ')}) is colour or luminance`);
}

function rgbToXyz(chromaticities: number[]): Mat4 {
  const [red, green, blue, white] = [0, 2, 4, 6].map((i): Vec3 => {
    const [x, y] = chromaticities.slice(i, i + 2);
    return [x, y, 1 - x - y];
  });
  const primaries = fromAxes(red, green, blue);
  const inverse = invert(primaries);
  if (!inverse || !(white[1] > 0)) throw new Error('its chromaticities span no colour space');
  const weights = transformVector(inverse, [white[0] / white[1], 1, white[2] / white[1]]);
  return multiply(primaries, scaling(weights));
}

/** RY and BY are (R − Y)/Y and (B − Y)/Y. */
export function luminanceChromaToRgb(rgba: Float32Array, chromaticities = REC709): void {
  const toXyz = rgbToXyz(chromaticities);
  for (let i = 0; i < rgba.length; i += 4) {
    const y = rgba[i + 1];
    rgba[i] = (rgba[i] + 1) * y;
    rgba[i + 2] = (rgba[i + 2] + 1) * y;
    rgba[i + 1] = (y - rgba[i] * toXyz[1] - rgba[i + 2] * toXyz[9]) / toXyz[5];
  }
}

/** Through XYZ, with no adaptation of the white point. */
export function convertToRec709(rgba: Float32Array, chromaticities: number[]): void {
  if (chromaticities.every((value, i) => Math.abs(value - REC709[i]) < 1e-3)) return;
  const m = multiply(invert(rgbToXyz(REC709)) as Mat4, rgbToXyz(chromaticities));
  for (let i = 0; i < rgba.length; i += 4) {
    const red = rgba[i];
    const green = rgba[i + 1];
    const blue = rgba[i + 2];
    for (let c = 0; c < 3; c++) rgba[i + c] = m[c] * red + m[4 + c] * green + m[8 + c] * blue;
  }
}
