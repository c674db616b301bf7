let values: Float32Array | undefined;

/** The value of every 16-bit float, by its bits. */
export function halfValues(): Float32Array {
  if (values) return values;
  values = new Float32Array(0x10000);
  for (let exponent = 0; exponent < 31; exponent++) {
    const unit = 2 ** (Math.max(exponent, 1) - 25);
    for (let m = 0; m < 1024; m++) values[(exponent << 10) | m] = (exponent ? 1024 + m : m) * unit;
  }
  values.fill(Number.NaN, 0x7c00, 0x8000)[0x7c00] = Number.POSITIVE_INFINITY;
  for (let i = 0; i < 0x8000; i++) values[0x8000 | i] = -values[i];
  return values;
}

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** The bits of the nearest finite 16-bit float. */
export function toHalf(value: number): number {
  const sign = value < 0 ? 0x8000 : 0;
  const size = Math.abs(value);
  if (!(size < 65504)) return sign | 0x7bff;
  if (size < 2 ** -14) return sign | Math.round(size * 2 ** 24);
  float[0] = size;
  const rebiased = floatBits[0] - ((127 - 15) << 23);
  return sign | ((rebiased + 0xfff + ((rebiased >> 13) & 1)) >> 13);
}
