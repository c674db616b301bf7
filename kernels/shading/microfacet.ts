// Isotropic GGX with height-correlated Smith masking, and Fresnel terms.
import { clamp, greatest, safeSqrt, square } from '../core/scalar';
import {
  add,
  addScaled,
  dot,
  lengthSquared,
  lower,
  mix,
  normalize,
  PI,
  positive,
  scale,
  splat,
  sub,
  withW,
} from '../core/vector';
import { aroundAxis } from '../core/warps';

/** A smaller α counts as perfectly smooth. */
export const SMOOTH_ALPHA: f32 = 0.003;

/** Keeps a view from below the shading normal finite. */
export const MIN_COSINE: f32 = 1e-4;
/** What an index of 1.5 reflects along the normal. */
export const DIELECTRIC_F0: f32 = 0.04;

/** Glass with the index of air scatters nothing, however rough it is. */
// @inline
export function isFrosted(alpha: f32, ior: f32): bool {
  return alpha >= SMOOTH_ALPHA && abs<f32>(ior - 1) > 1e-3;
}

// @inline
export function reflect(outgoing: v128, normal: v128): v128 {
  return sub(scale(normal, dot(outgoing, normal) * 2), outgoing);
}

/** The mirror image in the plane that has this normal. */
// @inline
export function flipAcross(direction: v128, normal: v128): v128 {
  return addScaled(direction, normal, dot(direction, normal) * -2);
}

/** `eta` is the far side's index over the near side's. Not defined under total internal reflection. */
// @inline
export function refract(outgoing: v128, normal: v128, eta: f32): v128 {
  const cosine = dot(outgoing, normal);
  const beyond = safeSqrt(1 - (1 - cosine * cosine) / (eta * eta));
  return normalize(addScaled(scale(normal, cosine / eta - beyond), outgoing, -1 / eta));
}

export function dielectricFresnel(cosine: f32, eta: f32): f32 {
  const beyondSquared: f32 = 1 - (1 - cosine * cosine) / (eta * eta);
  if (beyondSquared <= 0) return 1;
  const beyond = sqrt<f32>(beyondSquared);
  const parallel = (eta * cosine - beyond) / (eta * cosine + beyond);
  const perpendicular = (cosine - eta * beyond) / (cosine + eta * beyond);
  return (parallel * parallel + perpendicular * perpendicular) * 0.5;
}

/** Along the normal, for a ratio of indices either way. */
// @inline
export function headOnReflectance(eta: f32): f32 {
  return square((eta - 1) / (eta + 1));
}

/** A dielectric's `fresnel` as KHR_materials_specular changes it: tinted along the normal, and weakened at all angles. */
export function weightedFresnel(fresnel: f32, eta: f32, color: v128, strength: f32): v128 {
  // Under total internal reflection the light has nowhere else to go.
  if (fresnel >= 1) return splat(1);
  const headOn = headOnReflectance(eta);
  const tinted = lower(positive(scale(color, headOn)), splat(1));
  return scale(mix(tinted, splat(1), clamp((fresnel - headOn) / (1 - headOn), 0, 1)), strength);
}

/** Of two parallel faces, with all the bounces between them. */
// @inline
export function sheetReflectance(fresnel: f32): f32 {
  return (fresnel * 2) / (fresnel + 1);
}

/** Schlick's weight of the grazing reflectance. */
// @inline
export function grazingWeight(cosine: f32): f32 {
  const x = clamp(1 - cosine, 0, 1);
  return square(x * x) * x;
}

// @inline
export function distribution(normal: v128, half: v128, alpha: f32): f32 {
  const cosine = dot(normal, half);
  // The sine is not taken from the cosine, which would lose a narrow lobe to rounding.
  const sineSquared = lengthSquared(addScaled(half, normal, -cosine));
  return square(alpha / (square(cosine * alpha) + sineSquared)) / PI;
}

/** cos θ·(1 + 2Λ(θ)). */
// @inline
function stretched(cosine: f32, alpha: f32): f32 {
  return sqrt<f32>(alpha * alpha + (1 - alpha * alpha) * cosine * cosine);
}

/** G₁/cos θ. */
// @inline
export function masking(cosine: f32, alpha: f32): f32 {
  return f32(2) / (cosine + stretched(cosine, alpha));
}

/** G₂/cos θo. */
// @inline
export function maskingShadowing(cosOut: f32, cosIn: f32, alpha: f32): f32 {
  return (cosIn * 2) / (cosIn * stretched(cosOut, alpha) + cosOut * stretched(cosIn, alpha));
}

/** f·cos θ of facets that reflect `fresnel`, with `weight` times the pdf of their visible normals in the spare lane. */
// @inline
export function microfacetReflection(
  normal: v128,
  outgoing: v128,
  half: v128,
  cosIn: f32,
  alpha: f32,
  fresnel: v128,
  weight: f32,
): v128 {
  const cosOut = greatest(MIN_COSINE, dot(normal, outgoing));
  const facets = distribution(normal, half, alpha) * 0.25;
  return withW(
    scale(fresnel, facets * maskingShadowing(cosOut, cosIn, alpha)),
    facets * masking(cosOut, alpha) * weight,
  );
}

/** Draws a visible microfacet normal by spherical caps (Dupuy and Benyoub 2023). */
export function sampleVisibleNormal(normal: v128, outgoing: v128, alpha: f32, u: f32, v: f32): v128 {
  const view = normalize(mix(scale(normal, dot(normal, outgoing)), outgoing, alpha));
  const height = dot(view, normal);
  const half = add(aroundAxis(normal, (1 - u) * (1 + height) - height, v), view);
  return normalize(mix(scale(normal, greatest(1e-7, dot(normal, half))), half, alpha));
}
