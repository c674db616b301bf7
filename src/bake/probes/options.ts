import { OptionError } from '../../scene/errors.ts';
import type { Vec3 } from '../../scene/math.ts';
import { isObject } from '../../scene/validate-fields.ts';

export interface ProbeOptions {
  /** Where the reflection probes stand, at most 16. Default: up to 8, so that each room has one. */
  positions?: Vec3[];
  /** Between the irradiance probes, in world units. Default: what gives about 1,500 of them. */
  spacing?: number;
  /** The width of a reflection probe's panorama, a power of two from 32 to 1024. Default 256, or 512 with mirrors. */
  size?: number;
}

export const MAX_REFLECTION_PROBES = 16;
const SIZES = [32, 64, 128, 256, 512, 1024];

const isPoint = (value: unknown): boolean => Array.isArray(value) && value.length === 3 && value.every(Number.isFinite);

/**
 * @param nameOf How messages spell an option. It gets `probes`, `probe`, `probeSpacing` or `probeSize`.
 * @throws OptionError
 */
export function checkProbeOptions(probes: unknown, nameOf: (key: string) => string = String): void {
  if (probes === undefined || typeof probes === 'boolean') return;
  if (!isObject(probes) || Array.isArray(probes)) {
    throw new OptionError(`${nameOf('probes')} must be true, false or an object`);
  }
  const { positions, spacing, size, ...others } = probes as ProbeOptions;
  const refuse = (field: string, flag: string, expected: string): never => {
    throw new OptionError(`${nameOf(flag) === flag ? `probes.${field}` : nameOf(flag)} must be ${expected}`);
  };
  for (const key of Object.keys(others)) {
    throw new OptionError(`probes has no field "${key}"; its fields are positions, spacing and size`);
  }
  const count = Array.isArray(positions) && positions.every(isPoint) ? positions.length : 0;
  if (positions !== undefined && (count < 1 || count > MAX_REFLECTION_PROBES))
    refuse('positions', 'probe', `from 1 to ${MAX_REFLECTION_PROBES} points`);
  if (spacing !== undefined && !(Number.isFinite(spacing) && spacing > 0))
    refuse('spacing', 'probeSpacing', 'a number above 0');
  if (size !== undefined && !SIZES.includes(size)) refuse('size', 'probeSize', `one of ${SIZES.join(', ')}`);
}
