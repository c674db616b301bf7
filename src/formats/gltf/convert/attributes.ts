import type { Accessor } from '@gltf-transform/core';

/** The integer that stands for 1 in a normalized accessor, by component type. */
const FULL_SCALE: Record<number, number> = { 5120: 127, 5121: 255, 5122: 32767, 5123: 65535, 5125: 2 ** 32 - 1 };

/**
 * An accessor as `size` floats for each element, dequantized. Components that it lacks are 1.
 * @param elements Which ones to take, or how many from the start.
 */
export function readFloats(
  accessor: Accessor,
  size: number,
  elements: Uint32Array | number,
  normalized = accessor.getNormalized(),
): Float32Array {
  const source = accessor.getArray() ?? [];
  const stride = accessor.getElementSize();
  const count = typeof elements === 'number' ? elements : elements.length;
  const fullScale = normalized ? FULL_SCALE[accessor.getComponentType()] : undefined;
  const values = new Float32Array(count * size).fill(1);
  const shared = Math.min(size, stride);
  for (let i = 0; i < count; i++) {
    const start = (typeof elements === 'number' ? i : elements[i]) * stride;
    for (let k = 0; k < shared; k++) {
      values[i * size + k] = fullScale ? Math.max(source[start + k] / fullScale, -1) : source[start + k];
    }
  }
  return values;
}

export function allFinite(values: ArrayLike<number>): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(Math.fround(values[i]))) return false;
  return true;
}
