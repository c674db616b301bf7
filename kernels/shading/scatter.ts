// Evaluates and samples a prepared BSDF. Each lobe is chosen in proportion to its albedo.
import { greatest, square } from '../core/scalar';
import {
  add,
  addScaled,
  brightness,
  dot,
  INVERSE_PI,
  mix,
  neg,
  normalize,
  scale,
  splat,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { cosineDirection } from '../core/warps';
import { Bsdf, COAT_F0 } from './bsdf';
import {
  distribution,
  grazingWeight,
  masking,
  maskingShadowing,
  reflect,
  refract,
  sampleVisibleNormal,
} from './microfacet';

export enum Lobe {
  Diffuse,
  Rough,
  Sharp,
  Passed,
}

@unmanaged
export class Scattered {
  direction: v128;
  /** f·cos θ over the density. */
  weight: v128;
  /** In solid angle; 0 for a perfectly sharp lobe. */
  density: f32;
  lobe: Lobe;
}

// The lobe functions return f·cos θ, with the lobe's density times its albedo in the spare lane.

// @inline
function reflection(bsdf: Bsdf, half: v128, cosIn: f32, alpha: f32, fresnel: v128, chance: f32): v128 {
  const cosOut = greatest(1e-4, dot(bsdf.normal, bsdf.outgoing));
  const facets = distribution(bsdf.normal, half, alpha) * 0.25;
  return withW(
    scale(fresnel, facets * maskingShadowing(cosOut, cosIn, alpha)),
    facets * masking(cosOut, alpha) * chance,
  );
}

function roughReflection(bsdf: Bsdf, incoming: v128): v128 {
  const cosIn = dot(bsdf.normal, incoming);
  if (cosIn <= 0) return zero();
  const half = normalize(add(incoming, bsdf.outgoing));
  const cosHalf = dot(half, incoming);
  const grazing = grazingWeight(cosHalf);
  const gloss = brightness(bsdf.gloss);
  let sum = zero();
  if (gloss > 0) sum = reflection(bsdf, half, cosIn, bsdf.alpha, mix(bsdf.glossF0, bsdf.glossF90, grazing), gloss);
  if (bsdf.coat > 0) {
    const fresnel = splat(bsdf.coatWeight * (COAT_F0 + (1 - COAT_F0) * grazing));
    sum = add(sum, reflection(bsdf, half, cosIn, bsdf.coatAlpha, fresnel, bsdf.coat));
  }
  if (bsdf.glass > 0) {
    const share = bsdf.glass * bsdf.glassReflectance(cosHalf);
    sum = add(sum, reflection(bsdf, half, cosIn, bsdf.alpha, splat(share * bsdf.glassGain), share));
  }
  return sum;
}

// @inline
function flipAcross(direction: v128, normal: v128): v128 {
  return addScaled(direction, normal, dot(direction, normal) * -2);
}

/** Walter et al. 2007; a sheet passes the mirror image of its reflection lobe. Radiance is not scaled by η². */
function roughTransmission(bsdf: Bsdf, incoming: v128): v128 {
  const cosIn = -dot(bsdf.normal, incoming);
  if (cosIn <= 0) return zero();
  const towards = bsdf.thin ? flipAcross(incoming, bsdf.normal) : scale(incoming, bsdf.eta);
  let half = normalize(add(towards, bsdf.outgoing));
  if (dot(half, bsdf.normal) < 0) half = neg(half);
  const outHalf = dot(bsdf.outgoing, half);
  if (outHalf <= 0) return zero();
  const share = bsdf.glass * (1 - bsdf.glassReflectance(outHalf));
  const mirrored = reflection(bsdf, half, cosIn, bsdf.alpha, scale(bsdf.tint, share * bsdf.glassGain), share);
  if (bsdf.thin) return mirrored;
  const inHalf = dot(incoming, half);
  if (inHalf >= 0) return zero();
  // The half vector's Jacobian for refraction, over that for reflection.
  return scale(mirrored, (outHalf * -inHalf * 4) / (square(inHalf + outHalf / bsdf.eta) + 1e-20));
}

// @inline
function totalAlbedo(bsdf: Bsdf): f32 {
  return brightness(bsdf.diffuse) + bsdf.roughAlbedo + bsdf.sharpAlbedo;
}

/** f·cos θ of the lobes that are not perfectly sharp, with the density of `scatter` in the spare lane. */
export function evaluate(bsdf: Bsdf, incoming: v128): v128 {
  let sum = zero();
  if (dot(incoming, bsdf.geometricNormal) > 0) {
    const cosine = greatest(0, dot(incoming, bsdf.diffuseNormal)) * INVERSE_PI;
    sum = scale(withW(bsdf.diffuse, brightness(bsdf.diffuse)), cosine);
    if (bsdf.roughAlbedo > 0) sum = add(sum, roughReflection(bsdf, incoming));
  } else if (bsdf.glass > 0) sum = roughTransmission(bsdf, incoming);
  return withW(sum, wOf(sum) / (totalAlbedo(bsdf) + 1e-30));
}

// @inline
export function refractedDirection(bsdf: Bsdf): v128 {
  return refract(bsdf.outgoing, bsdf.normal, bsdf.eta);
}

function scatterSharply(bsdf: Bsdf, choice: f32, total: f32, result: Scattered): bool {
  let albedo = bsdf.passed;
  result.direction = neg(bsdf.outgoing);
  result.lobe = Lobe.Passed;
  if (choice >= brightness(bsdf.passed)) {
    const mirrors = choice - brightness(bsdf.passed) < brightness(bsdf.mirrored);
    albedo = mirrors ? bsdf.mirrored : bsdf.refracted;
    result.direction = mirrors ? reflect(bsdf.outgoing, bsdf.normal) : refractedDirection(bsdf);
    result.lobe = Lobe.Sharp;
  }
  result.density = 0;
  result.weight = scale(albedo, total / brightness(albedo));
  return brightness(albedo) > 0;
}

/** Draws an incoming direction from three uniform numbers. False if the path ends here. */
export function scatter(bsdf: Bsdf, u: f32, v: f32, pick: f32, result: Scattered): bool {
  const total = totalAlbedo(bsdf);
  if (!(total > 0)) return false;
  let choice = pick * total - brightness(bsdf.diffuse);
  if (choice >= bsdf.roughAlbedo) return scatterSharply(bsdf, choice - bsdf.roughAlbedo, total, result);

  let direction: v128;
  let transmits = false;
  if (choice < 0) {
    result.lobe = Lobe.Diffuse;
    direction = cosineDirection(bsdf.diffuseNormal, u, v);
  } else {
    result.lobe = Lobe.Rough;
    const alpha = choice < bsdf.coat ? bsdf.coatAlpha : bsdf.alpha;
    const half = sampleVisibleNormal(bsdf.normal, bsdf.outgoing, alpha, u, v);
    direction = reflect(bsdf.outgoing, half);
    choice -= bsdf.coat + brightness(bsdf.gloss);
    transmits = choice >= 0 && choice >= bsdf.glass * bsdf.glassReflectance(dot(bsdf.outgoing, half));
    if (transmits) direction = bsdf.thin ? flipAcross(direction, bsdf.normal) : refract(bsdf.outgoing, half, bsdf.eta);
    if (dot(direction, bsdf.normal) < 0 !== transmits) return false;
  }
  if (dot(direction, bsdf.geometricNormal) < 0 !== transmits) return false;
  const value = evaluate(bsdf, direction);
  result.direction = direction;
  result.density = wOf(value);
  result.weight = withW(scale(value, 1 / wOf(value)), 0);
  return wOf(value) > 1e-20;
}
