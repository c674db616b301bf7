// A bake as a glTF file holds it. docs/shipping.md describes these fields.
import type { ProbeGrid, ReflectionProbe } from '../probes/result.ts';

export interface StoredLightmap {
  index: number;
  /** Default 1. */
  texCoord?: number;
  intensity?: number;
  extras?: { lightweave?: { dim?: { index: number; intensity: number }; direction?: { index: number } } };
}

export interface ProbeLayout {
  grid: Pick<ProbeGrid, 'low' | 'high' | 'counts'>;
  reflections: Omit<ReflectionProbe, 'levels'>[];
  /** Of each reflection probe's panoramas, from sharp to rough. */
  widths: number[];
  skyWidth?: number;
}

/** With the numbers of its accessors. */
export interface StoredProbes extends ProbeLayout {
  harmonics: number;
  walls: number;
  /** RGBE: each probe's panoramas in turn, and then the sky. */
  texels?: number;
}

/** The root's `extras.bakeFormat`. A file without one has format 1. */
export const BAKE_FORMAT = 2;

/** The attribute that holds the light on a line's or point's vertices, as irradiance over π. */
export const LINE_LIGHT = '_LIGHT';

/** Between these shares of the dim map's intensity, the main map takes over from it. */
export const DIM_FADE = [0.5, 0.9];

/** three.js has no more, and draws nothing of a material that reads another. */
export const UV_SETS = 4;
