// The surface of a solid dielectric, or a thin sheet of one. Rough glass follows Walter et al. 2007.
import { clamp, greatest, safeSqrt, square } from '../core/scalar';
import {
  add,
  addScaled,
  div,
  dot,
  lower,
  max3,
  mix,
  mul,
  neg,
  normalize,
  positive,
  scale,
  splat,
  sub,
  vec3,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
} from '../core/vector';
import { glassAlbedo } from '../shading/albedo';
import { LayerStack } from '../shading/layer-stack';
import {
  DIELECTRIC_F0,
  dielectricFresnel,
  flipAcross,
  headOnReflectance,
  isFrosted,
  reflect,
  refract,
  sheetReflectance,
  weightedFresnel,
} from '../shading/microfacet';
import { Surface } from '../shading/surface';
import { FacetLobe } from './facets';
import { LobeKind } from './index';
import { facetCosine, filmFresnel } from './iridescence';
import { BsdfSample } from './lobe';

/** `dispersion` is 20/V, and red and blue each lie half of (n − 1)/V from green. */
const HALF_SPREAD: f32 = 0.025;

@unmanaged
export class GlassLobe extends FacetLobe {
  /** The factor on what is transmitted. */
  tint: v128;
  /** See `shineOf`. */
  shine: v128;
  /** The reflectance under an iridescent film, and the film's share. */
  filmed: v128;
  film: f32;
  /** The far side's index over the near side's; for a sheet, its own. */
  eta: f32;
  /** Gives back the light of the higher-order bounces (Turquin 2019). */
  gain: f32;
  thin: bool;
}

/** All that is not passed. */
// @inline
function reflectanceOf(cosine: f32, eta: f32, thin: bool, shine: v128, filmed: v128, film: f32): v128 {
  const fresnel = dielectricFresnel(cosine, eta);
  let bare = splat(thin ? sheetReflectance(fresnel) : fresnel);
  if (wOf(shine) >= 0) {
    const face = weightedFresnel(fresnel, eta, shine, wOf(shine));
    bare = thin ? div(add(face, face), add(face, splat(1))) : face;
  }
  return film > 0 && fresnel < 1 ? mix(bare, filmed, film) : bare;
}

/** `specularColor` with `specular` in the spare lane, which is negative if they leave the Fresnel term as it is. */
// @inline
function shineOf(surface: Surface): v128 {
  const material = surface.material;
  if (!material.specularOnGlass) return withW(splat(1), -1);
  const color = mul(material.specularColor, surface.color(material.specularColorMap));
  const strength = clamp(material.specular * surface.channel(material.specularMap), 0, 1);
  if (!material.specularAbsorbs) return withW(color, strength);
  return withW(lower(positive(scale(color, strength)), splat(1)), -1);
}

/** What is left of the reflection. */
// @inline
function afterAbsorption(reflectance: v128, shine: v128): v128 {
  return wOf(shine) < 0 ? mul(reflectance, withW(shine, 1)) : reflectance;
}

/** The film lies on the outside, so it is met at the angle that the ray has there. */
function filmedReflectance(stack: LayerStack, surface: Surface, eta: f32): v128 {
  const material = surface.material;
  const near = facetCosine(stack);
  const cosine = material.thin || surface.front ? near : safeSqrt(1 - (1 - square(near)) / square(eta));
  const front = filmFresnel(cosine, material.iridescenceIor, stack.filmThickness, splat(headOnReflectance(eta)));
  if (!material.thin) return front;
  const back = dielectricFresnel(cosine, eta);
  const passed = sub(splat(1), front);
  return addScaled(front, div(mul(passed, passed), addScaled(splat(1.000001), front, -back)), back);
}

// @inline
function etaOf(surface: Surface, ior: f32): f32 {
  return surface.material.thin ? ior : surface.front ? ior / surface.outerIor : surface.outerIor / ior;
}

/** A solid that disperses light has lobes for red, green and blue, each with its own index. */
export function addGlass(stack: LayerStack, surface: Surface): void {
  const material = surface.material;
  const ior = material.ior;
  const eta = etaOf(surface, ior);
  const frosted = isFrosted(square(stack.baseRoughness), eta);
  const filmed = stack.film > 0 ? filmedReflectance(stack, surface, eta) : zero();
  if (!(material.dispersion > 0) || material.thin || !(ior > 1) || eta === 1) {
    addBand(stack, surface, splat(stack.remaining), eta, frosted, filmed);
    return;
  }
  const spread = (ior - 1) * HALF_SPREAD * material.dispersion;
  addBand(stack, surface, vec3(stack.remaining, 0, 0), etaOf(surface, greatest(1.002, ior - spread)), frosted, filmed);
  addBand(stack, surface, vec3(0, stack.remaining, 0), eta, frosted, filmed);
  addBand(stack, surface, vec3(0, 0, stack.remaining), etaOf(surface, ior + spread), frosted, filmed);
}

function addBand(stack: LayerStack, surface: Surface, light: v128, eta: f32, frosted: bool, filmed: v128): void {
  const thin = surface.material.thin;
  // Light crosses a solid's surface twice, and should come out in the base colour.
  const tint = thin ? stack.baseColor : f32x4.sqrt(stack.baseColor);
  const shine = shineOf(surface);
  if (frosted) {
    const lobe = stack.addRough<GlassLobe>(LobeKind.Glass, stack.normal, square(stack.baseRoughness), light);
    lobe.stretch(stack);
    lobe.headOn = 1;
    lobe.reflected = DIELECTRIC_F0;
    lobe.tint = thin ? tint : scale(tint, stack.refractionScale(eta));
    lobe.shine = shine;
    lobe.filmed = filmed;
    lobe.film = stack.film;
    lobe.eta = eta;
    lobe.gain =
      1 /
      (thin ? xOf(stack.facetAlbedo) + yOf(stack.facetAlbedo) : glassAlbedo(stack.cosOut, stack.baseRoughness, eta));
    lobe.thin = thin;
    return;
  }
  const reflectance = reflectanceOf(stack.cosOut, eta, thin, shine, filmed, stack.film);
  const through = scale(mul(tint, light), 1 - max3(reflectance));
  stack.addMirror(stack.normal, mul(light, afterAbsorption(reflectance, shine)));
  if (thin) stack.straight = add(stack.straight, through);
  else stack.addRefraction(stack.normal, eta, through);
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
  const reflectance = reflectanceOf(outHalf, lobe.eta, lobe.thin, lobe.shine, lobe.filmed, lobe.film);
  const share: f32 = transmits ? 1 - max3(reflectance) : max3(reflectance);
  const color = mul(
    scale(lobe.albedo, lobe.gain),
    transmits ? scale(lobe.tint, share) : afterAbsorption(reflectance, lobe.shine),
  );
  const mirrored = lobe.reflection(outgoing, incoming, half, cosIn, color, lobe.weight * share);
  if (!transmits || lobe.thin) return mirrored;
  const inHalf = dot(incoming, half);
  if (inHalf >= 0) return zero();
  // The half vector's Jacobian for refraction, over that for reflection.
  return scale(mirrored, (outHalf * -inHalf * 4) / (square(inHalf + outHalf / lobe.eta) + 1e-20));
}

export function sampleGlass(lobe: GlassLobe, outgoing: v128, u: f32, v: f32, pick: f32, result: BsdfSample): void {
  const half = lobe.sampleNormal(outgoing, u, v);
  result.direction = reflect(outgoing, half);
  if (
    pick <
    lobe.weight * max3(reflectanceOf(dot(outgoing, half), lobe.eta, lobe.thin, lobe.shine, lobe.filmed, lobe.film))
  )
    return;
  result.transmits = true;
  result.direction = lobe.thin ? flipAcross(result.direction, lobe.normal) : refract(outgoing, half, lobe.eta);
  if (!lobe.thin) result.eta = lobe.eta;
}
