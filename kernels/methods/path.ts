// The unbiased reference: path tracing with multiple importance sampling and Russian roulette.
import { closestHit } from '../bvh/closest-hit';
import { Camera } from '../cameras/camera';
import { Span } from '../core/arrays';
import { isColor } from '../core/checks';
import { hashPair, sobolPairs } from '../core/random';
import { least } from '../core/scalar';
import { scratchRecord } from '../core/thread';
import { add, brightness, HUGE, max3, mul, scale, splat, withW, wOf, xOf, yOf, zero } from '../core/vector';
import { tentOffset } from '../core/warps';
import { weightedEmission, weightedSky } from '../lights/direct';
import { DIFFUSE, NULL } from '../lobes/lobe';
import { Walker } from '../shading/walker';

@unmanaged
export class PathJob {
  camera: Camera;
  /** RGBA for each pixel of the result. */
  pixels: Span<v128>;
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
}

/** Only ends paths in a scene that absorbs nothing. */
const MAX_BOUNCES = 1024;
const ROULETTE_FROM = 2;

@unmanaged
class PathTracer extends Walker {
  job: PathJob;

  /** Radiance, with coverage in the spare lane. */
  trace(x: f32, y: f32, sample: u32, seed: u32): v128 {
    const camera = this.job.camera;
    const surface = this.surface;
    const bsdf = this.bsdf;
    const scattered = this.scattered;
    // Many samples filter the textures themselves, so the footprint shrinks with their number.
    const sharpness = f32(0.7) / sqrt<f32>(f32(this.job.samples));
    let width = camera.pixelWidth * sharpness;
    let direction = this.leave(camera, x, y).direction;
    let origin = this.cameraRay.origin;
    let radiance = zero();
    let weight = splat(1);
    let straight = true;
    let diffused = false;
    this.vertex.pdf = 0;

    for (let bounce = 0; bounce < MAX_BOUNCES; bounce++) {
      if (!closestHit(origin, direction, HUGE, this.hit)) {
        if (straight && this.job.transparent) return withW(radiance, 1 - brightness(weight));
        return withW(add(radiance, mul(weight, weightedSky(direction, this.vertex))), 1);
      }
      width += this.hit.distance * camera.pixelSpread * sharpness;
      surface.locate(this.hit, direction, width);
      weight = surface.attenuate(weight);
      if (surface.material.emits) radiance = add(radiance, mul(weight, weightedEmission(surface, this.vertex)));
      if (surface.material.unlit && !diffused) {
        radiance = add(radiance, mul(weight, scale(surface.baseColor(), surface.coverage)));
      }
      bsdf.prepare(surface);

      // A ray that passes straight through still belongs to the vertex before.
      const before = this.vertex.position;
      const normalBefore = this.vertex.normal;
      this.vertex.set(surface, bsdf);
      if (bsdf.hasPdf) {
        const random = sobolPairs(sample, seed + 2 * bounce + 1);
        radiance = add(radiance, mul(weight, this.lights.estimate(surface, bsdf, this.vertex, random)));
      }
      const random = sobolPairs(sample, seed + 2 * bounce + 2);
      if (!this.turn(random)) break;
      weight = mul(weight, scattered.weight);
      assert(isColor(weight) && isColor(radiance), 'throughput and radiance are colours');
      if (scattered.group === NULL) {
        this.vertex.position = before;
        this.vertex.normal = normalBefore;
      } else {
        this.vertex.pdf = scattered.pdf;
        straight = false;
        diffused = diffused || scattered.group === DIFFUSE;
      }
      if (bounce >= ROULETTE_FROM && !straight) {
        const survival = least(bounce < 16 ? 1 : 0.97, max3(weight) * 2);
        if (!(wOf(random) < survival)) break;
        weight = scale(weight, 1 / survival);
      }
      direction = scattered.direction;
      origin = surface.originToward(direction);
    }
    return withW(radiance, 1);
  }
}

export function tracePaths(job: PathJob, item: i32): void {
  const tracer = scratchRecord<PathTracer>();
  tracer.job = job;
  tracer.equip();
  for (let pixel = job.first + item * job.batch, end = min(pixel + job.batch, job.end); pixel < end; pixel++) {
    const x = (pixel % job.width) * job.stride;
    const y = (pixel / job.width) * job.stride;
    const seed = hashPair(job.seed, y * job.camera.width + x);
    let sum = zero();
    let partial = zero();
    for (let sample = 0; sample < job.samples; sample++) {
      const random = sobolPairs(sample, seed);
      const value = tracer.trace(
        f32(x) + 0.5 + tentOffset(xOf(random)),
        f32(y) + 0.5 + tentOffset(yOf(random)),
        sample,
        seed,
      );
      if (i32x4.all_true(f32x4.lt(value, splat(Infinity)))) partial = add(partial, value);
      // Summing in blocks keeps single precision good for millions of samples.
      if ((sample & 255) === 255) {
        sum = add(sum, partial);
        partial = zero();
      }
    }
    job.pixels[pixel - job.first] = scale(add(sum, partial), 1 / f32(job.samples));
  }
}
