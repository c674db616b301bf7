import { clamp, greatest, square } from '../core/scalar';
import {
  add,
  addScaled,
  brightness,
  div,
  dot,
  lower,
  max3,
  mul,
  normalize,
  positive,
  scale,
  splat,
  sub,
  xOf,
  yOf,
  zero,
} from '../core/vector';
import { dielectricFresnel, glossAlbedo, isFrosted, reflect, SMOOTH_ALPHA, sheetReflectance } from './microfacet';
import { Surface } from './surface';

export const COAT_F0: f32 = 0.04;

/**
 * A material's lobes for one outgoing direction. A layer passes on what it does not reflect of that
 * direction, so the base stays Lambertian in the incoming one, as gathering from VPLs needs.
 */
@unmanaged
export class Bsdf {
  outgoing: v128;
  geometricNormal: v128;
  diffuseNormal: v128;
  /** The shading normal, bent so that the mirror direction stays above the surface. */
  normal: v128;

  // The albedo of each lobe; the last three are the perfectly sharp ones.
  diffuse: v128;
  gloss: v128;
  mirrored: v128;
  refracted: v128;
  /** Goes straight on: partial coverage, and smooth sheets of glass. */
  passed: v128;

  /** The rough gloss lobe's Schlick reflectances, with all factors applied. */
  glossF0: v128;
  glossF90: v128;
  tint: v128;
  alpha: f32;
  coatAlpha: f32;
  coatWeight: f32;
  coat: f32;
  /** The weight of rough glass. */
  glass: f32;
  /** Gives a rough sheet back the light of its higher-order bounces. */
  glassGain: f32;
  eta: f32;
  thin: bool;

  prepare(surface: Surface): void {
    const material = surface.material;
    const base = lower(positive(surface.baseColor()), splat(1));
    this.outgoing = surface.outgoing;
    this.geometricNormal = surface.geometricNormal;
    this.diffuseNormal = this.normal = surface.normal;
    this.gloss = this.mirrored = this.refracted = zero();
    this.coat = this.glass = 0;
    this.passed = splat(1 - surface.coverage);
    this.diffuse = material.unlit ? zero() : scale(base, surface.coverage);
    if (material.lambertian) return;

    this.bendNormal();
    const cosine = greatest(1e-4, dot(this.normal, this.outgoing));
    const roughness = clamp(material.roughness * surface.channel(material.roughnessMap), 0, 1);
    const metallic = clamp(material.metallic * surface.channel(material.metallicMap), 0, 1);
    const transmission = clamp(material.transmission * surface.channel(material.transmissionMap), 0, 1);
    const weight = surface.coverage * (material.clearcoat > 0 ? this.addCoat(surface, cosine) : 1);
    const opaque = weight * (1 - metallic) * (1 - transmission);
    this.alpha = roughness * roughness;
    const table = glossAlbedo(cosine, roughness);
    this.glassGain = material.thin ? 1 / (xOf(table) + yOf(table)) : 1;
    this.addOpaque(surface, base, weight * metallic, opaque, table);
    if (transmission > 0) this.addGlass(surface, base, weight * (1 - metallic) * transmission, cosine);
  }

  /** The albedo of the rough lobes other than the diffuse one. */
  @inline
  get roughAlbedo(): f32 {
    return brightness(this.gloss) + this.coat + this.glass;
  }

  @inline
  get sharpAlbedo(): f32 {
    return brightness(add(add(this.mirrored, this.refracted), this.passed));
  }

  /** All that goes back to the side it came from. Rough glass is taken to reflect as it does head-on. */
  @inline
  get reflectance(): v128 {
    return add(add(add(this.diffuse, this.gloss), this.mirrored), splat(this.coat + this.glass * COAT_F0));
  }

  /** Drops every lobe but the rough ones. */
  keepRough(): void {
    this.diffuse = this.mirrored = this.refracted = this.passed = zero();
  }

  /** Drops every lobe but the one that goes straight on. */
  keepPassage(): void {
    this.diffuse = this.mirrored = this.refracted = this.gloss = zero();
    this.coat = this.glass = 0;
  }

  /** Moves the energy of the reflecting lobes whose α is at least `alpha` into the diffuse one. */
  foldGloss(alpha: f32): void {
    if (this.alpha >= alpha) {
      this.diffuse = add(this.diffuse, this.gloss);
      this.gloss = zero();
    }
    if (this.coatAlpha >= alpha) {
      this.diffuse = add(this.diffuse, splat(this.coat));
      this.coat = 0;
    }
  }

  @inline
  private bendNormal(): void {
    const mirrored = reflect(this.outgoing, this.normal);
    const wanted = clamp(dot(this.outgoing, this.geometricNormal) * 0.9, 0, 0.02);
    const lift = wanted - dot(mirrored, this.geometricNormal);
    if (lift <= 0) return;
    this.normal = normalize(add(this.outgoing, normalize(addScaled(mirrored, this.geometricNormal, lift))));
  }

  /** Returns the share that reaches the layers below. */
  private addCoat(surface: Surface, cosine: f32): f32 {
    const material = surface.material;
    const strength = clamp(material.clearcoat * surface.channel(material.clearcoatMap), 0, 1);
    const roughness = clamp(material.clearcoatRoughness * surface.channel(material.clearcoatRoughnessMap), 0, 1);
    const table = glossAlbedo(cosine, roughness);
    const albedo = strength * (COAT_F0 * xOf(table) + yOf(table));
    this.coatAlpha = roughness * roughness;
    this.coatWeight = strength * surface.coverage;
    if (this.coatAlpha < SMOOTH_ALPHA) this.mirrored = splat(albedo * surface.coverage);
    else this.coat = albedo * surface.coverage;
    return 1 - albedo;
  }

  /** Metal and the opaque dielectric share one GGX lobe. */
  private addOpaque(surface: Surface, base: v128, metal: f32, dielectric: f32, table: v128): void {
    const material = surface.material;
    const a = xOf(table);
    const b = yOf(table);
    const specular =
      material.ior === 1 ? f32(0) : clamp(material.specular * surface.channel(material.specularMap), 0, 1);
    const plainF0 = square((material.ior - 1) / (material.ior + 1));
    const f0 = lower(scale(mul(material.specularColor, surface.color(material.specularColorMap)), plainF0), splat(1));
    // Gives a rough metal back the light of its higher-order bounces (Turquin 2019).
    const metalGain = scale(addScaled(splat(1), base, 1 / (a + b) - 1), metal);
    this.glossF0 = addScaled(mul(base, metalGain), f0, dielectric * specular);
    this.glossF90 = add(metalGain, splat(dielectric * specular));
    const albedo = addScaled(scale(this.glossF0, a), this.glossF90, b);
    if (this.alpha < SMOOTH_ALPHA) this.mirrored = add(this.mirrored, albedo);
    else this.gloss = albedo;

    if (material.varnished) {
      // The underside's reflectance for diffuse light follows from the top's by reciprocity.
      const underside: f32 = 1 - ((1 - plainF0) * 20) / 21 / square(greatest(1, material.ior));
      base = div(scale(base, 1 - underside), sub(splat(1), scale(base, underside)));
    }
    this.diffuse = scale(base, dielectric * greatest(0, 1 - specular * (max3(f0) * a + b)));
  }

  private addGlass(surface: Surface, base: v128, weight: f32, cosine: f32): void {
    const material = surface.material;
    this.thin = material.thin;
    this.eta = material.thin || surface.front ? material.ior : 1 / material.ior;
    // Light crosses a solid's surface twice, and should come out in the base colour.
    this.tint = material.thin ? base : f32x4.sqrt(base);
    if (isFrosted(this.alpha, material.ior)) {
      this.glass = weight;
      return;
    }
    const reflectance = this.glassReflectance(cosine);
    const through = scale(this.tint, weight * (1 - reflectance));
    this.mirrored = add(this.mirrored, splat(weight * reflectance));
    if (material.thin) this.passed = add(this.passed, through);
    else this.refracted = through;
  }

  @inline
  glassReflectance(cosine: f32): f32 {
    const fresnel = dielectricFresnel(cosine, this.eta);
    return this.thin ? sheetReflectance(fresnel) : fresnel;
  }
}
