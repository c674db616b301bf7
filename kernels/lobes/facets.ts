// What gloss and glass share: GGX facets, which anisotropy makes rougher along a tangent.
import { isSet } from '../core/arrays';
import { clamp, greatest, least, onCircle, safeSqrt, square } from '../core/scalar';
import { addScaled, dot, lengthSquared, normalize, PI, scale, vec3, withW, xOf, yOf, zOf } from '../core/vector';
import { anisotropicAlbedo, glossAlbedo } from '../shading/albedo';
import { sampleStretchedNormal, stretchedPdf, stretchedShadowing } from '../shading/anisotropic';
import { LayerStack } from '../shading/layer-stack';
import { microfacetReflection, SMOOTH_ALPHA, sampleVisibleNormal } from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { fromTangentSpace } from '../shading/tangent-space';
import { Lobe } from './lobe';

/** A lobe that is this wide in one direction must not pass for a mirror, however narrow it is in the other. */
const STREAK_ALPHA: f32 = 0.03;

@unmanaged
export class FacetLobe extends Lobe {
  /** α along the tangent and across it. `along` is 0 in an isotropic lobe, which has only `alpha`. */
  along: f32;
  across: f32;
  tangent: v128;

  /** Gives it the anisotropy of the base layer. */
  @inline
  stretch(stack: LayerStack): void {
    this.along = stack.alphaAlong;
    if (this.along === 0) return;
    this.across = greatest(SMOOTH_ALPHA, square(stack.baseRoughness));
    this.alpha = greatest(sqrt<f32>(this.along * this.across), least(this.along, STREAK_ALPHA));
    this.tangent = stack.tangent;
  }

  /** As `microfacetReflection`. `cosIn` is positive, whichever side `incoming` is on. */
  @inline
  reflection(outgoing: v128, incoming: v128, half: v128, cosIn: f32, fresnel: v128, weight: f32): v128 {
    if (this.along === 0) return microfacetReflection(this.normal, outgoing, half, cosIn, this.alpha, fresnel, weight);
    const pdf = stretchedPdf(this.normal, this.tangent, outgoing, half, this.along, this.across);
    const escaping = stretchedShadowing(this.normal, this.tangent, outgoing, incoming, this.along, this.across);
    return withW(scale(fresnel, pdf * escaping), pdf * weight);
  }

  @inline
  sampleNormal(outgoing: v128, u: f32, v: f32): v128 {
    if (this.along === 0) return sampleVisibleNormal(this.normal, outgoing, this.alpha, u, v);
    return sampleStretchedNormal(this.normal, this.tangent, outgoing, this.along, this.across, u, v);
  }
}

/** Sets what the base layer's lobes share: `facetAlbedo`, `alphaAlong` and, unless that is 0, `tangent`. */
// @inline
export function prepareFacets(stack: LayerStack, surface: Surface): void {
  stack.alphaAlong = 0;
  if (surface.material.anisotropy > 0) stretchFacets(stack, surface);
  if (stack.alphaAlong === 0) stack.facetAlbedo = glossAlbedo(stack.cosOut, stack.baseRoughness);
}

function stretchFacets(stack: LayerStack, surface: Surface): void {
  const material = surface.material;
  const map = material.anisotropyMap;
  const texel = isSet(map) ? surface.color(map) : vec3(1, 0.5, 1);
  const alpha = square(stack.baseRoughness);
  const along = alpha + (1 - alpha) * square(clamp(material.anisotropy * zOf(texel), 0, 1));
  const across = greatest(SMOOTH_ALPHA, alpha);
  if (!(along > across)) return;

  const turn = onCircle(material.anisotropyRotation / (2 * PI));
  const local = addScaled(scale(turn, xOf(texel) - 0.5), vec3(-yOf(turn), xOf(turn), 0), yOf(texel) - 0.5);
  const direction = fromTangentSpace(surface, isSet(material.normalMap) ? material.normalMap : map, local);
  const tangent = addScaled(direction, stack.normal, -dot(direction, stack.normal));
  if (!(lengthSquared(tangent) > 1e-8)) return;
  stack.tangent = withW(normalize(tangent), 0);
  stack.alphaAlong = along;
  const cosAzimuth = abs<f32>(dot(stack.outgoing, stack.tangent)) / (safeSqrt(1 - square(stack.cosOut)) + 1e-6);
  stack.facetAlbedo = anisotropicAlbedo(stack.cosOut, cosAzimuth, along, across);
}
