// What a surface does to a ray that means to go straight through it.
import { Hit } from '../bvh/ray';
import { clamp, square } from '../core/scalar';
import { scene } from '../core/thread';
import { addScaled, dot, length, mul, positive, scale, splat, vec3, wOf, xOf, yOf, zOf } from '../core/vector';
import { Instance } from '../geometry/scene';
import { normalAndArea } from '../geometry/triangle';
import { sharpChannelAt, sharpColorAt, vertexColorAt } from './attributes';
import { grazingWeight, headOnReflectance, isFrosted } from './microfacet';
import { sheetTransmittance } from './sheet';

/** The glass that a shadow ray passes. Only the first is exact; the others ignore that glass bends light. */
export enum Passage {
  SmoothSheets,
  SmoothGlass,
  /** All but lenses, whose light VPLs and photons carry. */
  AllGlass,
}

export function decay(depth: v128): v128 {
  return vec3(Mathf.exp(-xOf(depth)), Mathf.exp(-yOf(depth)), Mathf.exp(-zOf(depth)));
}

export function coverageAt(hit: Hit): f32 {
  const instance = scene.instanceOf(hit.triangle);
  const material = instance.material;
  let alpha = material.opacity * sharpChannelAt(material.opacityMap, instance, hit);
  if (material.vertexAlpha) alpha *= wOf(vertexColorAt(instance, hit));
  if (material.alphaCutoff >= 0) return alpha >= material.alphaCutoff ? 1 : 0;
  return clamp(alpha, 0, 1);
}

/** Schlick's weight at this cosine is 1/21, its mean over all the light of a Lambertian emitter. */
export const MEAN_COAT_COSINE: f32 = 0.45605;

/** The share of a surface's own light that gets out through its coat, at this cosine to the triangle's normal. */
export function coatTransmittance(instance: Instance, hit: Hit, cosine: f32): f32 {
  const material = instance.material;
  const strength = clamp(material.clearcoat * sharpChannelAt(material.clearcoatMap, instance, hit), 0, 1);
  const headOn = headOnReflectance(material.clearcoatIor);
  return 1 - strength * (headOn + (1 - headOn) * grazingWeight(cosine));
}

/** The share of each colour that passes the surface itself. What a solid absorbs within is not included. */
export function surfaceTransmittance(hit: Hit, direction: v128, passage: Passage): v128 {
  const triangle = hit.triangle;
  const instance = scene.instanceOf(triangle);
  const material = instance.material;
  const coverage: f32 = material.dome ? 0 : coverageAt(hit);
  if (coverage === 0) return splat(1);
  const uncovered = splat(1 - coverage);
  if (material.transmission === 0 || (passage === Passage.SmoothSheets && !material.thin)) return uncovered;
  if (passage === Passage.AllGlass) {
    if (instance.isLens) return uncovered;
  } else {
    const roughness = material.roughness * sharpChannelAt(material.roughnessMap, instance, hit);
    if (isFrosted(square(roughness), material.ior)) return uncovered;
  }

  const metallic = material.metallic * sharpChannelAt(material.metallicMap, instance, hit);
  const glass = material.transmission * sharpChannelAt(material.transmissionMap, instance, hit) * (1 - metallic);
  const mapped = mul(sharpColorAt(material.baseColorMap, instance, hit), vertexColorAt(instance, hit));
  const tint = mul(material.baseColor, mapped);
  const normal = normalAndArea(
    instance.corner(triangle, 0),
    instance.corner(triangle, 1),
    instance.corner(triangle, 2),
  );
  const cosine = abs<f32>(dot(normal, direction)) / length(direction);
  const sheet = sheetTransmittance(instance, hit, cosine);
  if (material.thin) return addScaled(uncovered, tint, coverage * glass * sheet);
  // A ray crosses a solid twice, and a slab should pass what a sheet does.
  return addScaled(uncovered, scale(f32x4.sqrt(positive(tint)), sqrt<f32>(sheet)), coverage * glass);
}
