// The surface of a solid dielectric, or a thin sheet of one. Rough glass follows Walter et al. 2007.
import { square } from '../core/scalar';
import { add, addScaled, dot, neg, normalize, scale, splat, xOf, yOf, zero } from '../core/vector';
import { Bsdf } from '../shading/bsdf';
import {
  DIELECTRIC_F0,
  dielectricFresnel,
  glossAlbedo,
  isFrosted,
  microfacetReflection,
  reflect,
  refract,
  sampleVisibleNormal,
  sheetReflectance,
} from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { LobeKind } from './index';
import { BsdfSample, Lobe } from './lobe';

@unmanaged
export class GlassLobe extends Lobe {
  /** The factor on what is transmitted. */
  tint: v128;
  /** The far side's index over the near side's; for a sheet, its own. */
  eta: f32;
  /** Gives a sheet back the light of its higher-order bounces. */
  gain: f32;
  thin: bool;
}

// @inline
function reflectanceOf(cosine: f32, eta: f32, thin: bool): f32 {
  const fresnel = dielectricFresnel(cosine, eta);
  return thin ? sheetReflectance(fresnel) : fresnel;
}

// @inline
function flipAcross(direction: v128, normal: v128): v128 {
  return addScaled(direction, normal, dot(direction, normal) * -2);
}

export function addGlass(bsdf: Bsdf, surface: Surface): void {
  const material = surface.material;
  const weight = bsdf.remaining;
  const thin = material.thin;
  const eta = thin ? material.ior : surface.front ? material.ior / surface.outerIor : surface.outerIor / material.ior;
  // Light crosses a solid's surface twice, and should come out in the base colour.
  const tint = thin ? bsdf.baseColor : f32x4.sqrt(bsdf.baseColor);
  const alpha = square(bsdf.baseRoughness);
  if (isFrosted(alpha, eta)) {
    const table = glossAlbedo(bsdf.cosOut, bsdf.baseRoughness);
    const lobe = bsdf.addRough<GlassLobe>(LobeKind.Glass, bsdf.normal, alpha, splat(weight));
    lobe.headOn = 1;
    lobe.reflected = DIELECTRIC_F0;
    lobe.tint = thin ? tint : scale(tint, bsdf.refractionScale(eta));
    lobe.eta = eta;
    lobe.gain = thin ? 1 / (xOf(table) + yOf(table)) : 1;
    lobe.thin = thin;
    return;
  }
  const reflectance = reflectanceOf(bsdf.cosOut, eta, thin);
  const through = scale(tint, weight * (1 - reflectance));
  bsdf.addMirror(bsdf.normal, splat(weight * reflectance));
  if (thin) bsdf.straight = add(bsdf.straight, through);
  else bsdf.addRefraction(bsdf.normal, eta, through);
}

export function glassF(lobe: GlassLobe, outgoing: v128, incoming: v128, transmits: bool): v128 {
  const normal = lobe.normal;
  const cosIn = transmits ? -dot(normal, incoming) : dot(normal, incoming);
  if (cosIn <= 0) return zero();
  // A sheet passes the mirror image of its reflection lobe.
  const towards = !transmits ? incoming : lobe.thin ? flipAcross(incoming, normal) : scale(incoming, lobe.eta);
  let half = normalize(add(towards, outgoing));
  if (dot(half, normal) < 0) half = neg(half);
  const outHalf = dot(outgoing, half);
  if (outHalf <= 0) return zero();
  const reflectance = reflectanceOf(outHalf, lobe.eta, lobe.thin);
  const share = lobe.weight * (transmits ? 1 - reflectance : reflectance);
  const color = scale(transmits ? lobe.tint : splat(1), share * lobe.gain);
  const mirrored = microfacetReflection(normal, outgoing, half, cosIn, lobe.alpha, color, share);
  if (!transmits || lobe.thin) return mirrored;
  const inHalf = dot(incoming, half);
  if (inHalf >= 0) return zero();
  // The half vector's Jacobian for refraction, over that for reflection.
  return scale(mirrored, (outHalf * -inHalf * 4) / (square(inHalf + outHalf / lobe.eta) + 1e-20));
}

export function sampleGlass(lobe: GlassLobe, outgoing: v128, u: f32, v: f32, pick: f32, result: BsdfSample): void {
  const half = sampleVisibleNormal(lobe.normal, outgoing, lobe.alpha, u, v);
  result.direction = reflect(outgoing, half);
  if (pick < lobe.weight * reflectanceOf(dot(outgoing, half), lobe.eta, lobe.thin)) return;
  result.transmits = true;
  result.direction = lobe.thin ? flipAcross(result.direction, lobe.normal) : refract(outgoing, half, lobe.eta);
  if (!lobe.thin) result.eta = lobe.eta;
}
