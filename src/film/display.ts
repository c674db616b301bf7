import { paced } from '../pace.ts';
import { OptionError } from '../scene/errors.ts';
import { applyCurve, type Curve, tabulate } from './curve.ts';
import { autoExposure } from './exposure.ts';
import type { Image } from './image.ts';
import { linearToSrgb } from './srgb.ts';
import { DEFAULT_TONE_MAPPING, TONE_MAPPINGS, type ToneMapping, toneMap } from './tone-mapping.ts';

export interface DisplayOptions {
  /** Default 'aces'. */
  toneMapping?: ToneMapping;
  /** In stops: radiance is multiplied by 2 to this power. Default: metered from the picture. */
  exposure?: number;
}

/** 8-bit sRGB with straight alpha, rows from the top. */
export interface DisplayImage {
  width: number;
  height: number;
  channels: 3 | 4;
  data: Uint8Array;
}

/** White under every tone mapping, and far from overflow in any. */
const BRIGHTEST = 1e6;
/** Just under one code value, so that black, white and exact codes stay as they are. */
const DITHER = 0.98;
let srgbCodes: Curve | undefined;

/** NaN becomes 0. */
const inRange = (value: number): number => (value > 0 ? Math.min(value, BRIGHTEST) : 0);

function exposeRow({ width, channels, data }: Image, y: number, gain: number, rgb: Float32Array): void {
  const channelStep = channels === 1 ? 0 : 1;
  for (let x = 0, i = y * width * channels; x < width; x++, i += channels) {
    const factor = channels < 4 ? gain : data[i + 3] > 0 ? gain / data[i + 3] : 0;
    rgb[3 * x] = inRange(data[i] * factor);
    rgb[3 * x + 1] = inRange(data[i + channelStep] * factor);
    rgb[3 * x + 2] = inRange(data[i + 2 * channelStep] * factor);
  }
}

/** The model's light is tone-mapped into the room that the backdrop leaves below white, so edges and glass stay smooth. */
function showOverBackdrop(image: Image, y: number, gain: number, toneMapping: ToneMapping, rgb: Float32Array): void {
  const { data, white } = image.backdrop as NonNullable<Image['backdrop']>;
  const [all, behind] = [image.data, data].map((values) => values.subarray(y * rgb.length, (y + 1) * rgb.length));
  const rooms = new Float32Array(image.width);
  for (let i = 0; i < rgb.length; i += 3) {
    const room = Math.max(1e-6, 1 - (behind[i] + behind[i + 1] + behind[i + 2]) / (3 * white));
    rooms[i / 3] = room;
    for (let k = i; k < i + 3; k++) rgb[k] = inRange(((all[k] - behind[k]) * gain) / room);
  }
  toneMap(rgb, toneMapping);
  for (let i = 0; i < rgb.length; i += 3) {
    for (let k = i; k < i + 3; k++) rgb[k] = Math.min(1, inRange(rgb[k])) * rooms[i / 3] + behind[k] / white;
  }
}

function quantizeRow(codes: Float32Array, y: number, { width, channels, data }: DisplayImage): void {
  // The R2 sequence over the pixel grid, in 32-bit fixed point: an even dither with no visible pattern.
  let phase = Math.imul(y, 0x91e10da5);
  for (let x = 0, i = y * width * channels; x < width; x++, i += channels) {
    phase = (phase + 0xc13fa9a9) | 0;
    const rounding = 0.5 + phase * (DITHER / 2 ** 32);
    data[i] = codes[3 * x] + rounding;
    data[i + 1] = codes[3 * x + 1] + rounding;
    data[i + 2] = codes[3 * x + 2] + rounding;
  }
}

/** A blank picture, and what fills in one of its rows. */
function startDisplay(image: Image, options: DisplayOptions): [DisplayImage, (y: number) => void] {
  const { toneMapping = DEFAULT_TONE_MAPPING, exposure = autoExposure(image) } = options;
  if (!TONE_MAPPINGS.includes(toneMapping)) {
    throw new OptionError(`toneMapping must be one of ${TONE_MAPPINGS.join(', ')}`);
  }
  if (!Number.isFinite(exposure)) throw new OptionError('exposure must be a finite number of stops');

  const { width, height } = image;
  const channels = image.channels === 4 ? 4 : 3;
  const display: DisplayImage = { width, height, channels, data: new Uint8Array(width * height * channels) };
  const row = new Float32Array(3 * width);
  srgbCodes ??= tabulate((x) => 255 * linearToSrgb(Math.min(x, 1)));
  const curve = srgbCodes;
  const clamped = new Uint8ClampedArray(display.data.buffer);
  const showRow = (y: number): void => {
    if (image.backdrop) showOverBackdrop(image, y, 2 ** exposure, toneMapping, row);
    else {
      exposeRow(image, y, 2 ** exposure, row);
      toneMap(row, toneMapping);
    }
    applyCurve(row, curve);
    quantizeRow(row, y, display);
    if (channels < 4) return;
    for (let i = 4 * y * width + 3; i < 4 * (y + 1) * width; i += 4) clamped[i] = 255 * image.data[i];
  };
  return [display, showRow];
}

/** Exposes, tone-maps, encodes as sRGB and dithers. The same image and options give the same bytes. */
export function toDisplay(image: Image, options: DisplayOptions = {}): DisplayImage {
  const [display, showRow] = startDisplay(image, options);
  for (let y = 0; y < image.height; y++) showRow(y);
  return display;
}

/** As `toDisplay`, without holding up the caller's thread. */
export async function toDisplayPaced(
  image: Image,
  options: DisplayOptions,
  signal?: AbortSignal,
): Promise<DisplayImage> {
  const [display, showRow] = startDisplay(image, options);
  await paced(image.height, signal, showRow);
  return display;
}
