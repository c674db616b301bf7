import type { Image } from '../../film/image.ts';
import type { Vec3 } from '../../scene/math.ts';

/** Irradiance probes at the centres of the cells of a box. They are listed along x first, then y, then z. */
export interface ProbeGrid {
  low: Vec3;
  high: Vec3;
  counts: Vec3;
  /** For each probe, nine RGB coefficients of its radiance, as in three.js's `SphericalHarmonics3`. */
  harmonics: Float32Array;
  /** For each probe and axis, how far toward the next probe a wall stands, from 0 to 1; or -1 if none does. */
  walls: Float32Array;
}

export interface ReflectionProbe {
  position: Vec3;
  /** The box that stands for its room, from `position`, along axes that are turned by `turn` radians about y. */
  low: Vec3;
  high: Vec3;
  turn: number;
  /** Latitude-longitude panoramas, blurred for a roughness of 0, 0.2 and so on to 1. Their middle looks along -z. */
  levels: Image[];
}

export interface Probes {
  grid: ProbeGrid;
  reflections: ReflectionProbe[];
  /** What lit the scene from outside, as such a panorama. A black sky is left out. */
  sky?: Image;
}
