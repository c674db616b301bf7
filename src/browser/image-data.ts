import type { DisplayImage } from '../film/display.ts';

export function toImageData({ width, height, channels, data }: DisplayImage): ImageData {
  const rgba = new Uint8ClampedArray(4 * width * height);
  for (let from = 0, to = 0; to < rgba.length; from += channels, to += 4) {
    rgba[to] = data[from];
    rgba[to + 1] = data[from + 1];
    rgba[to + 2] = data[from + 2];
    rgba[to + 3] = channels === 4 ? data[from + 3] : 255;
  }
  return new ImageData(rgba, width, height);
}
