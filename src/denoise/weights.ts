// Reads the tensor archives (.tza) in which Open Image Denoise publishes its trained networks.
import { fromBase64 } from '../backends/cpu/engines.ts';
import { halfValues } from '../formats/images/half.ts';

export interface Weights {
  shape: number[];
  values: Float32Array;
}

export function parseWeights(base64: string): Map<string, Weights> {
  const bytes = fromBase64(base64);
  const data = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const halves = halfValues();
  const tensors = new Map<string, Weights>();
  let at = data.getUint32(4, true);
  const skip = (count: number): number => {
    at += count;
    return at - count;
  };
  for (let count = data.getUint32(skip(4), true); count > 0; count--) {
    const length = data.getUint16(skip(2), true);
    const name = String.fromCharCode(...bytes.subarray(skip(length), at));
    const shape = Array.from({ length: bytes[skip(1)] }, () => data.getUint32(skip(4), true));
    // A letter for each axis, and one for the type, which is always half floats.
    skip(shape.length + 1);
    const start = data.getUint32(skip(8), true);
    const values = new Float32Array(shape.reduce((size, side) => size * side));
    for (let i = 0; i < values.length; i++) values[i] = halves[data.getUint16(start + 2 * i, true)];
    tensors.set(name, { shape, values });
  }
  return tensors;
}
