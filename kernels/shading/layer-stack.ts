import { isSet, Records, Span } from '../core/arrays';
import { isColor, isIndex, isUnit } from '../core/checks';
import { clamp, greatest } from '../core/scalar';
import { add, addScaled, brightness, dot, lower, max3, normalize, positive, scale, splat, zero } from '../core/vector';
import { addHorizon } from '../lobes/horizon';
import { addLayers, MAX_ROUGH_LOBES, MAX_SPECULAR_LOBES } from '../lobes/index';
import { LOBE_BYTES, Lobe, SpecularLobe } from '../lobes/lobe';
import { addTranslucent } from '../lobes/translucent';
import { MIN_COSINE, reflect, refract } from './microfacet';
import { Surface } from './surface';

/**
 * Builds a material's lobes for one outgoing direction. A layer passes on what it does not reflect of that
 * direction, so the base stays Lambertian in the incoming one, as gathering from VPLs needs.
 */
@unmanaged
export class LayerStack {
  outgoing: v128;
  geometricNormal: v128;
  diffuseNormal: v128;
  /** The Lambertian lobe also takes light from above this normal's horizon: see lights/terminator.ts. */
  protected horizonNormal: v128;
  /** The shading normal, bent so that the mirror direction stays above the surface. Not for a Lambertian material. */
  normal: v128;

  // The albedos, whichever groups are kept. Those of the specular lobes are in `specular`.
  diffuse: v128;
  rough: v128;
  /** Of the rough lobe that is Lambertian on the far side. */
  translucent: v128;
  /** Of the null lobe. */
  straight: v128;

  // What the layers share while they are added.
  baseColor: v128;
  /** See lobes/facets.ts. */
  facetAlbedo: v128;
  tangent: v128;
  alphaAlong: f32;
  /** The share of the base under an iridescent film, and its nanometres. */
  film: f32;
  filmThickness: f32;
  baseRoughness: f32;
  cosOut: f32;
  /** The share of the light that reaches the next layer. */
  remaining: f32;

  /** Its owner sets this for paths from the camera, whose `f` and samples then include `refractionScale`. */
  carriesRadiance: bool;
  /** See `Surface.tilted`. */
  protected tilted: bool;
  roughCount: i32;
  specularCount: i32;
  specular: Records<SpecularLobe>;
  protected lobes: Span<u8>;

  @inline
  protected build(surface: Surface): void {
    const material = surface.material;
    assert(isUnit(surface.normal) && isUnit(surface.outgoing), 'a surface has unit vectors');
    this.outgoing = surface.outgoing;
    this.geometricNormal = surface.geometricNormal;
    this.horizonNormal = surface.curved ? surface.smoothNormal : surface.geometricNormal;
    this.diffuseNormal = this.normal = surface.normal;
    this.rough = this.translucent = zero();
    this.roughCount = this.specularCount = 0;
    this.straight = splat(material.dome && !this.carriesRadiance ? 1 : 1 - surface.coverage);
    this.diffuse = material.lambertian && !material.unlit ? scale(baseColorOf(surface), surface.coverage) : zero();
    if (!material.lambertian) {
      this.normal = this.bend(surface.normal);
      this.cosOut = greatest(MIN_COSINE, dot(this.normal, this.outgoing));
      if (isSet(material.firstPart)) this.addMixture(surface);
      else this.addMaterial(surface, surface.coverage);
      if (this.isTranslucent) addTranslucent(this);
    }
    assert(isColor(this.diffuse) && isColor(this.rough) && isColor(this.straight), 'albedos are colours');
    assert(this.wholeAlbedo() < 1.05, 'a surface makes no light');
    this.tilted = surface.tilted;
    if (surface.tilted) addHorizon(this, surface);
  }

  private wholeAlbedo(): f32 {
    let sum = brightness(add(add(this.diffuse, this.rough), this.straight));
    for (let i = 0; i < this.specularCount; i++) sum += this.specular[i].weight;
    return sum;
  }

  private addMaterial(surface: Surface, share: f32): void {
    const material = surface.material;
    this.baseColor = baseColorOf(surface);
    this.baseRoughness = clamp(material.roughness * surface.channel(material.roughnessMap), 0, 1);
    this.remaining = share;
    addLayers(this, surface);
  }

  private addMixture(surface: Surface): void {
    const mixture = surface.material;
    const amount = clamp(mixture.mixAmount * surface.channel(mixture.mixAmountMap), 0, 1);
    surface.material = mixture.firstPart;
    if (amount < 1) this.addMaterial(surface, surface.coverage * (1 - amount));
    surface.material = mixture.secondPart;
    if (amount > 0) this.addMaterial(surface, surface.coverage * amount);
    surface.material = mixture;
  }

  /** Rough lobe number `index`, below `roughCount`. */
  @inline
  lobe(index: i32): Lobe {
    return changetype<Lobe>(this.lobes.from(index * i32(LOBE_BYTES)));
  }

  @inline
  get isTranslucent(): bool {
    return max3(this.translucent) > 0;
  }

  /** Refraction squeezes a beam into a smaller solid angle, which changes its radiance and not its flux. */
  @inline
  refractionScale(eta: f32): f32 {
    return this.carriesRadiance ? 1 / (eta * eta) : 1;
  }

  // For the layers.

  /** Tilts a shading normal until the mirror direction is above the surface. */
  @inline
  bend(normal: v128): v128 {
    const mirrored = reflect(this.outgoing, normal);
    const wanted = clamp(dot(this.outgoing, this.geometricNormal) * 0.9, 0, 0.02);
    const lift = wanted - dot(mirrored, this.geometricNormal);
    if (lift <= 0) return normal;
    return normalize(add(this.outgoing, normalize(addScaled(mirrored, this.geometricNormal, lift))));
  }

  /** Returns the new lobe, for the layer to give it its own parameters. It starts as one that only reflects. */
  @inline
  addRough<T extends Lobe>(kind: i32, normal: v128, alpha: f32, albedo: v128): T {
    assert(offsetof<T>() <= LOBE_BYTES && isIndex(this.roughCount, MAX_ROUGH_LOBES), 'there is room for the lobe');
    const lobe = this.lobe(this.roughCount++);
    lobe.kind = kind;
    lobe.normal = normal;
    lobe.alpha = alpha;
    lobe.albedo = albedo;
    lobe.weight = lobe.headOn = brightness(albedo);
    lobe.reflected = 1;
    this.rough = add(this.rough, albedo);
    return changetype<T>(lobe);
  }

  /** Layers with the same normal share one mirror. */
  addMirror(normal: v128, albedo: v128): void {
    const direction = reflect(this.outgoing, normal);
    for (let i = 0; i < this.specularCount; i++) {
      const lobe = this.specular[i];
      if (!i32x4.all_true(f32x4.eq(lobe.direction, direction))) continue;
      lobe.albedo = add(lobe.albedo, albedo);
      lobe.weight = brightness(lobe.albedo);
      return;
    }
    this.addSpecular(direction, albedo, 1, false);
  }

  addRefraction(normal: v128, eta: f32, albedo: v128): void {
    this.addSpecular(refract(this.outgoing, normal, eta), albedo, eta, true);
  }

  @inline
  private addSpecular(direction: v128, albedo: v128, eta: f32, transmits: bool): void {
    if (!(brightness(albedo) > 0)) return;
    assert(isIndex(this.specularCount, MAX_SPECULAR_LOBES), 'there is room for the specular lobe');
    assert(isUnit(direction) && isColor(albedo), 'a specular lobe has a direction and an albedo');
    const lobe = this.specular[this.specularCount++];
    lobe.direction = direction;
    lobe.albedo = albedo;
    lobe.weight = brightness(albedo);
    lobe.eta = eta;
    lobe.transmits = transmits;
  }
}

// @inline
function baseColorOf(surface: Surface): v128 {
  return lower(positive(surface.baseColor()), splat(1));
}
