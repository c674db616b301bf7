import { copyRecord, isSet, Records, Span } from '../core/arrays';
import { isColor, isIndex, isUnit } from '../core/checks';
import { clamp, greatest } from '../core/scalar';
import { scratchRecord, scratchRecords, scratchSpan } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  dot,
  INVERSE_PI,
  lower,
  max3,
  neg,
  normalize,
  positive,
  scale,
  splat,
  sum3,
  sum4,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { cosineDirection } from '../core/warps';
import { addLayers, LobeKind, lobeF, MAX_ROUGH_LOBES, MAX_SPECULAR_LOBES, sampleLobe } from '../lobes/index';
import { BsdfSample, DIFFUSE, LOBE_BYTES, Lobe, NULL, NULL_LOBE, ROUGH, SPECULAR, SpecularLobe } from '../lobes/lobe';
import { addTranslucent } from '../lobes/translucent';
import { MIN_COSINE, reflect, refract } from './microfacet';
import { Surface } from './surface';

/**
 * A material's lobes for one outgoing direction. A layer passes on what it does not reflect of that
 * direction, so the base stays Lambertian in the incoming one, as gathering from VPLs needs.
 * Only the layers write its fields. It points to its lobes, so copy it with `copyFrom`.
 */
@unmanaged
export class Bsdf {
  outgoing: v128;
  geometricNormal: v128;
  diffuseNormal: v128;
  /** The Lambertian lobe also takes light from above this normal's horizon: see lights/terminator.ts. */
  private horizonNormal: v128;
  /** The shading normal, bent so that the mirror direction stays above the surface. Not for a Lambertian material. */
  normal: v128;

  // The albedos, whichever groups are kept. Those of the specular lobes are in `specular`.
  diffuse: v128;
  rough: v128;
  /** Of the rough lobe that is Lambertian on the far side. */
  translucent: v128;
  /** Of the null lobe. */
  straight: v128;
  /** The brightness of each group's albedo, in the order of their bits; and the same, but 0 for those not kept. */
  private albedos: v128;
  private kept: v128;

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

  /** The sum over the groups that are kept. */
  keptAlbedo: f32;
  /** Its owner sets this for paths from the camera, whose `f` and samples then include `refractionScale`. */
  carriesRadiance: bool;
  roughCount: i32;
  specularCount: i32;
  specular: Records<SpecularLobe>;
  private lobes: Span<u8>;

  static create(): Bsdf {
    const bsdf = scratchRecord<Bsdf>();
    bsdf.carriesRadiance = false;
    bsdf.specular = scratchRecords<SpecularLobe>(MAX_SPECULAR_LOBES);
    bsdf.lobes = scratchSpan<u8>(MAX_ROUGH_LOBES * i32(LOBE_BYTES));
    return bsdf;
  }

  /** Keeps all groups. */
  prepare(surface: Surface): void {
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
    this.sumAlbedos();
    assert(this.keptAlbedo < 1.05, 'a surface makes no light');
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

  /** For a path from the camera that meets a dome after a diffuse bounce, and is now looking for light. */
  passDome(): void {
    this.straight = splat(1);
    this.sumAlbedos();
  }

  copyFrom(other: Bsdf): void {
    const specular = this.specular;
    const lobes = this.lobes;
    copyRecord<Bsdf>(this, other);
    this.specular = specular;
    this.lobes = lobes;
    for (let i = 0; i < other.specularCount; i++) copyRecord(specular[i], other.specular[i]);
    for (let i = 0; i < other.roughCount; i++) copyLobe(this.lobe(i), other.lobe(i));
  }

  /** Makes `f` and `sample` see only these groups, such as `ROUGH | DELTA`. A later call can bring the others back. */
  @inline
  keep(groups: i32): void {
    this.kept = v128.and(this.albedos, lanesOf(groups));
    this.keptAlbedo = sum4(this.kept);
  }

  /** The brightness of these groups' albedo, kept or not. */
  @inline
  albedoOf(groups: i32): f32 {
    return sum4(v128.and(this.albedos, lanesOf(groups)));
  }

  @inline
  get diffuseAlbedo(): f32 {
    return xOf(this.albedos);
  }

  @inline
  get roughAlbedo(): f32 {
    return yOf(this.albedos);
  }

  /** Of the specular lobes and the null one. */
  @inline
  get deltaAlbedo(): f32 {
    return zOf(this.albedos) + wOf(this.albedos);
  }

  /** Whether `f` is anywhere above 0, so that sampling the lights is of use. */
  @inline
  get hasPdf(): bool {
    return xOf(this.kept) + yOf(this.kept) > 0;
  }

  /** Rough lobe number `index`, below `roughCount`. */
  @inline
  lobe(index: i32): Lobe {
    return changetype<Lobe>(this.lobes.from(index * i32(LOBE_BYTES)));
  }

  /** A representative roughness: GGX's α of the strongest rough lobe, or 0 if there is none. */
  get alpha(): f32 {
    let alpha: f32 = 0;
    let strongest: f32 = 0;
    for (let i = 0; i < this.roughCount; i++) {
      if (this.lobe(i).weight <= strongest) continue;
      strongest = this.lobe(i).weight;
      alpha = this.lobe(i).alpha;
    }
    return alpha;
  }

  /** Whether `f` may be above 0 behind the surface. */
  @inline
  get transmits(): bool {
    let any = false;
    for (let i = 0; i < this.roughCount; i++) any = any || (this.lobe(i).reflected < 1 && this.lobe(i).weight > 0);
    return any && yOf(this.kept) > 0;
  }

  /** All that goes back to the side it came from, kept or not. */
  get reflectance(): v128 {
    let sum = this.diffuse;
    for (let i = 0; i < this.roughCount; i++) sum = addScaled(sum, this.lobe(i).albedo, this.lobe(i).reflected);
    for (let i = 0; i < this.specularCount; i++) {
      if (!this.specular[i].transmits) sum = add(sum, this.specular[i].albedo);
    }
    return sum;
  }

  /** Moves the energy of the rough lobes that only reflect, from this α up, into the diffuse one. Keeps all groups. */
  foldGloss(alpha: f32): void {
    const count = this.roughCount;
    this.roughCount = 0;
    this.rough = zero();
    for (let i = 0; i < count; i++) {
      const lobe = this.lobe(i);
      if (lobe.alpha >= alpha && lobe.reflected === 1) this.diffuse = add(this.diffuse, lobe.albedo);
      else {
        this.rough = add(this.rough, lobe.albedo);
        copyLobe(this.lobe(this.roughCount++), lobe);
      }
    }
    this.sumAlbedos();
  }

  /** Leaves the translucent lobe out of `ROUGH`, for a caller that treats it as diffuse; or puts it back. Keeps all groups. */
  includeTranslucent(included: bool): void {
    this.rough = zero();
    for (let i = 0; i < this.roughCount; i++) {
      const lobe = this.lobe(i);
      if (lobe.kind === LobeKind.Translucent) {
        lobe.albedo = included ? this.translucent : zero();
        lobe.weight = brightness(lobe.albedo);
      }
      this.rough = add(this.rough, lobe.albedo);
    }
    this.sumAlbedos();
  }

  @inline
  get isTranslucent(): bool {
    return max3(this.translucent) > 0;
  }

  /** Blanks the specular lobes of colours that a path no longer carries. They keep their numbers. Keeps all groups. */
  narrowTo(weight: v128): void {
    const carried = f32x4.gt(weight, zero());
    for (let i = 0; i < this.specularCount; i++) {
      const lobe = this.specular[i];
      lobe.albedo = v128.and(lobe.albedo, carried);
      // A colour that is left on its own should go on as surely as all three would.
      lobe.weight = sum3(lobe.albedo) / greatest(1, sum3(v128.and(splat(1), carried)));
    }
    this.sumAlbedos();
  }

  /** f·cos θ of the kept lobes that are not delta ones, with the pdf of `sample` in the spare lane. */
  f(incoming: v128): v128 {
    assert(isUnit(incoming), 'f takes a unit vector');
    const transmits = !(dot(incoming, this.geometricNormal) > 0);
    let sum = zero();
    if (xOf(this.kept) > 0 && (!transmits || dot(incoming, this.horizonNormal) > 0)) {
      // No sample goes below the triangle.
      sum = scale(
        withW(this.diffuse, transmits ? 0 : xOf(this.kept)),
        greatest(0, dot(incoming, this.diffuseNormal)) * INVERSE_PI,
      );
    }
    for (let i = yOf(this.kept) > 0 ? this.roughCount : 0; i > 0; i--) {
      sum = add(sum, lobeF(this.lobe(i - 1), this.outgoing, incoming, transmits));
    }
    assert(isColor(sum) && wOf(sum) >= 0, 'f and its pdf are finite and not negative');
    return withW(sum, wOf(sum) / (this.keptAlbedo + 1e-30));
  }

  /** Draws an incoming direction from a kept lobe, which `pick` chooses by albedo. False if the path ends here. */
  sample(u: f32, v: f32, pick: f32, result: BsdfSample): bool {
    assert(u >= 0 && u <= 1 && v >= 0 && v <= 1 && pick >= 0 && pick <= 1, 'random numbers lie in the unit interval');
    if (!(this.keptAlbedo > 0)) return false;
    let rest = pick * this.keptAlbedo - xOf(this.kept);
    if (rest >= yOf(this.kept)) return this.sampleDelta(rest - yOf(this.kept), result);

    result.transmits = false;
    result.eta = 1;
    if (rest < 0) {
      result.group = DIFFUSE;
      result.direction = cosineDirection(this.diffuseNormal, u, v);
    } else {
      let index = 0;
      for (; index < this.roughCount - 1 && rest >= this.lobe(index).weight; index++) rest -= this.lobe(index).weight;
      const lobe = this.lobe(index);
      result.group = ROUGH;
      sampleLobe(lobe, this.outgoing, u, v, rest, result);
      if (dot(result.direction, lobe.normal) < 0 !== result.transmits) return false;
    }
    if (dot(result.direction, this.geometricNormal) < 0 !== result.transmits) return false;
    if (yOf(this.kept) === 0) {
      // The cosine cancels.
      result.pdf = (dot(result.direction, this.diffuseNormal) * INVERSE_PI * xOf(this.kept)) / this.keptAlbedo;
      result.weight = withW(scale(this.diffuse, this.keptAlbedo / xOf(this.kept)), 0);
      return result.pdf > 1e-20;
    }
    const value = this.f(result.direction);
    result.pdf = wOf(value);
    result.weight = withW(scale(value, 1 / wOf(value)), 0);
    return wOf(value) > 1e-20;
  }

  /** Makes `result` the sample of one delta lobe, as if it were certain: a number in `specular`, or `NULL_LOBE`. */
  takeDelta(index: i32, result: BsdfSample): void {
    assert(index === NULL_LOBE || isIndex(index, this.specularCount), 'the delta lobe exists');
    result.pdf = 0;
    result.pmf = 1;
    result.lobe = index;
    if (index === NULL_LOBE) {
      result.group = NULL;
      result.direction = neg(this.outgoing);
      result.weight = this.straight;
      result.transmits = true;
      result.eta = 1;
      return;
    }
    const lobe = this.specular[index];
    result.group = SPECULAR;
    result.direction = lobe.direction;
    result.weight = scale(lobe.albedo, this.refractionScale(lobe.eta));
    result.transmits = lobe.transmits;
    result.eta = lobe.eta;
  }

  /** Refraction squeezes a beam into a smaller solid angle, which changes its radiance and not its flux. */
  @inline
  refractionScale(eta: f32): f32 {
    return this.carriesRadiance ? 1 / (eta * eta) : 1;
  }

  private sampleDelta(rest: f32, result: BsdfSample): bool {
    let index = NULL_LOBE;
    let weight = wOf(this.kept);
    while (rest >= weight && index < this.specularCount - 1 && zOf(this.kept) > 0) {
      rest -= weight;
      weight = this.specular[++index].weight;
    }
    this.takeDelta(index, result);
    result.pmf = weight / this.keptAlbedo;
    result.weight = scale(result.weight, this.keptAlbedo / weight);
    return weight > 0;
  }

  @inline
  private sumAlbedos(): void {
    let specular: f32 = 0;
    for (let i = 0; i < this.specularCount; i++) specular += this.specular[i].weight;
    const albedos = f32x4(brightness(this.diffuse), brightness(this.rough), specular, brightness(this.straight));
    this.albedos = this.kept = albedos;
    this.keptAlbedo = sum4(albedos);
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

/** All ones in the lane of each group of the mask. */
// @inline
function lanesOf(groups: i32): v128 {
  return i32x4.ne(v128.and(i32x4.splat(groups), i32x4(DIFFUSE, ROUGH, SPECULAR, NULL)), zero());
}

// @inline
function copyLobe(target: Lobe, source: Lobe): void {
  for (let at: usize = 0; at < LOBE_BYTES; at += 16) {
    v128.store(changetype<usize>(target) + at, v128.load(changetype<usize>(source) + at));
  }
}
