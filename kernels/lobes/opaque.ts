// Metal and the opaque dielectric, which share one GGX lobe, over a Lambertian base. The rest is left for glass.
import { clamp, greatest, square } from '../core/scalar';
import { add, addScaled, div, lower, max3, mul, scale, splat, sub, xOf, yOf } from '../core/vector';
import { Bsdf } from '../shading/bsdf';
import { glossAlbedo } from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { addGloss } from './gloss';

// @inline
export function addOpaque(bsdf: Bsdf, surface: Surface): void {
  const material = surface.material;
  const metallic = clamp(material.metallic * surface.channel(material.metallicMap), 0, 1);
  const transmission = clamp(material.transmission * surface.channel(material.transmissionMap), 0, 1);
  const metal = bsdf.remaining * metallic;
  const dielectric = bsdf.remaining * (1 - metallic) * (1 - transmission);
  bsdf.remaining = bsdf.remaining * (1 - metallic) * transmission;

  let base = bsdf.baseColor;
  const table = glossAlbedo(bsdf.cosOut, bsdf.baseRoughness);
  const a = xOf(table);
  const b = yOf(table);
  const specular = material.ior === 1 ? f32(0) : clamp(material.specular * surface.channel(material.specularMap), 0, 1);
  const plainF0 = square((material.ior - 1) / (material.ior + 1));
  const tinted = lower(scale(mul(material.specularColor, surface.color(material.specularColorMap)), plainF0), splat(1));
  // Gives a rough metal back the light of its higher-order bounces (Turquin 2019).
  const metalGain = scale(addScaled(splat(1), base, 1 / (a + b) - 1), metal);
  const f0 = addScaled(mul(base, metalGain), tinted, dielectric * specular);
  const f90 = add(metalGain, splat(dielectric * specular));
  addGloss(bsdf, bsdf.normal, square(bsdf.baseRoughness), f0, f90, addScaled(scale(f0, a), f90, b));

  if (material.varnished) {
    // The underside's reflectance for diffuse light follows from the top's by reciprocity.
    const underside: f32 = 1 - ((1 - plainF0) * 20) / 21 / square(greatest(1, material.ior));
    base = div(scale(base, 1 - underside), sub(splat(1), scale(base, underside)));
  }
  bsdf.diffuse = scale(base, dielectric * greatest(0, 1 - specular * (max3(tinted) * a + b)));
}
