import { fromAxes, type Mat4, type Vec3 } from './math.ts';
import type { LightProfile } from './scene.ts';

/** Turns a profile's nadir toward -Y, as a luminaire hangs. */
export const HANGING: Mat4 = fromAxes([1, 0, 0], [0, 0, -1], [0, 1, 0]);

/**
 * Tabulates an intensity over the directions of a profile's own space.
 * @returns The profile, and the greatest intensity, for which it holds 1.
 */
export function tabulateProfile(
  rows: number,
  columns: number,
  intensity: (polar: number, azimuth: number) => number,
): { profile: LightProfile; peak: number } {
  const values = Float64Array.from({ length: rows * columns }, (_, i) => {
    const value = intensity((180 * Math.floor(i / columns)) / (rows - 1), (360 * (i % columns)) / columns);
    return value > 0 && value < Infinity ? value : 0;
  });
  const peak = values.reduce((most, value) => Math.max(most, value), 0);
  return { profile: { columns, values: Float32Array.from(values, (value) => value / (peak || 1)) }, peak };
}

/** In a profile's own space, from angles in degrees. */
export function profileDirection(polar: number, azimuth: number): Vec3 {
  const [down, around] = [(polar * Math.PI) / 180, (azimuth * Math.PI) / 180];
  return [Math.sin(down) * Math.cos(around), Math.sin(down) * Math.sin(around), -Math.cos(down)];
}

/** Over the sphere. A lamp's flux is 4π times this times its intensity. */
export function meanOfProfile({ columns, values }: LightProfile): number {
  const last = values.length / columns - 1;
  const cosine = (row: number): number => Math.cos((Math.PI * Math.max(0, Math.min(last, row))) / last);
  const shareOf = (row: number): number => (cosine(row - 0.5) - cosine(row + 0.5)) / (2 * columns);
  return values.reduce((sum, value, i) => sum + value * shareOf(Math.floor(i / columns)), 0);
}
