import { halfValues } from './half.ts';

interface BasisFile {
  isValid(): boolean;
  isHDR(): boolean;
  startTranscoding(): number;
  transcodeImage(
    target: Uint8Array,
    level: number,
    layer: number,
    face: number,
    format: number,
    alphaForOpaqueFormats: number,
    channel0: number,
    channel1: number,
  ): number;
  close(): void;
  delete(): void;
}

/** The part of the Basis Universal transcoder's WebAssembly module that is used here. */
export interface BasisModule {
  initializeBasis(): void;
  KTX2File: new (bytes: Uint8Array) => BasisFile;
}

const [RGBA_BYTES, RGBA_HALVES] = [13, 25];

/** The largest level of an ETC1S, UASTC or UASTC HDR texture, as RGBA. */
export function transcodeBasis(bytes: Uint8Array, pixels: number, basis: BasisModule): Uint8Array | Float32Array {
  const file = new basis.KTX2File(bytes);
  try {
    if (!file.isValid() || !file.startTranscoding()) throw new Error('its Basis Universal header is damaged');
    const isHdr = file.isHDR();
    const target = new Uint8Array(pixels * (isHdr ? 8 : 4));
    if (!file.transcodeImage(target, 0, 0, 0, isHdr ? RGBA_HALVES : RGBA_BYTES, 0, -1, -1)) {
      throw new Error('its Basis Universal data is damaged');
    }
    if (!isHdr) return target;
    const values = halfValues();
    return new Float32Array(new Uint16Array(target.buffer)).map((bits) => values[bits]);
  } finally {
    file.close();
    file.delete();
  }
}
