// Diffuse transmission: a Lambertian lobe on the far side, as of paper and leaves.
import { clamp, greatest } from '../core/scalar';
import { addScaled, dot, INVERSE_PI, lower, mul, neg, positive, scale, splat, withW, zero } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { LayerStack } from '../shading/layer-stack';
import { Surface } from '../shading/surface';
import { LobeKind } from './index';
import { BsdfSample, Lobe } from './lobe';

/** Takes its share of the light that gets past the gloss, and returns the rest. */
export function transmitDiffusely(stack: LayerStack, surface: Surface, reaching: f32): f32 {
  const material = surface.material;
  const share = clamp(material.diffuseTransmission * surface.channel(material.diffuseTransmissionMap), 0, 1);
  const color = mul(material.diffuseTransmissionColor, surface.color(material.diffuseTransmissionColorMap));
  stack.translucent = addScaled(stack.translucent, lower(positive(color), splat(1)), share * reaching);
  return (1 - share) * reaching;
}

/** One lobe serves both parts of a mixture. */
export function addTranslucent(stack: LayerStack): void {
  stack.addRough<Lobe>(LobeKind.Translucent, stack.diffuseNormal, 1, stack.translucent).reflected = 0;
}

// @inline
export function translucentF(lobe: Lobe, incoming: v128, transmits: bool): v128 {
  if (!transmits) return zero();
  return scale(withW(lobe.albedo, lobe.weight), greatest(0, -dot(lobe.normal, incoming)) * INVERSE_PI);
}

// @inline
export function sampleTranslucent(lobe: Lobe, u: f32, v: f32, result: BsdfSample): void {
  result.direction = cosineDirection(neg(lobe.normal), u, v);
  result.transmits = true;
}
