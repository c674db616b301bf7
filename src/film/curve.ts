/** A function sampled at every float whose low 16 bits are zero: 128 points a stop, over the whole range. */
export type Curve = Float32Array;

const INFINITY_INDEX = 0x7f80;

/** `f` must be finite from 0 to infinity. Negative values and NaN take its value at 0. */
export function tabulate(f: (x: number) => number): Curve {
  const points = new Float32Array(new Int32Array(INFINITY_INDEX + 1).map((_, i) => i << 16).buffer);
  const curve = new Float32Array(0x10001).fill(f(0));
  curve.set(points.map(f));
  return curve;
}

/** In place. A float's own bits give the index and the weight, which costs far less than a logarithm or a power. */
export function applyCurve(values: Float32Array, curve: Curve): void {
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  for (let i = 0; i < bits.length; i++) {
    const index = bits[i] >>> 16;
    const below = curve[index];
    values[i] = below + (curve[index + 1] - below) * (bits[i] & 0xffff) * (1 / 0x10000);
  }
}
