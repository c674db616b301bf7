import { LIMITS } from '../../scene/limits.ts';

/** RGBA as a file holds it, rows from the top. Integers span [0, 1]; floats are linear. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array | Uint16Array | Float32Array;
  /** Only floats may be. */
  premultiplied?: boolean;
}

/** What a header tells of the texture that its file decodes to. */
export interface Extent {
  width: number;
  height: number;
  /** A channel takes a float, not a byte. */
  floats: boolean;
}

// The decoders throw plain errors that state the cause; decode.ts adds the file's name.

export const cutShort = (): Error => new Error('the file is cut short');

/** To be called with the header's numbers, before anything is allocated. */
export function checkSize(width: number, height: number): void {
  if (!(width >= 1 && height >= 1)) throw new Error(`its size of ${width}×${height} holds no pixels`);
  if (Math.max(width, height) > LIMITS.imageSide || width * height > LIMITS.imagePixels) {
    const limits = `${LIMITS.imageSide} a side and ${LIMITS.imagePixels} in all`;
    throw new Error(`${width}×${height} pixels is past the limit of ${limits}`);
  }
}

/** The most that a deflate stream can expand. */
export const DEFLATE_RATIO = 1032;

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** One character a byte, for signatures and short headers. */
export const ascii = (bytes: Uint8Array, start: number, end: number): string =>
  String.fromCharCode(...bytes.subarray(start, end));

export function concatenate(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
