import { applyCurve, type Curve, tabulate } from './curve.ts';

export const TONE_MAPPINGS = ['agx', 'aces', 'neutral', 'linear'] as const;
export type ToneMapping = (typeof TONE_MAPPINGS)[number];
export const DEFAULT_TONE_MAPPING: ToneMapping = 'aces';

/** Row by row. */
type Matrix = readonly number[];

const product = (a: Matrix, b: Matrix): Matrix =>
  a.map((_, i) => [0, 1, 2].reduce((sum, k) => sum + a[i - (i % 3) + k] * b[3 * k + (i % 3)], 0));

function mix(rgb: Float32Array, m: Matrix): void {
  for (let i = 0; i < rgb.length; i += 3) {
    const red = rgb[i];
    const green = rgb[i + 1];
    const blue = rgb[i + 2];
    rgb[i] = m[0] * red + m[1] * green + m[2] * blue;
    rgb[i + 1] = m[3] * red + m[4] * green + m[5] * blue;
    rgb[i + 2] = m[6] * red + m[7] * green + m[8] * blue;
  }
}

const ACES_IN: Matrix = [0.59719, 0.35458, 0.04823, 0.076, 0.90834, 0.01566, 0.0284, 0.13383, 0.83777];
const ACES_OUT: Matrix = [1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602];

/** Stephen Hill's fit of the ACES 1 rendering and output transforms, brightened by 1/0.6 as in three.js. */
function aces(rgb: Float32Array): void {
  mix(rgb, ACES_IN);
  for (let i = 0; i < rgb.length; i++) {
    const x = rgb[i] * (1 / 0.6);
    rgb[i] = (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081);
  }
  mix(rgb, ACES_OUT);
}

const TO_REC2020: Matrix = [0.6274, 0.3293, 0.0433, 0.0691, 0.9195, 0.0113, 0.0164, 0.088, 0.8956];
const FROM_REC2020: Matrix = [1.6605, -0.5876, -0.0728, -0.1246, 1.1329, -0.0083, -0.0182, -0.1006, 1.1187];
const AGX_INSET: Matrix = [0.856627, 0.095121, 0.048252, 0.137319, 0.761242, 0.101439, 0.111898, 0.076799, 0.811302];
const AGX_OUTSET: Matrix = [
  1.127101, -0.110607, -0.016494, -0.14133, 1.157824, -0.016494, -0.14133, -0.110607, 1.251936,
];
const AGX_IN = product(AGX_INSET, TO_REC2020);
const AGX_STOPS = 16.5;
const AGX_WHITE = 0.18 * 2 ** 6.5;
/** Benjamin Wrensch's polynomial for the AgX sigmoid, highest power first. */
const AGX_SIGMOID = [15.5, -40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232];
let agxCurves: { sigmoid: Curve; display: Curve } | undefined;

/** Troy Sobotka's AgX, with the Rec. 2020 primaries of Blender, Filament and three.js. */
function agx(rgb: Float32Array): void {
  agxCurves ??= {
    sigmoid: tabulate((x) => {
      const t = Math.min(Math.max(1 + Math.log2(x / AGX_WHITE) / AGX_STOPS, 0), 1);
      return AGX_SIGMOID.reduce((sum, coefficient) => sum * t + coefficient);
    }),
    display: tabulate((x) => Math.min(x, 2) ** 2.2),
  };
  mix(rgb, AGX_IN);
  applyCurve(rgb, agxCurves.sigmoid);
  mix(rgb, AGX_OUTSET);
  applyCurve(rgb, agxCurves.display);
  mix(rgb, FROM_REC2020);
}

/** Khronos PBR Neutral, in the symbols of its specification. */
function neutral(rgb: Float32Array): void {
  const F90 = 0.04;
  const Ks = 0.8 - F90;
  const Kd = 0.15;
  for (let i = 0; i < rgb.length; i += 3) {
    const x = Math.min(rgb[i], rgb[i + 1], rgb[i + 2]);
    const f = x <= 2 * F90 ? x - (x * x) / (4 * F90) : F90;
    const p = Math.max(rgb[i], rgb[i + 1], rgb[i + 2]) - f;
    let gain = 1;
    let white = 0;
    if (p > Ks) {
      const pn = 1 - ((1 - Ks) * (1 - Ks)) / (p + 1 - 2 * Ks);
      const g = 1 / (Kd * (p - pn) + 1);
      gain = (pn / p) * g;
      white = pn * (1 - g);
    }
    for (let c = i; c < i + 3; c++) rgb[c] = (rgb[c] - f) * gain + white;
  }
}

/** Maps exposed, non-negative RGB triples to linear display values in place. The caller clips them to [0, 1]. */
export function toneMap(rgb: Float32Array, toneMapping: ToneMapping): void {
  if (toneMapping === 'aces') aces(rgb);
  else if (toneMapping === 'agx') agx(rgb);
  else if (toneMapping === 'neutral') neutral(rgb);
}
