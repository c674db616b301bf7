import type { DisplayImage } from '../../film/display.ts';
import type { BasisModule } from './basis.ts';

export type RasterFormat = 'png' | 'jpeg' | 'webp';

/** What reading and writing images needs from the platform. Any number of calls may be under way at once. */
export interface PlatformCodecs {
  /**
   * Decodes PNG, JPEG or WebP to RGBA with straight alpha, ignoring colour profiles and orientation tags.
   * @param bits The depth of the file. A platform that can't keep 16 bits may give bytes.
   */
  decodeRaster(bytes: Uint8Array, bits: 8 | 16): Promise<Uint8Array | Uint16Array>;
  /**
   * JPEG has no alpha: its pixels go over white.
   * @param lossless For WebP.
   */
  encodeRaster(image: DisplayImage, format: RasterFormat, lossless?: boolean): Promise<Uint8Array>;
  /** UASTC in KTX2, where the platform has the encoder. */
  encodeKtx2?(image: DisplayImage, srgb: boolean): Promise<Uint8Array>;
  /** Expands a zlib stream, and throws sooner than give more than `maxBytes`. */
  inflate(bytes: Uint8Array, maxBytes: number): Uint8Array;
  /** Makes a zlib stream, favouring speed. */
  deflate(bytes: Uint8Array): Promise<Uint8Array>;
  /** The Basis Universal transcoder, ready for use. */
  loadBasis(): Promise<BasisModule>;
}
