// The light of point lights and suns by way of mirrors and smooth glass, which neither a shadow ray nor a BSDF sample
// can find. Each chain from a surface to a light belongs to exactly one of three estimators:
// - the one that Newton's method reaches from the straight line, through glass alone (Hanika et al. 2015);
// - the others that it reaches from the path's own delta bounces, weighted by how seldom it does (Zeltner et al. 2020);
// - those too long for that, or whose image of the light is tiny. They are many and faint, so the light counts as a
//   disc for them, which shrinks as samples are added (Kaplanyan and Dachsbacher 2013). Only this one is biased.
import { transmittance } from '../bvh/any-hit';
import { isColor } from '../core/checks';
import { hashPair, sobolPairs, uniform } from '../core/random';
import { greatest, square } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import { addScaled, lengthSquared, max3, mul, PI, scale, sub, withW, xOf, yOf, zero, zOf } from '../core/vector';
import { LightSample, sampleLight } from '../lights/light';
import { BsdfSample, NULL_LOBE } from '../lobes/lobe';
import { Bsdf } from '../shading/bsdf';
import { Passage } from '../shading/coverage';
import { absorbToLight } from '../shading/media';
import { Walker } from '../shading/walker';
import { Chain, countLinks, MAX_LINKS, withLink } from './chain';

/** That of a polished ball from three radii away. Smaller images are found too seldom for Newton's method to pay. */
const MAX_SHRINKAGE: f32 = 30;
/** A start with this many times that is not worth solving from. */
const HOPELESS: f32 = 4;
/** The disc's angular radius at one sample. It falls with the sixth root of their number, which balances bias and noise. */
const DISC_RADIUS: f32 = 0.35;
/** In radians: solutions nearer than this are the same. */
const SAME_SOLUTION: f32 = 1e-3;
/** At a caustic's edge the true value is infinite, and the differences are only rounding. */
const MIN_JACOBIAN: f32 = 1e-4;
const MAX_TRIALS = 16384;

function solve(chain: Chain): bool {
  return chain.shrinkage < MAX_SHRINKAGE * HOPELESS && chain.solve() && chain.shrinkage <= MAX_SHRINKAGE;
}

function solveStraight(chain: Chain, toLight: v128): bool {
  return chain.thread(toLight) && chain.aim(toLight) && solve(chain);
}

@unmanaged
export class Caustics {
  /** The direction in which the path left its last surface that has a pdf. */
  private first: v128;
  /** The lobes that it took since. */
  private links: u64;
  /** The estimates that ran out of trials, and so came out too low. */
  cutShort: i32;
  private discRadius: f32;
  private bsdf: Bsdf;
  private chain: Chain;
  /** Its own, because the path may go on along `chain` from a surface that also has a pdf. */
  private straight: Chain;
  private incident: LightSample;
  private trial: BsdfSample;

  static create(samples: i32): Caustics {
    const caustics = scratchRecord<Caustics>();
    caustics.cutShort = 0;
    caustics.discRadius = DISC_RADIUS * Mathf.pow(f32(samples), -1.0 / 6.0);
    caustics.chain = Chain.prepare();
    caustics.straight = Chain.prepare();
    caustics.incident = scratchRecord<LightSample>();
    caustics.trial = scratchRecord<BsdfSample>();
    return caustics;
  }

  /** Where the path has just drawn a direction with a pdf. Its surface and BSDF must last until it does so again. */
  @inline
  startAt(path: Walker, width: f32): void {
    this.bsdf = path.bsdf;
    this.first = path.scattered.direction;
    this.links = 0;
    this.chain.startAt(path, width);
  }

  /** What the path's surface reflects of the delta light that it has just drawn, and whose shadow ray was blocked. */
  throughGlass(path: Walker, width: f32): v128 {
    const lights = path.lights;
    const chain = this.straight;
    chain.startAt(path, width);
    chain.endAt(lights);
    return solveStraight(chain, lights.direction) ? scale(this.radiance(chain, path.bsdf), 1 / lights.pmf) : zero();
  }

  /**
   * Adds the delta lobe that the path has just taken, and gives the light of the chains that end so. `weight` is the
   * path's; `startWeight` is what it was at the start, over the probability of all choices since but the first direction.
   */
  extend(path: Walker, weight: v128, startWeight: v128, seed: u32): v128 {
    if (countLinks(this.links) <= MAX_LINKS) this.links = withLink(this.links, path.scattered.lobe);
    if (path.scattered.lobe === NULL_LOBE) return zero();
    const lights = path.lights;
    const direction = path.scattered.direction;
    if (!lights.sampleDelta(path.exit, uniform(seed, 0))) return zero();
    if (!path.surface.areOnOneSide(direction, lights.direction)) return zero();
    const chain = this.chain;
    chain.endAt(lights);
    chain.links = this.links;
    const aimed = countLinks(this.links) <= MAX_LINKS && chain.aim(this.first);
    let sum = zero();
    if (
      (!aimed || chain.shrinkage > MAX_SHRINKAGE) &&
      lengthSquared(sub(direction, lights.direction)) < square(this.discRadius)
    ) {
      sum = scale(mul(weight, this.lightAt(chain, path.exit, path.media)), 1 / (PI * square(this.discRadius)));
    }
    if (aimed && solve(chain)) {
      const radiance = mul(startWeight, this.radiance(chain, this.bsdf));
      const solution = chain.first;
      if (max3(radiance) > 0 && !this.isStraight(solution))
        sum = addScaled(sum, radiance, this.countTrials(solution, seed));
    }
    return withW(scale(sum, 1 / lights.pmf), 0);
  }

  /** The irradiance from the light, along a straight line. */
  private lightAt(chain: Chain, origin: v128, media: v128): v128 {
    const incident = this.incident;
    sampleLight(chain.light, chain.kind, origin, 0, 0, incident);
    if (!(max3(incident.weight) > 0)) return zero();
    const passed = transmittance(origin, incident.direction, incident.distance, Passage.SmoothSheets);
    return absorbToLight(mul(incident.weight, passed), media, incident.distance);
  }

  /** What the start reflects of the light that comes along the solved chain. */
  private radiance(chain: Chain, bsdf: Bsdf): v128 {
    const value = mul(mul(bsdf.f(chain.first), chain.throughput), this.lightAt(chain, chain.origin, chain.media));
    assert(isColor(value), 'a caustic is a colour');
    return withW(scale(value, 1 / greatest(MIN_JACOBIAN, chain.jacobian)), 0);
  }

  /** Whether `throughGlass` accounts for this solution. */
  private isStraight(solution: v128): bool {
    const chain = this.chain;
    const incident = this.incident;
    if (!scene.sources.hasSolids) return false;
    sampleLight(chain.light, chain.kind, chain.start.above, 0, 0, incident);
    const toLight = incident.direction;
    if (!(max3(this.bsdf.f(toLight)) > 0)) return false;
    if (max3(transmittance(chain.start.originToward(toLight), toLight, incident.distance, Passage.SmoothSheets)) > 0)
      return false;
    return solveStraight(chain, toLight) && chain.links === this.links && this.isAt(solution);
  }

  @inline
  private isAt(solution: v128): bool {
    return lengthSquared(sub(this.chain.first, solution)) < square(SAME_SOLUTION);
  }

  /** The BSDF samples that it takes to reach a solution again: on average, one over the probability of reaching it. */
  private countTrials(solution: v128, seed: u32): f32 {
    const trial = this.trial;
    const chain = this.chain;
    chain.links = this.links;
    for (let trials = 1; trials < MAX_TRIALS; trials++) {
      const random = sobolPairs(0, hashPair(seed, trials));
      if (!this.bsdf.sample(xOf(random), yOf(random), zOf(random), trial) || trial.pdf === 0) continue;
      if (chain.aim(trial.direction) && solve(chain) && this.isAt(solution)) return f32(trials);
    }
    this.cutShort++;
    return f32(MAX_TRIALS);
  }
}
