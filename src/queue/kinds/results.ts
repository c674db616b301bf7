// Checks on what workers send back.
import type { Image } from '../../film/image.ts';
import { InputError } from '../../scene/errors.ts';
import { isObject } from '../../scene/validate-fields.ts';

export const isNumbers = (value: unknown): boolean =>
  isObject(value) && Object.values(value).every((field) => typeof field === 'number');

export const isFloats = (value: unknown, length: number): boolean =>
  value instanceof Float32Array && value.length === length;

export function isImage(value: unknown): boolean {
  const { width, height, channels, data } = (value ?? {}) as Image;
  const hasSize = [width, height].every((side) => Number.isInteger(side) && side > 0);
  return hasSize && [1, 3, 4].includes(channels) && isFloats(data, width * height * channels);
}

/** @param name Such as "tile 3". */
export function checkResult<T>(name: string, value: unknown, isSound: (result: T) => boolean): T {
  if (isObject(value) && isSound(value as T)) return value as T;
  throw new InputError(`${name} from a worker`, 'it is not what was asked for');
}
