import { type DisplayOptions, toDisplayPaced } from '../../film/display.ts';
import type { Image } from '../../film/image.ts';
import { OptionError } from '../../scene/errors.ts';
import type { PlatformCodecs, RasterFormat } from './codecs.ts';
import { encodeExr } from './exr/encode.ts';
import { encodeHdr } from './hdr.ts';
import { encodePfm } from './pfm.ts';

export type ImageFormat = RasterFormat | 'exr' | 'hdr' | 'pfm';

/** Exposure and tone mapping apply to PNG, JPEG and WebP. The other formats hold radiance as it is. */
export interface WriteImageOptions extends DisplayOptions {
  /** More images of the same size, by name. Only EXR holds them; the other formats leave them out. */
  layers?: Partial<Record<string, Image>>;
}

const FORMAT_OF_EXTENSION = new Map<string, ImageFormat>([
  ['.png', 'png'],
  ['.jpg', 'jpeg'],
  ['.jpeg', 'jpeg'],
  ['.webp', 'webp'],
  ['.exr', 'exr'],
  ['.hdr', 'hdr'],
  ['.pfm', 'pfm'],
]);
const WEBP_SIDE = 16_383;

const IMAGE_EXTENSIONS = [...FORMAT_OF_EXTENSION.keys()];

/**
 * The format that a file name asks for, in any letter case. Call it before rendering, to fail early.
 * @throws OptionError if no format has that extension.
 */
export function outputFormat(path: string): ImageFormat {
  const format = FORMAT_OF_EXTENSION.get(path.slice(path.lastIndexOf('.')).toLowerCase());
  if (!format) throw new OptionError(`can't write ${path}: its name must end in one of ${IMAGE_EXTENSIONS.join(', ')}`);
  return format;
}

export const holdsRadiance = (format: ImageFormat): boolean => ['exr', 'hdr', 'pfm'].includes(format);

export const holdsAlpha = (format: ImageFormat): boolean => ['png', 'webp', 'exr'].includes(format);

/** @throws OptionError if the format can't hold a picture of this size. */
export function checkFits(format: ImageFormat, width: number, height: number): void {
  if (format === 'webp' && Math.max(width, height) > WEBP_SIDE) {
    throw new OptionError(`WebP holds at most ${WEBP_SIDE} pixels a side; write PNG instead`);
  }
}

function checkShape({ width, height, channels, data }: Image, name: string): void {
  const isWhole = [width, height].every((side) => Number.isInteger(side) && side > 0);
  if (!isWhole || ![1, 3, 4].includes(channels) || data.length !== width * height * channels) {
    throw new OptionError(`${name} has ${data.length} values for ${width}×${height} pixels of ${channels} channels`);
  }
}

export async function encodeImage(
  image: Image,
  format: ImageFormat,
  options: WriteImageOptions,
  codecs: PlatformCodecs,
): Promise<Uint8Array> {
  checkShape(image, 'the image');
  if (format === 'hdr') return encodeHdr(image);
  if (format === 'pfm') return encodePfm(image);
  if (format === 'exr') {
    const layers = Object.entries(options.layers ?? {}).filter((entry): entry is [string, Image] => !!entry[1]);
    for (const [name, layer] of layers) checkShape(layer, `layer "${name}"`);
    return encodeExr(image, layers, codecs);
  }
  checkFits(format, image.width, image.height);
  return codecs.encodeRaster(await toDisplayPaced(image, options), format);
}
