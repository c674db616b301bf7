// Caustic photons. A path starts on a caster, draws its light as a shadow ray would, and goes on from there: so none
// is lost on the way to a small lens, whatever the kind of light.
import { transmittance } from '../bvh/any-hit';
import { findInterval, Records, Span } from '../core/arrays';
import { hash, hashedLanes, hashPair, toUnit } from '../core/random';
import { least } from '../core/scalar';
import { scratchRecord } from '../core/thread';
import { addScaled, brightness, dot, HUGE, mul, neg, scale, withTag, withW, wOf, zero } from '../core/vector';
import { aroundAxis } from '../core/warps';
import { DensityGrid } from '../gather/grid';
import { Importance, LEAST_IMPORTANCE } from '../gather/importance';
import { Row } from '../gather/row';
import { Light } from '../lights/light';
import { DELTA, NULL, ROUGH } from '../lobes/lobe';
import { Passage } from '../shading/coverage';
import { Walker } from '../shading/walker';
import { Casters } from './casters';
import { CausticRule, castingGroups, goesStraight, isClearGlass, sampledShare } from './rule';
import { packDirection } from './splats';

/** A rectangle of the casters' unit square, with paths of its own. */
@unmanaged
export class Stratum {
  left: f64;
  width: f64;
  top: f32;
  height: f32;
  /** Set by its first path: its width in triangles. */
  triangles: f64;
}

@unmanaged
export class CausticJob {
  rule: CausticRule;
  casters: Casters;
  /** Counts the surveyed gather points. */
  seen: DensityGrid;
  receivers: Records<Row>;
  receiverCount: i32;
  importance: Importance;
  strata: Records<Stratum>;
  stratumCount: i32;
  /** Each stratum's first path, and then the number of paths. */
  firstPaths: Span<i32>;
  batch: i32;
  seed: u32;
  /** For each path, the flux that it brought to where it matters. */
  scores: Span<f32>;
  /** Room for `capacity` photons of each item, and how many it left. A photon's normal is its surface's, tagged with its direction. */
  photons: Records<Light>;
  capacity: i32;
  counts: Span<i32>;
}

const MAX_DEPTH = 48;
/** The share of the photons that is kept on surfaces which only light those that are seen. */
const UNSEEN_SHARE: f32 = 0.1;
/** Those photons make wide splats, which would brighten the rim of what is seen. They keep so many cells away from it. */
const SEEN_MARGIN: f32 = 1.5;
/** Roulette starts when a path has this share of its flux left. */
const ROULETTE_FROM: f32 = 0.4;

/** Point `index` of a Kronecker sequence, whose pairs and triples of dimensions are all evenly spread. */
// @inline
function kronecker(index: i32, step: u32, seed: u32): f32 {
  return toUnit(u32(index) * step + hash(seed + step));
}

@unmanaged
class CausticTracer extends Walker {
  job: CausticJob;
  photons: Records<Light>;
  count: i32;

  /** Prepares a surface of the stratum, and returns the flux that arrives there. */
  private start(stratum: Stratum, index: i32, paths: i32, seed: u32): v128 {
    const surface = this.surface;
    const lights = this.lights;
    const rule = this.job.rule;
    // The steps are the fractions of the golden ratio and of the roots of 2, 3 and 7.
    const u = stratum.left + (stratum.width * (f64(index) + f64(toUnit(hash(seed))))) / f64(paths);
    const v = stratum.top + stratum.height * kronecker(index, 0x9e3779b9, seed);
    const stretch = this.job.casters.place(u, v, this.hit);
    if (index === 0) stratum.triangles = stretch > 0 ? stratum.width / stretch : 1;
    if (stretch === 0) return zero();
    surface.locate(this.hit, f32x4(0, 0, 1, 0), 0);
    if (!(surface.area > 0 && surface.area < 1e24)) return zero();
    this.vertex.position = surface.position;
    this.vertex.normal = withW(surface.geometricNormal, -1);
    const pick = kronecker(index, 0x6a09e667, seed);
    if (!lights.sample(this.vertex, kronecker(index, 0xbb67ae85, seed), kronecker(index, 0xa54ff53a, seed), pick))
      return zero();
    const share = sampledShare(rule, lights);
    if (share === 0) return zero();

    const toward = lights.direction;
    const reach = lights.distance - surface.clearance * 2;
    const passed = transmittance(surface.originToward(toward), toward, reach, Passage.AllGlass);
    if (!(brightness(passed) > 0)) return zero();
    this.hit.distance = lights.distance === HUGE ? 0 : lights.distance;
    this.media = zero();
    this.arrive(neg(toward), 0);
    const area = surface.area * f32((stratum.width * f64(stratum.height)) / (stretch * f64(paths)));
    return surface.attenuate(scale(mul(lights.weight, passed), share * area * dot(toward, surface.geometricNormal)));
  }

  /** Returns the path's score. */
  trace(stratum: Stratum, index: i32, paths: i32, seed: u32): f32 {
    const surface = this.surface;
    const bsdf = this.bsdf;
    let flux = this.start(stratum, index, paths, seed);
    let first = brightness(flux);
    let score: f32 = 0;
    for (let depth = 0; depth < MAX_DEPTH && brightness(flux) > 0 && first < 1e30; depth++) {
      const casting = castingGroups(this.job.rule, surface, bsdf);
      const random = hashedLanes(hashPair(seed + depth, index));
      if (depth > 0 && (bsdf.diffuseAlbedo > 0 || (bsdf.roughAlbedo > 0 && !(casting & ROUGH)))) {
        score += this.deposit(flux, toUnit(hashPair(seed - depth, index)));
      }
      bsdf.keep(isClearGlass(surface) ? ROUGH | DELTA : casting | NULL);
      if (!this.turn(random)) break;
      // Light that goes straight through its first surface is direct light still.
      if (goesStraight(surface, this.scattered) ? depth === 0 : !(casting & this.scattered.group)) break;
      flux = mul(flux, this.scattered.weight);
      if (depth === 0) first = brightness(flux);
      const survival = least(1, brightness(flux) / (first * ROULETTE_FROM + 1e-36));
      this.cross();
      if (!(wOf(random) < survival) || !this.travel(this.exit, this.scattered.direction, 0, 0)) break;
      flux = this.attenuate(scale(flux, 1 / survival));
    }
    return score;
  }

  private deposit(flux: v128, random: f32): f32 {
    const job = this.job;
    const surface = this.surface;
    let kept: f32 = 1;
    if (job.seen.density(surface.above, surface.smoothNormal) === 0) {
      // Photons behind a wall would only shine through it.
      kept = job.importance.at(surface) > LEAST_IMPORTANCE ? UNSEEN_SHARE : 0;
    }
    if (random < kept && this.count < job.capacity && brightness(flux) > 1e-30) {
      const photon = this.photons[this.count++];
      photon.position = withW(surface.position, 0);
      photon.normal = withTag(surface.geometricNormal, packDirection(surface.outgoing));
      photon.intensity = scale(withW(flux, brightness(flux)), 1 / kept);
    }
    return brightness(flux) * kept;
  }
}

export function markSeen(job: CausticJob, _item: i32): void {
  for (let i = 0; i < job.receiverCount; i++) {
    const row = job.receivers[i];
    if (!row.isUsed) continue;
    const sideways = aroundAxis(withW(row.smoothNormal, 0), 0, kronecker(i, 0x9e3779b9, 0));
    job.seen.count(row.position, row.smoothNormal);
    job.seen.count(addScaled(row.position, sideways, job.seen.sizeAt(row.position) * SEEN_MARGIN), row.smoothNormal);
  }
}

export function traceCaustics(job: CausticJob, item: i32): void {
  const tracer = scratchRecord<CausticTracer>();
  tracer.equip();
  tracer.job = job;
  tracer.photons = job.photons.from(item * job.capacity);
  tracer.count = 0;
  const firsts = job.firstPaths;
  let stratum = findInterval<i32>(firsts, job.stratumCount, item * job.batch);
  for (let path = item * job.batch, end = min(path + job.batch, firsts[job.stratumCount]); path < end; path++) {
    if (path === firsts[stratum + 1]) stratum++;
    const paths = firsts[stratum + 1] - firsts[stratum];
    job.scores[path] = tracer.trace(job.strata[stratum], path - firsts[stratum], paths, hashPair(job.seed, stratum));
  }
  job.counts[item] = tracer.count;
}
