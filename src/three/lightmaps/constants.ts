// The numbers that both renderers' shaders share.

/** Along z, the grid's texture has a slab for each harmonic, and then one for the walls across each axis. */
export const [HARMONIC_SLABS, SLABS] = [9, 12];
/** The panoramas that follow the sharp one, evenly up to a roughness of 1. */
export const BLURS = 5;
/** three.js makes nothing smoother than about this, so it counts as a mirror. */
export const MIRROR_ROUGHNESS = 0.05;
/** A probe whose box misses a point keeps this much say, for points that are in no box. */
export const OUTSIDE_WEIGHT = 1e-5;
/** A probe with less than this share of the strongest one's weight is not read. */
export const MIN_WEIGHT = 0.1;
/**
 * A probe knows no shadows, so a reflection is scaled by the surface's irradiance over the probe's (Lazarov 2013): by at
 * most this, and fully from this roughness on.
 */
export const [MAX_GAIN, FULL_GAIN_ROUGHNESS] = [4, 0.6];
/** Over these roughnesses a reflection loses its streaks, and may become brighter than its probe. */
export const GLOSSY_TO_MATTE = [0.5, 0.9];
/** In α: the middles of the four quarters of GGX's slopes along one axis. */
export const SLOPES = [-1.134, -0.258, 0.258, 1.134];
/** Lobes that were any narrower would show as four, and not as one streak. */
export const MIN_NARROWING = 0.3;
export const DIELECTRIC_F0 = 0.04;
/** The least response to a lightmap's direction, which keeps a ratio of two finite. */
export const MIN_RESPONSE = 0.05;
