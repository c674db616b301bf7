/** Linear values, rows from the top, channels interleaved. With four channels, colour is premultiplied by alpha. */
export interface Image {
  width: number;
  height: number;
  channels: 1 | 3 | 4;
  data: Float32Array;
  /**
   * Of an RGB picture: the part of `data` that is a background colour or photograph, and the number that stands for
   * white in it. A display shows that part as it is, whatever the exposure and the tone mapping.
   */
  backdrop?: { data: Float32Array; white: number };
}

export function createImage(width: number, height: number, channels: Image['channels']): Image {
  return { width, height, channels, data: new Float32Array(width * height * channels) };
}

/** Copies RGBA pixels into an image from `pixel` on, keeping the channels that it has. */
export function storePixels(image: Image, pixel: number, rgba: Float32Array): void {
  const { data, channels } = image;
  if (channels === 4) data.set(rgba, 4 * pixel);
  else {
    for (let from = 0, to = channels * pixel; from < rgba.length; from += 4, to += channels) {
      for (let channel = 0; channel < channels; channel++) data[to + channel] = rgba[from + channel];
    }
  }
}
