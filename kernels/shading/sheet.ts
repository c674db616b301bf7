import { Hit } from '../bvh/ray';
import { clamp } from '../core/scalar';
import { max3, mul } from '../core/vector';
import { Instance } from '../geometry/scene';
import { sharpChannelAt, sharpColorAt } from './attributes';
import { dielectricFresnel, sheetReflectance, weightedFresnel } from './microfacet';

/** The share of a shadow ray that two parallel faces of glass don't reflect, at this cosine to their normal. */
export function sheetTransmittance(instance: Instance, hit: Hit, cosine: f32): f32 {
  const material = instance.material;
  let fresnel = dielectricFresnel(cosine, material.ior);
  if (material.specularOnGlass && !material.specularAbsorbs) {
    const color = mul(material.specularColor, sharpColorAt(material.specularColorMap, instance, hit));
    const strength = clamp(material.specular * sharpChannelAt(material.specularMap, instance, hit), 0, 1);
    fresnel = max3(weightedFresnel(fresnel, material.ior, color, strength));
  }
  return 1 - sheetReflectance(fresnel);
}
