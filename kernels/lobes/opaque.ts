// Metal and the opaque dielectric, which share one GGX lobe, over a Lambertian base. The rest is left for glass.
import { isSet } from '../core/arrays';
import { clamp, greatest, square } from '../core/scalar';
import { add, addScaled, div, lower, max3, mix, mul, positive, scale, splat, sub, xOf, yOf } from '../core/vector';
import { LayerStack } from '../shading/layer-stack';
import { headOnReflectance } from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { addGloss } from './gloss';
import { facetCosine, filmFresnel } from './iridescence';
import { transmitDiffusely } from './translucent';

/** Gives a rough metal back the light of its higher-order bounces (Turquin 2019). */
// @inline
function metalGain(color: v128, whiteAlbedo: f32): v128 {
  return addScaled(splat(1), color, 1 / whiteAlbedo - 1);
}

// @inline
export function addOpaque(stack: LayerStack, surface: Surface): void {
  const material = surface.material;
  const metallic = clamp(material.metallic * surface.channel(material.metallicMap), 0, 1);
  const transmission = clamp(material.transmission * surface.channel(material.transmissionMap), 0, 1);
  const metal = stack.remaining * metallic;
  const dielectric = stack.remaining * (1 - metallic) * (1 - transmission);
  stack.remaining = stack.remaining * (1 - metallic) * transmission;

  let base = stack.baseColor;
  const a = xOf(stack.facetAlbedo);
  const b = yOf(stack.facetAlbedo);
  const specular = material.ior === 1 ? f32(0) : clamp(material.specular * surface.channel(material.specularMap), 0, 1);
  const plainF0 = headOnReflectance(material.ior);
  const tinted = lower(scale(mul(material.specularColor, surface.color(material.specularColorMap)), plainF0), splat(1));
  const gain = scale(metalGain(base, a + b), metal);
  let f0 = addScaled(mul(base, gain), tinted, dielectric * specular);
  let f90 = add(gain, splat(dielectric * specular));
  let reflected = specular * (max3(tinted) * a + b);
  if (stack.film > 0 && metal + dielectric > 0) {
    const cosine = facetCosine(stack);
    const onMetal = filmFresnel(cosine, material.iridescenceIor, stack.filmThickness, base);
    const onDielectric = filmFresnel(
      cosine,
      material.iridescenceIor,
      stack.filmThickness,
      positive(scale(tinted, specular)),
    );
    const fresnel = addScaled(scale(mul(onMetal, metalGain(onMetal, a + b)), metal), onDielectric, dielectric);
    f0 = mix(f0, fresnel, stack.film);
    f90 = mix(f90, fresnel, stack.film);
    reflected += (max3(onDielectric) * (a + b) - reflected) * stack.film;
  }
  const alpha = greatest(stack.alphaAlong, square(stack.baseRoughness));
  const gloss = addGloss(stack, stack.normal, alpha, f0, f90, addScaled(scale(f0, a), f90, b));
  if (isSet(gloss)) gloss.stretch(stack);

  if (material.varnished) {
    // The underside's reflectance for diffuse light follows from the top's by reciprocity.
    const underside: f32 = 1 - ((1 - plainF0) * 20) / 21 / square(greatest(1, material.ior));
    base = div(scale(base, 1 - underside), sub(splat(1), scale(base, underside)));
  }
  const reaching = dielectric * greatest(0, 1 - reflected);
  const kept = material.diffuseTransmission > 0 ? transmitDiffusely(stack, surface, reaching) : reaching;
  stack.diffuse = addScaled(stack.diffuse, base, kept);
}
