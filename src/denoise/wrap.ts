// Lets the network see across a panorama's seam.
import { createImage, type Image } from '../film/image.ts';
import type { Noisy } from './denoise.ts';

/** Columns from the other side. Further ones hardly change the network's result. */
const OVERLAP = 32;

/** So many columns from `first` on, round and round. */
function columns({ width, height, channels, data }: Image, first: number, count: number): Image {
  const image = createImage(count, height, channels);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < count; x++) {
      const from = channels * (y * width + ((((first + x) % width) + width) % width));
      for (let k = 0; k < channels; k++) image.data[channels * (y * count + x) + k] = data[from + k];
    }
  }
  return image;
}

/** Runs `denoise` on a picture whose right edge joins its left one. */
export async function wrapped(noisy: Noisy, denoise: (noisy: Noisy) => Promise<Image>): Promise<Image> {
  const { width } = noisy.colour;
  const wide = Object.entries(noisy).map(([name, image]) => [name, columns(image, -OVERLAP, width + 2 * OVERLAP)]);
  return columns(await denoise(Object.fromEntries(wide)), OVERLAP, width);
}
