import type { Rgb } from '../scene/math.ts';

/** Björn Ottosson's Oklab, to linear Rec. 709. */
function fromOklab(lightness: number, a: number, b: number): Rgb {
  const l = (lightness + 0.3963377774 * a + 0.2158037573 * b) ** 3;
  const m = (lightness - 0.1055613458 * a - 0.0638541728 * b) ** 3;
  const s = (lightness - 0.0894841775 * a - 1.291485548 * b) ** 3;
  return [
    4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
    -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
    -0.0041960863 * l - 0.7034186147 * m + 1.707614701 * s,
  ];
}

/**
 * A ramp from dark blue (0) through magenta and orange to pale yellow (1), in linear RGB.
 * Perceived lightness rises evenly, so it also reads in grey. Other values are clamped; NaN counts as 0.
 */
export function falseColour(t: number): Rgb {
  const along = t > 0 ? Math.min(t, 1) : 0;
  const hue = -1.5 + 3.4 * along;
  const chroma = 0.09 + 0.08 * Math.sin(Math.PI * along);
  const rgb = fromOklab(0.2 + 0.76 * along, chroma * Math.cos(hue), chroma * Math.sin(hue));
  return rgb.map((value) => Math.min(Math.max(value, 0), 1)) as Rgb;
}
