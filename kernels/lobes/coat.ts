// A clear coat: a colourless dielectric over all other layers.
import { isSet } from '../core/arrays';
import { clamp, greatest } from '../core/scalar';
import { dot, splat, xOf, yOf } from '../core/vector';
import { glossAlbedo } from '../shading/albedo';
import { Bsdf } from '../shading/bsdf';
import { headOnReflectance, MIN_COSINE } from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { mappedNormal } from '../shading/tangent-space';
import { addGloss } from './gloss';

/** It follows the bumps of the base, but fills in its normal map. */
// @inline
function coatNormal(bsdf: Bsdf, surface: Surface): v128 {
  const material = surface.material;
  const map = material.clearcoatNormalMap;
  if (isSet(map)) return bsdf.bend(mappedNormal(surface, map, material.clearcoatNormalScale));
  return isSet(material.normalMap) ? bsdf.bend(surface.smoothNormal) : bsdf.normal;
}

export function addCoat(bsdf: Bsdf, surface: Surface): void {
  const material = surface.material;
  const strength = clamp(material.clearcoat * surface.channel(material.clearcoatMap), 0, 1);
  const roughness = clamp(material.clearcoatRoughness * surface.channel(material.clearcoatRoughnessMap), 0, 1);
  const normal = coatNormal(bsdf, surface);
  const headOn = headOnReflectance(material.clearcoatIor);
  const table = glossAlbedo(greatest(MIN_COSINE, dot(normal, bsdf.outgoing)), roughness);
  const albedo = strength * (headOn * xOf(table) + yOf(table));
  const f90 = strength * bsdf.remaining;
  addGloss(bsdf, normal, roughness * roughness, splat(f90 * headOn), splat(f90), splat(albedo * bsdf.remaining));
  bsdf.remaining *= 1 - albedo;
}
