// Follows one camera ray through mirrors and glass to its gather points.

import { Camera } from '../cameras/camera';
import { blurRadius } from '../cameras/thin-lens';
import { copyRecord, isSet, Records } from '../core/arrays';
import { hashPair, sobolPairs, uniform } from '../core/random';
import { greatest, roughLog2 } from '../core/scalar';
import { scene, scratchRecord, scratchRecords } from '../core/thread';
import { add, brightness, dot, max3, mul, scale, splat, withW, wOf, zero } from '../core/vector';
import { gatherOrigin } from '../lights/terminator';
import { MAX_SPECULAR_LOBES } from '../lobes/index';
import { DELTA, keepsView, NULL, ROUGH, SPECULAR } from '../lobes/lobe';
import { Walker } from '../shading/walker';
import { highlights } from './gloss';
import { Pixel } from './pixel';
import { ownLight } from './probe';
import { Routing, sampledAlbedo } from './routing';
import { SharpShadows } from './sharp-shadows';

@unmanaged
class Branch {
  /** The spare lane holds the footprint. */
  origin: v128;
  direction: v128;
  weight: v128;
  media: v128;
  /** The footprint's growth with distance. */
  spread: f32;
  /** Of the path from the camera. */
  length: f32;
  depth: i32;
  /** It has not turned since the camera. */
  straight: i32;
  /** What it would see of the sky is left to the backdrop's pass. */
  seesBackdrop: i32;
  /** The half-clear surfaces with gather points that it has passed. */
  layer: i32;
}

const MAX_DEPTH = 256;
/** Weaker or deeper rays follow one lobe at random instead of all of them. */
const SPLIT_WEIGHT: f32 = 0.03;
const SPLIT_DEPTH = 8;
const MAX_BRANCHES = (MAX_SPECULAR_LOBES + 1) * SPLIT_DEPTH + MAX_DEPTH + 4;
/** A weaker sample makes no gather point of its own. */
const FAINT: f32 = 0.003;
/** For a lens, the sky is this far off in render space. */
const SKY_DISTANCE: f32 = 1e6;
/** Out of focus, one gather point serves the samples within four times this share of the circle of confusion. */
const BLUR_REACH: f32 = 0.35;

@unmanaged
export class CameraSampler extends Walker {
  camera: Camera;
  pixel: Pixel;
  shadows: SharpShadows;
  routing: Routing;
  branches: Records<Branch>;
  current: Branch;
  pending: i32;
  transparent: bool;

  // Set for each pixel.
  seed: u32;
  /** The width, in pixels, over which textures are filtered. */
  textureWidth: f32;
  splitShadows: bool;
  /** Gather points lie at samples drawn by chance, instead of near their middle. */
  drawsSpots: bool;
  /** A hash of what the last ray met. */
  signature: u32;
  /** The radius, in pixels, of the greatest circle of confusion along it, and of the first. */
  blur: f32;
  firstBlur: f32;

  static prepare(camera: Camera, routing: Routing): CameraSampler {
    const sampler = scratchRecord<CameraSampler>();
    sampler.equip();
    sampler.bsdf.carriesRadiance = true;
    sampler.camera = camera;
    sampler.pixel = Pixel.create();
    sampler.shadows = SharpShadows.create();
    sampler.routing = routing;
    sampler.branches = scratchRecords<Branch>(MAX_BRANCHES);
    sampler.current = scratchRecord<Branch>();
    return sampler;
  }

  /** Adds the pixel's sample number `index`, at (x, y) on the film and (u, v) on the lens. */
  trace(x: f32, y: f32, u: f32, v: f32, index: u32): void {
    const ray = this.leave(this.camera, x, y, u, v);
    const first = this.branches[0];
    first.direction = ray.direction;
    first.origin = withW(ray.origin, ray.width);
    first.weight = splat(1);
    first.media = zero();
    first.spread = ray.spread;
    first.length = this.blur = 0;
    first.depth = first.layer = 0;
    first.straight = 1;
    first.seesBackdrop = i32(this.transparent);
    this.signature = 0;
    this.pixel.radiance = add(this.pixel.radiance, withW(zero(), 1));
    for (this.pending = 1; this.pending > 0; ) {
      copyRecord(this.current, this.branches[--this.pending]);
      this.follow(this.current, index);
    }
  }

  private follow(ray: Branch, index: u32): void {
    const surface = this.surface;
    const bsdf = this.bsdf;
    const pixel = this.pixel;
    const sky = scene.sources.sky;
    this.media = ray.media;
    if (!this.travel(ray.origin, ray.direction, wOf(ray.origin) * this.textureWidth, ray.spread * this.textureWidth)) {
      this.defocus(ray, SKY_DISTANCE);
      if (this.transparent && ray.straight)
        pixel.radiance = add(pixel.radiance, withW(zero(), -brightness(ray.weight)));
      else if (isSet(sky) && !ray.seesBackdrop) this.addLight(mul(ray.weight, sky.lookUp(ray.direction, true)));
      return;
    }
    this.defocus(ray, this.hit.distance);
    const footprint = wOf(ray.origin) + ray.spread * this.hit.distance;
    ray.origin = withW(ray.origin, footprint);
    ray.weight = this.attenuate(ray.weight);
    this.signature = hashPair(this.signature, surface.material.id);
    if (surface.material.emits || surface.material.unlit) this.addLight(mul(ray.weight, ownLight(surface)));
    const followed = this.routing.route(surface, bsdf);
    if (bsdf.roughAlbedo > 0) this.addLight(mul(ray.weight, highlights(surface, bsdf)));
    this.gather(ray, footprint, bsdf.diffuse, mul(ray.weight, sampledAlbedo(bsdf, followed)), index);
    if (bsdf.isTranslucent) {
      surface.turnOver();
      this.gather(ray, footprint, bsdf.translucent, zero(), index);
      surface.turnOver();
    }
    if (ray.depth === MAX_DEPTH) return;
    if (followed & ROUGH) this.followSharpGloss(ray, index);
    if (bsdf.albedoOf(followed & DELTA) > 0) this.followDeltaLobes(ray, followed & DELTA, index);
  }

  @inline
  private defocus(ray: Branch, distance: f32): void {
    ray.length += distance;
    if (this.camera.aperture === 0) return;
    this.blur = greatest(this.blur, blurRadius(this.camera, this.cameraRay, ray.length));
    if (ray.depth === 0) this.firstBlur = this.blur;
  }

  @inline
  private addLight(radiance: v128): void {
    this.pixel.addLight(radiance);
    this.signature += u32(roughLog2(brightness(radiance) + 1e-3));
  }

  private gather(ray: Branch, footprint: f32, albedo: v128, gloss: v128, index: u32): void {
    const surface = this.surface;
    const diffuse = mul(ray.weight, albedo);
    const strength = max3(add(diffuse, gloss));
    if (!(strength > 0)) return;
    const slant = greatest(1, this.blur * BLUR_REACH) / greatest(0.05, dot(surface.outgoing, surface.geometricNormal));
    const shadows = this.splitShadows && ray.straight ? this.shadows.at(surface) : 0;
    const position = withW(gatherOrigin(surface), footprint);
    // The layers of a blind or a lampshade may lie closer than a pixel is wide, and each has light of its own.
    const kind = shadows ^ (ray.layer << 16);
    const spot = this.pixel.spotFor(position, surface.smoothNormal, slant, kind, max3(ray.weight) < FAINT);
    if (this.drawsSpots)
      spot.draw(position, surface.smoothNormal, surface.normal, diffuse, gloss, uniform(~this.seed + ray.depth, index));
    else spot.add(position, surface.smoothNormal, surface.normal, diffuse, gloss, this.pixel.matched);
  }

  private followSharpGloss(ray: Branch, index: u32): void {
    const scattered = this.scattered;
    const random = sobolPairs(index, hashPair(this.seed, ray.depth));
    this.bsdf.keep(ROUGH);
    if (!this.turn(random)) return;
    const weight = mul(ray.weight, scattered.weight);
    // A weak ray has no siblings to spare, so it survives by chance.
    const survival = min<f32>(1, ray.depth < SPLIT_DEPTH ? max3(weight) / (SPLIT_WEIGHT * 0.5) : 0);
    if (!(wOf(random) < survival)) return;
    const next = this.push(ray, scattered.direction, scale(weight, 1 / survival));
    next.spread += this.bsdf.alpha * 2;
  }

  private followDeltaLobes(ray: Branch, groups: i32, index: u32): void {
    const bsdf = this.bsdf;
    const strength = max3(ray.weight) * bsdf.albedoOf(groups);
    if (strength < SPLIT_WEIGHT * 2 || ray.depth >= SPLIT_DEPTH) {
      const scattered = this.scattered;
      bsdf.keep(groups);
      if (strength < FAINT * 0.1 || !bsdf.sample(0, 0, uniform(hashPair(this.seed, ray.depth), index), scattered))
        return;
      if (scattered.group === NULL) this.pushStraight(ray, scattered.weight);
      else this.push(ray, scattered.direction, mul(ray.weight, scattered.weight));
      return;
    }
    // The last one pushed is followed first, and the view straight through deserves the first gather point.
    for (let i = 0; i < bsdf.specularCount && groups & SPECULAR; i++) {
      if (bsdf.specular[i].weight === 0) continue;
      bsdf.takeDelta(i, this.scattered);
      this.push(ray, this.scattered.direction, mul(ray.weight, this.scattered.weight));
    }
    if (max3(bsdf.straight) > 0) this.pushStraight(ray, bsdf.straight);
  }

  private pushStraight(ray: Branch, albedo: v128): void {
    const next = this.push(ray, ray.direction, mul(ray.weight, albedo));
    next.straight = ray.straight;
    next.seesBackdrop = ray.seesBackdrop;
    next.media = ray.media;
    next.layer += i32(max3(this.bsdf.diffuse) > 0);
  }

  private push(ray: Branch, direction: v128, weight: v128): Branch {
    assert(this.pending < MAX_BRANCHES, 'there is room for the branch');
    const next = this.branches[this.pending++];
    copyRecord(next, ray);
    next.origin = withW(this.surface.originToward(direction), wOf(ray.origin));
    next.direction = direction;
    next.weight = weight;
    next.media = this.surface.mediaToward(direction, ray.media);
    next.depth++;
    next.straight = 0;
    next.seesBackdrop &= i32(keepsView(this.scattered));
    return next;
  }
}
