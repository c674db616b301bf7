/** Linear values, rows from the top, channels interleaved. With four channels, colour is premultiplied by alpha. */
export interface Image {
  width: number;
  height: number;
  channels: 1 | 3 | 4;
  data: Float32Array;
}

export function createImage(width: number, height: number, channels: Image['channels']): Image {
  return { width, height, channels, data: new Float32Array(width * height * channels) };
}
