// A clear coat: a colourless dielectric over all other layers.
import { isSet } from '../core/arrays';
import { clamp, greatest } from '../core/scalar';
import { dot, splat, xOf, yOf } from '../core/vector';
import { glossAlbedo } from '../shading/albedo';
import { LayerStack } from '../shading/layer-stack';
import { headOnReflectance, MIN_COSINE } from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { mappedNormal } from '../shading/tangent-space';
import { addGloss } from './gloss';

/** It follows the bumps of the base, but fills in its normal map. */
// @inline
function coatNormal(stack: LayerStack, surface: Surface): v128 {
  const material = surface.material;
  const map = material.clearcoatNormalMap;
  if (isSet(map))
    return stack.bend(mappedNormal(surface, map, material.clearcoatNormalScale, material.clearcoatNormalGreen));
  return isSet(material.normalMap) ? stack.bend(surface.smoothNormal) : stack.normal;
}

export function addCoat(stack: LayerStack, surface: Surface): void {
  const material = surface.material;
  const strength = clamp(material.clearcoat * surface.channel(material.clearcoatMap), 0, 1);
  const roughness = clamp(material.clearcoatRoughness * surface.channel(material.clearcoatRoughnessMap), 0, 1);
  const normal = coatNormal(stack, surface);
  const headOn = headOnReflectance(material.clearcoatIor);
  const table = glossAlbedo(greatest(MIN_COSINE, dot(normal, stack.outgoing)), roughness);
  const albedo = strength * (headOn * xOf(table) + yOf(table));
  const f90 = strength * stack.remaining;
  addGloss(stack, normal, roughness * roughness, splat(f90 * headOn), splat(f90), splat(albedo * stack.remaining));
  stack.remaining *= 1 - albedo;
}
