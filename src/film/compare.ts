import { InputError, OptionError } from '../scene/errors.ts';
import { createImage, type Image } from './image.ts';

export interface CompareOptions {
  /** The reference holds only every Nth pixel of the image in x and y, from (0, 0). Default 1. */
  stride?: number;
  /** Averages N×N blocks of both first, which hides differences in the pixel filter. Default 1. */
  shrink?: number;
  /** What to call the two in messages. */
  names?: { image: string; reference: string };
}

export interface Comparison {
  /** Σ|image − reference| / Σ reference, with both clipped at 8 times the median of the reference's positive values. */
  error: number;
  /** The same without the absolute value: positive if the image is too bright. */
  bias: number;
  /** |image − reference| × 8 in the images' own units, after stride, shrink and clipping. */
  difference: Image;
}

const CLIP_IN_MEDIANS = 8;
/** A prime, so that the sample does not follow the picture's lines. */
const CLIP_SAMPLES = 2039;
const DIFFERENCE_GAIN = 8;

/** RGB in double precision, so that averaging adds no error of its own. */
interface Grid {
  width: number;
  height: number;
  rgb: Float64Array;
}

/** Refuses an image whose colour holds NaN or an infinity. */
export function checkFinite({ data, channels, width }: Image, name: string): void {
  for (let i = 0; i < data.length; i++) {
    if (Number.isFinite(data[i]) || i % channels === 3) continue;
    const pixel = Math.floor(i / channels);
    throw new InputError(
      name,
      'holds NaN or infinite pixels',
      `pixel (${pixel % width}, ${Math.floor(pixel / width)})`,
    );
  }
}

function subsample(image: Image, stride: number): Grid {
  const [width, height] = [Math.ceil(image.width / stride), Math.ceil(image.height / stride)];
  const rgb = new Float64Array(3 * width * height);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const from = (y * image.width + x) * stride * image.channels;
      for (let c = 0; c < 3; c++) rgb[i++] = image.data[from + (image.channels === 1 ? 0 : c)];
    }
  }
  return { width, height, rgb };
}

/** Rows and columns that don't fill a block are dropped. */
function averageBlocks(grid: Grid, side: number): Grid {
  if (side <= 1) return grid;
  const [width, height] = [Math.floor(grid.width / side), Math.floor(grid.height / side)];
  const rgb = new Float64Array(3 * width * height);
  for (let y = 0; y < height * side; y++) {
    for (let x = 0; x < width * side; x++) {
      const block = 3 * (Math.floor(y / side) * width + Math.floor(x / side));
      for (let c = 0; c < 3; c++) rgb[block + c] += grid.rgb[3 * (y * grid.width + x) + c];
    }
  }
  return { width, height, rgb: rgb.map((sum) => sum / (side * side)) };
}

/** NaN if there is none. */
function medianOfPositive(values: Float64Array): number {
  const sorted = values.slice().sort();
  const first = sorted.findIndex((value) => value > 0);
  if (first < 0) return Number.NaN;
  const middle = (first + sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** About where the error figure would clip these pixels, by a sample of their green. */
export function clipLevel({ data, channels }: Pick<Image, 'data' | 'channels'>): number {
  const step = channels * Math.ceil(data.length / channels / CLIP_SAMPLES);
  const sample = Float64Array.from({ length: data.length / step }, (_, i) => data[i * step + 1]);
  return CLIP_IN_MEDIANS * (medianOfPositive(sample) || 1);
}

/**
 * The error figure of a linear image against a reference. Alpha is ignored.
 * A reference that is a whole multiple of the image's size is averaged down to it.
 */
export function compareImages(image: Image, reference: Image, options: CompareOptions = {}): Comparison {
  const { stride = 1, shrink = 1, names = { image: 'the image', reference: 'the reference' } } = options;
  for (const [name, value] of Object.entries({ stride, shrink })) {
    if (!Number.isInteger(value) || value < 1) throw new OptionError(`${name} must be a whole number from 1 up`);
  }
  checkFinite(image, names.image);
  checkFinite(reference, names.reference);

  const sampled = subsample(image, stride);
  const fitted = averageBlocks(subsample(reference, 1), Math.floor(reference.height / sampled.height));
  const size = `${sampled.width}×${sampled.height}`;
  if (sampled.width !== fitted.width || sampled.height !== fitted.height) {
    const strided = stride > 1 ? ` at stride ${stride}` : '';
    const reason = `sizes differ: ${size}${strided}, and ${reference.width}×${reference.height} in ${names.reference}`;
    throw new InputError(names.image, reason);
  }
  if (shrink > Math.min(sampled.width, sampled.height)) {
    throw new OptionError(`shrink ${shrink} leaves nothing of ${size} pixels`);
  }
  const [ours, theirs] = [averageBlocks(sampled, shrink), averageBlocks(fitted, shrink)];
  const clip = CLIP_IN_MEDIANS * medianOfPositive(theirs.rgb);
  if (Number.isNaN(clip)) throw new InputError(names.reference, 'the reference is black');

  const difference = createImage(ours.width, ours.height, 3);
  let [absolute, signed, total] = [0, 0, 0];
  for (let i = 0; i < ours.rgb.length; i++) {
    const expected = Math.min(theirs.rgb[i], clip);
    const excess = Math.min(ours.rgb[i], clip) - expected;
    absolute += Math.abs(excess);
    signed += excess;
    total += expected;
    difference.data[i] = DIFFERENCE_GAIN * Math.abs(excess);
  }
  return { error: absolute / total, bias: signed / total, difference };
}
