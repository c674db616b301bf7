// GGX reflection with Schlick's Fresnel term: metals, the shine of dielectrics, and coats.
import { add, brightness, dot, mix, normalize, zero } from '../core/vector';
import { Bsdf } from '../shading/bsdf';
import { grazingWeight, microfacetReflection, reflect, SMOOTH_ALPHA, sampleVisibleNormal } from '../shading/microfacet';
import { LobeKind } from './index';
import { BsdfSample, Lobe } from './lobe';

@unmanaged
export class GlossLobe extends Lobe {
  /** The reflectances along the normal and at grazing angles, with all factors applied. */
  f0: v128;
  f90: v128;
}

/** Adds a mirror instead if the surface is smooth. */
// @inline
export function addGloss(bsdf: Bsdf, normal: v128, alpha: f32, f0: v128, f90: v128, albedo: v128): void {
  if (alpha < SMOOTH_ALPHA) bsdf.addMirror(normal, albedo);
  else if (brightness(albedo) > 0) {
    const lobe = bsdf.addRough<GlossLobe>(LobeKind.Gloss, normal, alpha, albedo);
    lobe.f0 = f0;
    lobe.f90 = f90;
    lobe.headOn = brightness(f0);
  }
}

// @inline
export function glossF(lobe: GlossLobe, outgoing: v128, incoming: v128, transmits: bool): v128 {
  const cosIn = dot(lobe.normal, incoming);
  if (transmits || cosIn <= 0) return zero();
  const half = normalize(add(incoming, outgoing));
  const fresnel = mix(lobe.f0, lobe.f90, grazingWeight(dot(half, incoming)));
  return microfacetReflection(lobe.normal, outgoing, half, cosIn, lobe.alpha, fresnel, lobe.weight);
}

// @inline
export function sampleGloss(lobe: GlossLobe, outgoing: v128, u: f32, v: f32, result: BsdfSample): void {
  result.direction = reflect(outgoing, sampleVisibleNormal(lobe.normal, outgoing, lobe.alpha, u, v));
}
