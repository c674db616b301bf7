// The reference: path tracing with multiple importance sampling and Russian roulette.

import { Camera, CameraRay } from '../cameras/camera';
import { Caustics } from '../caustics/connect';
import { copyRecord, isSet, none, reserve, Span } from '../core/arrays';
import { isColor } from '../core/checks';
import { hashPair, sobolPairs } from '../core/random';
import { least, square } from '../core/scalar';
import { scene, scratchRecord, scratchZeros } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  max3,
  mul,
  PI,
  scale,
  splat,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { tentOffset } from '../core/warps';
import { weightedEmission, weightedSky } from '../lights/direct';
import { DIFFUSE, keepsView, NULL } from '../lobes/lobe';
import { Bsdf } from '../shading/bsdf';
import { Passage } from '../shading/coverage';
import { Material } from '../shading/material';
import { absorbToLight } from '../shading/media';
import { Surface } from '../shading/surface';
import { Walker } from '../shading/walker';

@unmanaged
export class PathJob {
  camera: Camera;
  /** RGBA for each pixel of the result. */
  pixels: Span<v128>;
  /** The denoiser's guides for those pixels, or 0. */
  albedos: Span<v128>;
  normals: Span<v128>;
  /** The result's width, and the range of its pixels to trace. */
  width: i32;
  first: i32;
  end: i32;
  /** Pixels for each item. */
  batch: i32;
  stride: i32;
  samples: i32;
  seed: u32;
  transparent: bool;
  /** Counts the samples that were not finite, or that a limit cut short. */
  dropped: Span<i32>;
}

/** Only ends paths in a scene that absorbs nothing. */
const MAX_BOUNCES = 1024;
const ROULETTE_FROM = 2;

@unmanaged
export class PathTracer extends Walker {
  cameraMedia: v128;
  /** Sums over a pixel's samples, if the job wants guides. */
  albedoSum: v128;
  normalSum: v128;
  /** None if its paths start on surfaces. */
  job: PathJob;
  /** The material of the surface that such paths start on. */
  private white: Material;
  /** None if the scene has no delta light. */
  caustics: Caustics;
  /** Samples that were cut short or left out. */
  dropped: i32;
  // The records of the surface that `caustics` starts at, while the path goes on with the others.
  private spareSurface: Surface;
  private spareBsdf: Bsdf;

  private static withSamples(samples: i32): PathTracer {
    const tracer = scratchRecord<PathTracer>();
    tracer.equip();
    tracer.job = none<PathJob>();
    tracer.dropped = 0;
    tracer.spareSurface = scratchRecord<Surface>();
    tracer.spareBsdf = Bsdf.create();
    tracer.bsdf.carriesRadiance = tracer.spareBsdf.carriesRadiance = true;
    tracer.lights.deltaPassage = Passage.SmoothSheets;
    tracer.caustics = scene.sources.deltaCount > 0 ? Caustics.create(samples) : none<Caustics>();
    tracer.cameraMedia = zero();
    return tracer;
  }

  static prepare(job: PathJob): PathTracer {
    const tracer = PathTracer.withSamples(job.samples);
    const camera = job.camera;
    tracer.job = job;
    const middle = tracer.leave(camera, f32(camera.width) * 0.5, f32(camera.height) * 0.5);
    if (scene.sources.hasSolids) tracer.cameraMedia = tracer.mediaAt(middle.origin);
    return tracer;
  }

  /** For `irradianceAt`. */
  static forSurfaces(samples: i32): PathTracer {
    const tracer = PathTracer.withSamples(samples);
    tracer.white = changetype<Material>(scratchZeros<u8>(i32(offsetof<Material>())));
    tracer.white.lambertian = true;
    return tracer;
  }

  /** Radiance, with coverage in the spare lane. */
  trace(ray: CameraRay, sample: u32, seed: u32): v128 {
    // Many samples filter the textures themselves, so the footprint shrinks with their number.
    const sharpness = f32(0.7) / sqrt<f32>(f32(this.job.samples));
    const width = this.job.camera.pixelWidth * sharpness;
    return this.follow(ray.origin, ray.direction, width, ray.spread * sharpness, sample, seed);
  }

  /** One sample of the irradiance at a point: π times the radiance that it would have if it were matt white. */
  irradianceAt(surface: Surface, width: f32, sample: u32, seed: u32): v128 {
    copyRecord(this.surface, surface);
    this.surface.material = this.white;
    this.surface.coverage = 1;
    this.bsdf.prepare(this.surface);
    // Set here, where no vertex colour tints it. Folding sums the albedos anew.
    this.bsdf.diffuse = splat(1);
    this.bsdf.foldGloss(0);
    return scale(this.follow(zero(), zero(), width, 0, sample, seed), PI);
  }

  /** With no job, the path starts on `surface` and has no use for a ray. */
  private follow(origin: v128, direction: v128, width: f32, spread: f32, sample: u32, seed: u32): v128 {
    const scattered = this.scattered;
    const vertex = this.vertex;
    const caustics = this.caustics;
    const hasCamera = isSet(this.job);
    let radiance = zero();
    let weight = splat(1);
    // See `Caustics.extend`. It is 0 until the path has left a surface with a pdf.
    let startWeight = zero();
    // Undoes what refraction did to the weight, which says nothing of how much light is to come.
    let squaredEta: f32 = 1;
    let straight = true;
    let seesBackdrop = hasCamera && this.job.transparent;
    let diffused = false;
    // The guides show what the camera sees by way of delta lobes alone.
    let guiding = hasCamera && isSet(this.job.albedos);
    vertex.pdf = 0;
    this.media = this.cameraMedia;

    for (let bounce = 0; bounce < MAX_BOUNCES; bounce++) {
      const travels = hasCamera || bounce > 0;
      if (travels && !this.travel(origin, direction, width, spread)) {
        if (seesBackdrop) return withW(radiance, straight ? 1 - brightness(weight) : 1);
        const sky = weightedSky(direction, vertex);
        if (guiding) this.guideByLight(scale(weight, squaredEta), sky);
        return withW(add(radiance, mul(weight, sky)), 1);
      }
      const surface = this.surface;
      if (travels) width += this.hit.distance * spread;
      weight = this.attenuate(weight);
      if (surface.material.emits) radiance = add(radiance, mul(weight, weightedEmission(surface, vertex)));
      if (surface.material.dome && diffused) this.bsdf.passDome();
      if (surface.material.unlit && !diffused) {
        radiance = add(radiance, mul(weight, scale(surface.baseColor(), surface.coverage)));
      }

      if (guiding) this.guideBySurface(scale(weight, squaredEta));

      // A ray that passes straight through still belongs to the vertex before.
      const before = vertex.position;
      const normalBefore = vertex.normal;
      vertex.set(surface, this.bsdf);
      if (this.bsdf.hasPdf) {
        radiance = add(radiance, mul(weight, this.directLight(sobolPairs(sample, seed + 2 * bounce + 1), width)));
      }
      const random = sobolPairs(sample, seed + 2 * bounce + 2);
      if (!this.turn(random)) return withW(radiance, 1);
      seesBackdrop = seesBackdrop && keepsView(scattered);
      origin = this.exit;
      direction = scattered.direction;
      if (isSet(caustics) && scattered.pdf > 0) {
        startWeight = weight;
        this.startChain(width);
      } else this.cross();
      weight = mul(weight, scattered.weight);
      squaredEta *= square(scattered.eta);
      if (scattered.pdf > 0) guiding = false;
      if (scattered.pdf === 0 && max3(startWeight) > 0) {
        startWeight = scale(startWeight, 1 / scattered.pmf);
        radiance = add(radiance, caustics.extend(this, weight, startWeight, hashPair(seed + bounce, sample)));
      }
      assert(isColor(weight) && isColor(radiance), 'throughput and radiance are colours');

      if (scattered.group === NULL) {
        vertex.position = before;
        vertex.normal = normalBefore;
      } else {
        vertex.pdf = scattered.pdf;
        straight = false;
        diffused = diffused || scattered.group === DIFFUSE;
      }
      if (bounce >= ROULETTE_FROM && !straight) {
        const survival = least(bounce < 16 ? 1 : 0.97, max3(weight) * squaredEta * 2);
        if (!(wOf(random) < survival)) return withW(radiance, 1);
        weight = scale(weight, 1 / survival);
        startWeight = scale(startWeight, 1 / survival);
      }
    }
    this.dropped++;
    return withW(radiance, 1);
  }

  private guideBySurface(weight: v128): void {
    const surface = this.surface;
    const albedo = mul(weight, add(this.bsdf.diffuse, this.bsdf.rough));
    this.albedoSum = add(this.albedoSum, albedo);
    this.normalSum = addScaled(this.normalSum, surface.normal, brightness(albedo));
    if (surface.material.emits) this.guideByLight(weight, weightedEmission(surface, this.vertex));
    if (surface.material.unlit) this.guideByLight(weight, scale(surface.baseColor(), surface.coverage));
  }

  /** What shines by itself gets an albedo below 1 that keeps its pattern. */
  private guideByLight(weight: v128, light: v128): void {
    this.albedoSum = add(this.albedoSum, mul(weight, f32x4.div(light, add(light, splat(1)))));
  }

  @inline
  private directLight(random: v128, width: f32): v128 {
    const lights = this.lights;
    const light = lights.estimate(this.surface, this.bsdf, this.vertex, random);
    if (!scene.sources.hasSolids) return light;
    if (lights.blocked && lights.pdf === 0) return this.caustics.throughGlass(this, width);
    return absorbToLight(light, this.surface.mediaToward(lights.direction, this.media), lights.distance);
  }

  /** Leaves this surface's records to `caustics`, and crosses it. */
  private startChain(width: f32): void {
    const surface = this.surface;
    const bsdf = this.bsdf;
    this.caustics.startAt(this, width);
    this.cross();
    this.surface = this.spareSurface;
    this.bsdf = this.spareBsdf;
    this.spareSurface = surface;
    this.spareBsdf = bsdf;
  }
}

export function tracePaths(job: PathJob, item: i32): void {
  const tracer = PathTracer.prepare(job);
  for (let pixel = job.first + item * job.batch, end = min(pixel + job.batch, job.end); pixel < end; pixel++) {
    const x = (pixel % job.width) * job.stride;
    const y = (pixel / job.width) * job.stride;
    const seed = hashPair(job.seed, y * job.camera.width + x);
    let sum = zero();
    let partial = zero();
    tracer.albedoSum = tracer.normalSum = zero();
    for (let sample = 0; sample < job.samples; sample++) {
      const random = sobolPairs(sample, seed);
      const filmX = f32(x) + 0.5 + tentOffset(xOf(random));
      const filmY = f32(y) + 0.5 + tentOffset(yOf(random));
      const value = tracer.trace(tracer.leave(job.camera, filmX, filmY, zOf(random), wOf(random)), sample, seed);
      if (i32x4.all_true(f32x4.lt(value, splat(Infinity)))) partial = add(partial, value);
      else tracer.dropped++;
      // Summing in blocks keeps single precision good for millions of samples.
      if ((sample & 255) === 255) {
        sum = add(sum, partial);
        partial = zero();
      }
    }
    job.pixels[pixel - job.first] = scale(add(sum, partial), 1 / f32(job.samples));
    if (!isSet(job.albedos)) continue;
    job.albedos[pixel - job.first] = scale(tracer.albedoSum, 1 / f32(job.samples));
    job.normals[pixel - job.first] = scale(tracer.normalSum, 1 / (brightness(tracer.albedoSum) + 1e-6));
  }
  reserve(job.dropped, tracer.dropped + (isSet(tracer.caustics) ? tracer.caustics.cutShort : 0));
}
