// GGX reflection with Schlick's Fresnel term: metals, the shine of dielectrics, and coats.
import { none } from '../core/arrays';
import { add, brightness, dot, mix, normalize, zero } from '../core/vector';
import { LayerStack } from '../shading/layer-stack';
import { grazingWeight, reflect, SMOOTH_ALPHA } from '../shading/microfacet';
import { FacetLobe } from './facets';
import { LobeKind } from './index';
import { BsdfSample } from './lobe';

@unmanaged
export class GlossLobe extends FacetLobe {
  /** The reflectances along the normal and at grazing angles, with all factors applied. */
  f0: v128;
  f90: v128;
}

/** Adds an isotropic lobe and returns it. Returns none if it is black, or so smooth that a mirror was added instead. */
// @inline
export function addGloss(stack: LayerStack, normal: v128, alpha: f32, f0: v128, f90: v128, albedo: v128): GlossLobe {
  if (alpha < SMOOTH_ALPHA) stack.addMirror(normal, albedo);
  if (alpha < SMOOTH_ALPHA || !(brightness(albedo) > 0)) return none<GlossLobe>();
  const lobe = stack.addRough<GlossLobe>(LobeKind.Gloss, normal, alpha, albedo);
  lobe.along = 0;
  lobe.f0 = f0;
  lobe.f90 = f90;
  lobe.headOn = brightness(f0);
  return lobe;
}

// @inline
export function glossF(lobe: GlossLobe, outgoing: v128, incoming: v128, transmits: bool): v128 {
  const cosIn = dot(lobe.normal, incoming);
  if (transmits || cosIn <= 0) return zero();
  const half = normalize(add(incoming, outgoing));
  const fresnel = mix(lobe.f0, lobe.f90, grazingWeight(dot(half, incoming)));
  return lobe.reflection(outgoing, incoming, half, cosIn, fresnel, lobe.weight);
}

// @inline
export function sampleGloss(lobe: GlossLobe, outgoing: v128, u: f32, v: f32, result: BsdfSample): void {
  result.direction = reflect(outgoing, lobe.sampleNormal(outgoing, u, v));
}
