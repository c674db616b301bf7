// Instant radiosity (Keller 1997). Roulette and splitting give all VPLs about the same flux times importance.
import { closestHit } from '../bvh/closest-hit';
import { Hit } from '../bvh/ray';
import {
  CausticRule,
  castingGroups,
  goesStraight,
  isClearGlass,
  isInsideClearGlass,
  sharpGroups,
} from '../caustics/rule';
import { copyRecord, Records, reserve, Span, swapRecords } from '../core/arrays';
import { hashPair, sobolPairs, uniform } from '../core/random';
import { clamp, greatest, least } from '../core/scalar';
import { scratchRecord, scratchRecords } from '../core/thread';
import { brightness, HUGE, max3, mul, scale, tagOf, withW, wOf, zero } from '../core/vector';
import { aroundAxis } from '../core/warps';
import { DensityGrid } from '../gather/grid';
import { Importance } from '../gather/importance';
import { ALL_LOBES, ROUGH, SPECULAR } from '../lobes/lobe';
import { Bsdf } from '../shading/bsdf';
import { decay } from '../shading/coverage';
import { reflect } from '../shading/microfacet';
import { Walker } from '../shading/walker';
import { Channel, DIMENSIONS, Emission, EmissionGuide } from './emission';
import { MAX_SQUARINGS, peakOverDiffuse, shapeDiffuseVpl, shapeGlossyVpl, sharpen } from './kinds/bounce';
import { Light } from './light';

/** What one trial path did, for the guide to learn from. */
@unmanaged
export class TrialPath {
  /** The sum of reflected flux times importance. */
  score: f32;
  flux: f32;
  rays: f32;
  channel: f32;
  /** Its first surface, and its direction until then. */
  point: v128;
  direction: v128;
}

@unmanaged
export class PhotonJob {
  guide: EmissionGuide;
  importance: Importance;
  /** Says what light the caustic photons carry. */
  rule: CausticRule;
  seed: u32;
  /** See `Effort`. */
  precision: f32;
  /** Paths for each item, and the item that this run starts at. */
  batch: i32;
  firstItem: i32;
  /** Trials only: a record and the guided numbers for each path. */
  trials: Records<TrialPath>;
  trialNumbers: Span<f32>;
  /** The flux times importance of a VPL, before division by the number of paths. */
  target: f32;
  /** VPLs in the order in which items finish, and how many are there. */
  pool: Records<Light>;
  poolSize: i32;
  pooled: Span<i32>;
  /** For each item, its first VPL in the pool and their number. */
  starts: Span<i32>;
  counts: Span<i32>;
  /** The most VPLs of one item. */
  itemCapacity: i32;
}

@unmanaged
class Photon {
  origin: v128;
  direction: v128;
  flux: v128;
  media: v128;
  depth: i32;
  /** Picks its random sequence, which differs between the branches of a split. */
  seed: u32;
  /** That of the surface it left: what that surface sees matters too. */
  importance: f32;
  /** The share of its flux that would be a caustic after one more sharp lobe. */
  causticShare: f32;
  /** It has met only sharp lobes since its lamp. Other light is broad, and gains nothing from the narrower VPLs. */
  isBeam: i32;
}

const MAX_DEPTH = 512;
const MAX_SPLIT: f32 = 8;
const MAX_PENDING = 64;
const MOST_CLAMP_GROWTH: f32 = 25;
/** Textures are read as blurred as this angle makes them, which evens out the VPLs' colours. */
const SPREAD: f32 = 0.02;
/** Schlick's term has its mean over the hemisphere at this cosine: (1 − μ)⁵ = 1/21. */
const MEAN_FRESNEL_COSINE: f32 = 0.456;
/** At a precision of 1, a lobe as rough as this counts as diffuse. */
const BROAD_ALPHA: f32 = 0.6;
/** Of one photon at one surface. */
const MAX_GLOSSY_DRAWS: f32 = 16;
/** The albedo from which gloss is more than a coat, and gets the narrower VPLs. */
const STRONG_GLOSS: f32 = 0.25;
/** At a precision of 1: lobes with deviations of 7° and 14°. Narrower ones would add more noise than they save bias. */
const STRONG_SQUARINGS = 6;
const WEAK_SQUARINGS = 4;
const GLOSS_BOOST: f32 = 3;
/** A surface of less importance has few, heavy VPLs, which are mostly hidden. */
const REMOTE: f32 = 0.1;
const VPL_GROUPS = 4;

@unmanaged
class PhotonTracer extends Walker {
  job: PhotonJob;
  emission: Emission;
  meanBsdf: Bsdf;
  farSide: Hit;
  /** The squarings that the precision adds. */
  narrowing: i32;
  /** That of the current photon. */
  isBeam: bool;
  pending: Records<Photon>;
  vpls: Records<Light>;
  vplCount: i32;
  score: f32;
  rays: i32;
  firstPoint: v128;

  static prepare(job: PhotonJob): PhotonTracer {
    const tracer = scratchRecord<PhotonTracer>();
    tracer.equip();
    tracer.job = job;
    tracer.emission = Emission.create(job.guide);
    tracer.pending = scratchRecords<Photon>(MAX_PENDING + i32(MAX_SPLIT) + 1);
    tracer.vpls = scratchRecords<Light>(job.itemCapacity + 1);
    tracer.farSide = scratchRecord<Hit>();
    tracer.narrowing = max(-2, i32(Mathf.log2(job.precision) * 0.75));
    tracer.meanBsdf = Bsdf.create();
    tracer.vplCount = 0;
    return tracer;
  }

  trace(path: u32): void {
    const first = this.pending[0];
    this.emission.draw(path, this.job.seed);
    first.origin = this.emission.origin;
    first.direction = this.emission.direction;
    first.flux = this.emission.flux;
    first.media = zero();
    first.depth = 0;
    first.importance = 0;
    first.causticShare = this.emission.causticShare(this.job.rule);
    first.isBeam = i32(first.causticShare > 0 || this.emission.channel !== Channel.Sky);
    first.seed = this.job.seed + 2;
    this.score = 0;
    this.rays = 0;
    for (let count = i32(brightness(first.flux) > 0); count > 0; this.rays++) count = this.step(path, count - 1);
  }

  /** Takes the photon at `count` one surface further. Returns how many are then pending. */
  private step(path: u32, count: i32): i32 {
    const photon = this.pending[count];
    const depth = photon.depth;
    const seed = photon.seed;
    const surface = this.surface;
    const bsdf = this.bsdf;
    const media = photon.media;
    this.media = media;
    if (depth > MAX_DEPTH || !this.travel(photon.origin, photon.direction, 0, SPREAD)) return count;
    const flux = this.attenuate(photon.flux);
    if (depth === 0) this.firstPoint = surface.position;
    this.faceLight(uniform(seed + 7, path));

    const importance = surface.instance.isLens
      ? this.job.importance.atEitherSide(surface)
      : this.job.importance.at(surface);
    const casting = castingGroups(this.job.rule, surface, bsdf);
    const causticShare = photon.causticShare;
    this.isBeam = photon.isBeam !== 0;
    let wanted: f32 = 0;
    if (!isInsideClearGlass(surface)) {
      const worth = greatest(importance, photon.importance * 0.5);
      wanted = this.depositDiffuse(mul(flux, bsdf.diffuse), worth, uniform(seed, path));
      if (bsdf.isTranslucent) wanted += this.depositBehind(mul(flux, bsdf.translucent), uniform(~seed, path));
      if (!surface.material.lambertian) {
        const random = hashPair(seed + 1, path);
        wanted += this.depositGloss(flux, (ROUGH | SPECULAR) & ~casting, worth, random);
        if (casting !== 0) wanted += this.depositGloss(scale(flux, 1 - causticShare), casting, worth, random + 1);
      }
      if (bsdf.isTranslucent) bsdf.includeTranslucent(true);
    }

    const albedo = brightness(mul(flux, bsdf.diffuse)) / brightness(flux) + bsdf.roughAlbedo + bsdf.deltaAlbedo;
    const plain = least(depth < 32 ? 1 : 0.98, albedo);
    const children = count < MAX_PENDING ? greatest(plain, least(MAX_SPLIT, wanted * 0.5)) : plain;
    let random = sobolPairs(path, seed);
    for (let child = 0, total = i32(children + wOf(random)); child < total; child++) {
      const childSeed = hashPair(seed, child);
      if (child > 0) random = sobolPairs(path, childSeed + 1);
      if (!this.turn(random)) continue;
      assert(count <= MAX_PENDING + i32(MAX_SPLIT), 'there is room for the photon');
      const next = this.pending[count];
      next.origin = this.exit;
      next.direction = this.scattered.direction;
      next.flux = scale(mul(flux, this.scattered.weight), 1 / children);
      this.media = media;
      this.cross();
      next.media = this.media;
      next.depth = depth + 1;
      next.seed = childSeed;
      next.importance = importance;
      next.isBeam = i32(
        this.isBeam && (goesStraight(surface, this.scattered) || (sharpGroups(bsdf) & this.scattered.group) !== 0),
      );
      next.causticShare = goesStraight(surface, this.scattered) || casting & this.scattered.group ? causticShare : 0;
      count += i32(brightness(next.flux) > 0);
    }
    return count;
  }

  /** Makes the BSDF that of a path which starts at the light. */
  private faceLight(random: f32): void {
    const surface = this.surface;
    const bsdf = this.bsdf;
    // Shading normals would make or lose energy.
    bsdf.diffuseNormal = surface.geometricNormal;
    if (surface.material.lambertian) return;
    if (bsdf.diffuseAlbedo > 0 || bsdf.isTranslucent) {
      // What the gloss leaves to the diffuse lobe depends on where the light goes, not on where it came from.
      // Varnish has its mean at no fixed cosine, and a white room multiplies the error, so there it is drawn by chance.
      const cosine = surface.material.varnished ? sqrt<f32>(greatest(1e-4, random)) : MEAN_FRESNEL_COSINE;
      const outgoing = surface.outgoing;
      surface.outgoing = aroundAxis(surface.normal, cosine, 0);
      this.meanBsdf.prepare(surface);
      surface.outgoing = outgoing;
      bsdf.diffuse = this.meanBsdf.diffuse;
      bsdf.translucent = this.meanBsdf.translucent;
    }
    bsdf.foldGloss(BROAD_ALPHA * sqrt<f32>(this.job.precision));
  }

  /** Returns how many VPLs the light is worth. */
  @inline
  private depositDiffuse(reflected: v128, importance: f32, random: f32): f32 {
    const worth = brightness(reflected) * importance;
    const wanted = worth / this.job.target;
    this.score += worth;
    if (random < wanted) {
      shapeDiffuseVpl(this.vpls[this.vplCount], this.surface, scale(reflected, 1 / least(1, wanted)));
      this.keepVpl(importance);
    }
    return wanted;
  }

  /** The same for the translucent lobe, which is then left out of the rough ones. */
  private depositBehind(transmitted: v128, random: f32): f32 {
    this.bsdf.includeTranslucent(false);
    this.surface.turnOver();
    const wanted = this.depositDiffuse(transmitted, this.job.importance.at(this.surface), random);
    this.surface.turnOver();
    return wanted;
  }

  /** The same for some groups of lobes. It leaves `GLOSS_BOOST` times as many, since each lights fewer rows. */
  private depositGloss(flux: v128, groups: i32, importance: f32, seed: u32): f32 {
    const surface = this.surface;
    const bsdf = this.bsdf;
    const scattered = this.scattered;
    const albedo = bsdf.albedoOf(groups);
    if (!(albedo > 0)) return 0;
    // What clear glass lets through is left to shadow rays.
    const isClear = isClearGlass(surface);
    const share = isClear ? least(albedo, brightness(bsdf.reflectance)) : albedo;
    const worth = brightness(flux) * share * importance;
    this.score += worth * GLOSS_BOOST;
    const draws = least(MAX_GLOSSY_DRAWS, (brightness(flux) * albedo * importance * GLOSS_BOOST) / this.job.target);
    const count = i32(draws + uniform(seed, 0));
    const squarings = min(
      MAX_SQUARINGS,
      (this.isBeam && share > STRONG_GLOSS ? STRONG_SQUARINGS : WEAK_SQUARINGS) + this.narrowing,
    );
    bsdf.keep(groups);
    for (let i = 0; i < count; i++) {
      if (!this.turn(sobolPairs(i, seed)) || goesStraight(surface, scattered)) continue;
      const sent = this.absorbAhead(scale(mul(flux, scattered.weight), 1 / draws));
      let axis = scattered.direction;
      if (scattered.group === ROUGH && !scattered.transmits) {
        axis = sharpen(axis, reflect(surface.outgoing, bsdf.normal), bsdf.alpha, squarings);
      }
      shapeGlossyVpl(this.vpls[this.vplCount], surface, sent, axis, squarings, !isClear);
      this.keepVpl(importance);
    }
    bsdf.keep(ALL_LOBES);
    return worth / this.job.target;
  }

  /** Shadow rays within a lens absorb nothing, so a VPL that shines into one is dimmed for the way along its axis. */
  private absorbAhead(flux: v128): v128 {
    const absorption = this.surface.material.absorption;
    if (max3(absorption) === 0 || this.scattered.transmits !== this.surface.front) return flux;
    if (!closestHit(this.exit, this.scattered.direction, HUGE, this.farSide)) return flux;
    return mul(flux, decay(scale(absorption, this.farSide.distance)));
  }

  /** Keeps the VPL just shaped, if there is room and it is of use. */
  @inline
  private keepVpl(importance: f32): void {
    const vpl = this.vpls[this.vplCount];
    // Until `partPhotons`, the sign of the clamping distance marks a remote VPL.
    vpl.position = withW(vpl.position, importance < REMOTE ? -1 : 1);
    const peak = wOf(vpl.intensity);
    this.vplCount += i32(this.vplCount < this.job.itemCapacity && peak > 0 && peak < 1e30);
  }
}

/** The job's `target` is infinite, so that paths neither split nor leave VPLs. */
export function tryPhotons(job: PhotonJob, item: i32): void {
  const tracer = PhotonTracer.prepare(job);
  for (let path = item * job.batch, end = path + job.batch; path < end; path++) {
    tracer.trace(path);
    const trial = job.trials[path];
    trial.score = tracer.score;
    trial.flux = brightness(tracer.emission.flux);
    trial.rays = f32(tracer.rays);
    trial.point = tracer.firstPoint;
    trial.direction = tracer.emission.direction;
    trial.channel = f32(tracer.emission.channel);
    for (let i = 0; i < DIMENSIONS; i++) job.trialNumbers[path * DIMENSIONS + i] = tracer.emission.numbers[i];
  }
}

export function tracePhotons(job: PhotonJob, offset: i32): void {
  const item = job.firstItem + offset;
  const tracer = PhotonTracer.prepare(job);
  for (let path = item * job.batch, end = path + job.batch; path < end; path++) tracer.trace(path);
  const count = tracer.vplCount;
  const start = reserve(job.pooled, count);
  job.starts[item] = start;
  job.counts[item] = count;
  if (start + count > job.poolSize) return;
  for (let i = 0; i < count; i++) copyRecord(job.pool[start + i], tracer.vpls[i]);
}

@unmanaged
export class CollectJob {
  photons: PhotonJob;
  grid: DensityGrid;
  /** Where each item's VPLs go. */
  lights: Records<Light>;
  places: Span<i32>;
  inversePaths: f32;
  squaredClamp: f32;
  /** A brighter VPL would show as a spot, so it is clamped further out. That light is lost, but such VPLs are rare. */
  heavy: f32;
  /** All the VPLs, and how many of them are in each group. */
  count: i32;
  groupSizes: Span<i32>;
}

export function countPhotons(job: CollectJob, item: i32): void {
  const vpls = job.photons.pool.from(job.photons.starts[item]);
  for (let i = 0; i < job.photons.counts[item]; i++) job.grid.count(vpls[i].position, vpls[i].normal);
}

/** Puts an item's VPLs where its number says, whichever thread finished first. */
export function collectPhotons(job: CollectJob, item: i32): void {
  const vpls = job.photons.pool.from(job.photons.starts[item]);
  for (let i = 0; i < job.photons.counts[item]; i++) {
    const light = job.lights[job.places[item] + i];
    const intensity = scale(vpls[i].intensity, job.inversePaths);
    light.position = withW(
      vpls[i].position,
      job.squaredClamp *
        wOf(vpls[i].position) *
        clamp(wOf(vpls[i].intensity) / (job.heavy * peakOverDiffuse(tagOf(vpls[i].normal))), 1, MOST_CLAMP_GROWTH),
    );
    light.normal = vpls[i].normal;
    light.intensity = withW(intensity, greatest(1e-37, wOf(intensity)));
  }
}

/**
 * Sorts the VPLs into `VPL_GROUPS` groups, each for a tree of its own. Rays go to a cluster's VPLs by their peak, so
 * glossy ones would take them from the diffuse, and the heavy ones of remote surfaces would hide both.
 */
export function partPhotons(job: CollectJob, _item: i32): void {
  for (let group = 0, end = 0; group < VPL_GROUPS; group++) {
    const start = end;
    for (let i = start; i < job.count; i++) {
      const light = job.lights[i];
      if (i32(tagOf(light.normal) > 0) + 2 * i32(Mathf.signbit(wOf(light.position))) !== group) continue;
      light.position = withW(light.position, abs<f32>(wOf(light.position)));
      swapRecords(job.lights[end++], light);
    }
    job.groupSizes[group] = end - start;
  }
}
