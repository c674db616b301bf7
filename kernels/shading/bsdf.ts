import { copyRecord } from '../core/arrays';
import { isColor, isIndex, isUnit } from '../core/checks';
import { greatest } from '../core/scalar';
import { scratchRecord, scratchRecords, scratchSpan } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  dot,
  INVERSE_PI,
  neg,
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
import { LobeKind, lobeF, MAX_ROUGH_LOBES, MAX_SPECULAR_LOBES, sampleLobe } from '../lobes/index';
import { BsdfSample, DIFFUSE, LOBE_BYTES, Lobe, NULL, NULL_LOBE, ROUGH, SPECULAR, SpecularLobe } from '../lobes/lobe';
import { LayerStack } from './layer-stack';
import { flipAcross } from './microfacet';
import { Surface } from './surface';

/** Evaluates and samples the lobes that the layers have left. It points to its lobes, so copy it with `copyFrom`. */
@unmanaged
export class Bsdf extends LayerStack {
  /** The brightness of each group's albedo, in the order of their bits; and the same, but 0 for those not kept. */
  private albedos: v128;
  private kept: v128;
  /** The sum over the groups that are kept. */
  keptAlbedo: f32;

  static create(): Bsdf {
    const bsdf = scratchRecord<Bsdf>();
    bsdf.carriesRadiance = false;
    bsdf.specular = scratchRecords<SpecularLobe>(MAX_SPECULAR_LOBES);
    bsdf.lobes = scratchSpan<u8>(MAX_ROUGH_LOBES * i32(LOBE_BYTES));
    return bsdf;
  }

  /** Keeps all groups. */
  prepare(surface: Surface): void {
    this.build(surface);
    this.sumAlbedos();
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
    for (let i = 0; i < this.roughCount; i++) {
      // The diffuse albedo counts that part of itself already.
      if (this.lobe(i).kind !== LobeKind.Horizon) sum = addScaled(sum, this.lobe(i).albedo, this.lobe(i).reflected);
    }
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
      const folds = lobe.alpha >= alpha && lobe.reflected === 1 && lobe.kind !== LobeKind.Horizon;
      if (folds) this.diffuse = add(this.diffuse, lobe.albedo);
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
    if (this.tilted && !transmits && yOf(this.kept) > 0) sum = add(sum, this.sunkenF(incoming));
    assert(isColor(sum) && wOf(sum) >= 0, 'f and its pdf are finite and not negative');
    return withW(sum, wOf(sum) / (this.keptAlbedo + 1e-30));
  }

  /** What the rough lobes of a tilted normal reflect into the surface comes out again as its mirror image. */
  private sunkenF(incoming: v128): v128 {
    const sunken = flipAcross(incoming, this.geometricNormal);
    let sum = zero();
    for (let i = 0; i < this.roughCount; i++) {
      const lobe = this.lobe(i);
      if (dot(sunken, lobe.normal) > 0) sum = add(sum, lobeF(lobe, this.outgoing, sunken, false));
    }
    return sum;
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
      if (this.tilted && !result.transmits && dot(result.direction, this.geometricNormal) < 0) {
        result.direction = flipAcross(result.direction, this.geometricNormal);
      }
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
