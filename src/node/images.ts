import { checkFinite } from '../film/compare.ts';
import type { Image } from '../film/image.ts';
import { decodeLinearImage } from '../formats/images/decode.ts';
import { encodeImage, outputFormat, type WriteImageOptions } from '../formats/images/encode.ts';
import { readRegularFile, writeFileAtomically } from './files.ts';
import { nodeCodecs } from './images-codecs.ts';

export type { WriteImageOptions };

/**
 * Reads a picture as linear values: RGB, or premultiplied RGBA if it has transparent pixels.
 * @throws InputError if it can't be read, or holds NaN or infinite pixels.
 */
export async function readImage(path: string): Promise<Image> {
  const image = await decodeLinearImage({ path, bytes: await readRegularFile(path) }, nodeCodecs);
  checkFinite(image, path);
  return image;
}

/**
 * Writes a picture in the format that the extension names. The file appears whole or not at all.
 * @example
 * const { image, layers, exposure } = await render(scene, { layers: ['albedo'] });
 * await writeImage('room.exr', image, { layers });
 * await writeImage('room.png', image, { exposure, toneMapping: 'agx' });
 */
export async function writeImage(path: string, image: Image, options: WriteImageOptions = {}): Promise<void> {
  await writeFileAtomically(path, await encodeImage(image, outputFormat(path), options, nodeCodecs));
}
