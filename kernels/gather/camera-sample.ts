// Follows one camera ray through mirrors and glass to its gather points.

import { Camera } from '../cameras/camera';
import { copyRecord, isSet, Records } from '../core/arrays';
import { hashPair, sobolPairs, uniform } from '../core/random';
import { greatest, roughLog2 } from '../core/scalar';
import { scene, scratchRecord, scratchRecords } from '../core/thread';
import { add, brightness, dot, max3, mul, scale, splat, withW, wOf, zero } from '../core/vector';
import { gatherOrigin } from '../lights/terminator';
import { MAX_SPECULAR_LOBES } from '../lobes/index';
import { DELTA, NULL, ROUGH } from '../lobes/lobe';
import { Bsdf } from '../shading/bsdf';
import { Walker } from '../shading/walker';
import { IrradianceCache } from './cache';
import { GlossTracer, highlights } from './gloss';
import { GlossBudget } from './gloss-budget';
import { Pixel, Spot } from './pixel';
import { foldBroadGloss, hasSharpGloss, ownLight } from './probe';
import { SharpShadows } from './sharp-shadows';

@unmanaged
class Branch {
  /** The spare lane holds the footprint. */
  origin: v128;
  direction: v128;
  weight: v128;
  /** Not after gloss, whose own samples find the lights. */
  seesLights: i32;
  /** The footprint's growth with distance. */
  spread: f32;
  depth: i32;
  /** It has not turned since the camera. */
  straight: i32;
}

const MAX_DEPTH = 24;
/** Weaker or deeper rays follow one lobe at random instead of all of them. */
const SPLIT_WEIGHT: f32 = 0.03;
const SPLIT_DEPTH = 8;
const MAX_BRANCHES = (MAX_SPECULAR_LOBES + 1) * SPLIT_DEPTH + MAX_DEPTH + 4;
/** A weaker sample makes no gather point of its own. */
const FAINT: f32 = 0.003;

@unmanaged
export class CameraSampler extends Walker {
  camera: Camera;
  pixel: Pixel;
  shadows: SharpShadows;
  glossTracer: GlossTracer;
  branches: Records<Branch>;
  current: Branch;
  pending: i32;
  transparent: bool;
  budget: GlossBudget;

  // Set for each pixel.
  seed: u32;
  /** The share of the pixel's gloss samples that falls to one camera ray. */
  glossRate: f32;
  /** The width, in pixels, over which textures are filtered. */
  textureWidth: f32;
  splitShadows: bool;
  /** Otherwise the pixel's gloss is filled in from its neighbours'. */
  samplesGloss: bool;
  /** Whether one of its rays has met a lamp, an unlit surface or the sky. */
  seesSource: bool;
  /** A hash of what the last ray met. */
  signature: u32;

  static prepare(camera: Camera, cache: IrradianceCache, seed: u32): CameraSampler {
    const sampler = scratchRecord<CameraSampler>();
    sampler.equip();
    sampler.camera = camera;
    sampler.pixel = Pixel.create();
    sampler.shadows = SharpShadows.create();
    sampler.glossTracer = GlossTracer.prepare(cache, seed);
    sampler.branches = scratchRecords<Branch>(MAX_BRANCHES);
    sampler.current = scratchRecord<Branch>();
    return sampler;
  }

  /** Adds the pixel's sample number `index`, at (x, y) on the film. */
  trace(x: f32, y: f32, index: u32): void {
    const ray = this.leave(this.camera, x, y);
    const first = this.branches[0];
    first.direction = ray.direction;
    first.origin = withW(ray.origin, ray.width);
    first.weight = splat(1);
    first.seesLights = 1;
    first.spread = ray.spread;
    first.depth = 0;
    first.straight = 1;
    this.signature = 0;
    this.pixel.radiance = add(this.pixel.radiance, withW(zero(), 1));
    for (this.pending = 1; this.pending > 0; ) {
      copyRecord(this.current, this.branches[--this.pending]);
      this.follow(this.current, index);
    }
  }

  /** Takes one sample of the isolated lobes at `surface`. Of sharp gloss it takes only the lights: the rest has gather points. */
  sampleGloss(spot: Spot): void {
    const radiance = this.glossTracer.sample(
      this.surface,
      this.bsdf,
      spot.glossCount,
      this.seed,
      hasSharpGloss(this.bsdf),
    );
    spot.addGloss(radiance, this.bsdf.rough);
  }

  /** The BSDF, with only its rough lobes kept. */
  @inline
  isolate(): Bsdf {
    this.bsdf.keep(ROUGH);
    return this.bsdf;
  }

  private follow(ray: Branch, index: u32): void {
    const surface = this.surface;
    const bsdf = this.bsdf;
    const pixel = this.pixel;
    const sky = scene.sources.sky;
    if (!this.advance(ray.origin, ray.direction, wOf(ray.origin) * this.textureWidth, ray.spread * this.textureWidth)) {
      if (this.transparent && ray.straight)
        pixel.radiance = add(pixel.radiance, withW(zero(), -brightness(ray.weight)));
      else if (ray.seesLights && isSet(sky)) this.addSource(mul(ray.weight, sky.lookUp(ray.direction, true)));
      return;
    }
    const footprint = wOf(ray.origin) + ray.spread * this.hit.distance;
    ray.origin = withW(ray.origin, footprint);
    ray.weight = surface.attenuate(ray.weight);
    this.signature = hashPair(this.signature, surface.material.id);
    if (surface.material.emits || surface.material.unlit) {
      this.addSource(mul(ray.weight, ownLight(surface, ray.seesLights ? surface.emission() : zero())));
    }
    foldBroadGloss(bsdf);
    this.gather(ray, footprint);
    if (ray.depth === MAX_DEPTH) return;
    if (hasSharpGloss(bsdf)) this.followSharpGloss(ray, index);
    if (bsdf.deltaAlbedo > 0) this.followDeltaLobes(ray, index);
  }

  @inline
  private addLight(radiance: v128): void {
    this.pixel.addLight(radiance);
    this.signature += u32(roughLog2(brightness(radiance) + 1e-3));
  }

  @inline
  private addSource(radiance: v128): void {
    this.addLight(radiance);
    if (max3(radiance) > 0) this.seesSource = true;
  }

  private gather(ray: Branch, footprint: f32): void {
    const surface = this.surface;
    const diffuse = mul(ray.weight, this.bsdf.diffuse);
    let gloss = zero();
    if (this.bsdf.roughAlbedo > 0) {
      this.addLight(mul(ray.weight, highlights(surface, this.isolate())));
      gloss = mul(ray.weight, this.bsdf.rough);
    }
    const strength = max3(add(diffuse, gloss));
    if (!(strength > 0)) return;
    const slant = f32(1) / greatest(0.05, dot(surface.outgoing, surface.geometricNormal));
    const shadows = this.splitShadows && ray.straight ? this.shadows.at(surface) : 0;
    const position = withW(gatherOrigin(surface), footprint);
    const spot = this.pixel.spotFor(position, surface.smoothNormal, slant, shadows, max3(ray.weight) < FAINT);
    spot.addDiffuse(diffuse, surface.normal);
    if (max3(gloss) === 0) return;
    spot.glossWeight = add(spot.glossWeight, gloss);
    if (!this.samplesGloss) return;
    const quota = this.budget.quota(this.bsdf.roughAlbedo, this.bsdf.diffuseAlbedo);
    for (spot.glossCredit += quota * this.glossRate * max3(ray.weight); spot.glossCredit > 0; spot.glossCredit -= 1) {
      this.sampleGloss(spot);
    }
  }

  private followSharpGloss(ray: Branch, index: u32): void {
    const scattered = this.scattered;
    const random = sobolPairs(index, hashPair(this.seed, ray.depth));
    if (!this.turn(random)) return;
    const weight = mul(ray.weight, scattered.weight);
    // A weak ray has no siblings to spare, so it survives by chance.
    const survival = min<f32>(1, ray.depth < SPLIT_DEPTH ? max3(weight) / (SPLIT_WEIGHT * 0.5) : 0);
    if (!(wOf(random) < survival)) return;
    const next = this.push(ray, scattered.direction, scale(weight, 1 / survival));
    next.seesLights = 0;
    next.spread += this.bsdf.alpha * 2;
  }

  private followDeltaLobes(ray: Branch, index: u32): void {
    const bsdf = this.bsdf;
    const strength = max3(ray.weight) * bsdf.deltaAlbedo;
    if (strength < SPLIT_WEIGHT * 2 || ray.depth >= SPLIT_DEPTH) {
      const scattered = this.scattered;
      bsdf.keep(DELTA);
      if (strength < FAINT * 0.1 || !bsdf.sample(0, 0, uniform(hashPair(this.seed, ray.depth), index), scattered))
        return;
      if (scattered.group === NULL) this.pushStraight(ray, scattered.weight);
      else this.push(ray, scattered.direction, mul(ray.weight, scattered.weight));
      return;
    }
    // The last one pushed is followed first, and the view straight through deserves the first gather point.
    for (let i = 0; i < bsdf.specularCount; i++) {
      this.push(ray, bsdf.specular[i].direction, mul(ray.weight, bsdf.specular[i].albedo));
    }
    if (max3(bsdf.straight) > 0) this.pushStraight(ray, bsdf.straight);
  }

  private pushStraight(ray: Branch, albedo: v128): void {
    const next = this.push(ray, ray.direction, mul(ray.weight, albedo));
    next.seesLights = ray.seesLights;
    next.straight = ray.straight;
  }

  private push(ray: Branch, direction: v128, weight: v128): Branch {
    assert(this.pending < MAX_BRANCHES, 'there is room for the branch');
    const next = this.branches[this.pending++];
    copyRecord(next, ray);
    next.origin = withW(this.surface.originToward(direction), wOf(ray.origin));
    next.direction = direction;
    next.weight = weight;
    next.seesLights = 1;
    next.depth++;
    next.straight = 0;
    return next;
  }
}
