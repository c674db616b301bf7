// A clear coat: a colourless dielectric over all other layers.
import { clamp } from '../core/scalar';
import { splat, xOf, yOf } from '../core/vector';
import { Bsdf } from '../shading/bsdf';
import { DIELECTRIC_F0, glossAlbedo } from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { addGloss } from './gloss';

export function addCoat(bsdf: Bsdf, surface: Surface): void {
  const material = surface.material;
  const strength = clamp(material.clearcoat * surface.channel(material.clearcoatMap), 0, 1);
  const roughness = clamp(material.clearcoatRoughness * surface.channel(material.clearcoatRoughnessMap), 0, 1);
  const table = glossAlbedo(bsdf.cosOut, roughness);
  const albedo = strength * (DIELECTRIC_F0 * xOf(table) + yOf(table));
  const f90 = strength * bsdf.remaining;
  const alpha = roughness * roughness;
  addGloss(bsdf, bsdf.normal, alpha, splat(f90 * DIELECTRIC_F0), splat(f90), splat(albedo * bsdf.remaining));
  bsdf.remaining *= 1 - albedo;
}
