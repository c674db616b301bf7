// Tells lenses, which bend light and so block shadow rays, from clear glass, which hardly does and lets them pass.
import { closestHit } from '../bvh/closest-hit';
import { indexOfRecord, reserve, Span } from '../core/arrays';
import { hashedLanes, hashPair, sobolPairs } from '../core/random';
import { scene, scratchRecord } from '../core/thread';
import { dot, HUGE, neg, scale, withW, wOf, xOf, yOf, zOf } from '../core/vector';
import { aroundAxis, cosineDirection } from '../core/warps';
import { Instance } from '../geometry/scene';
import { EmitterPoint } from '../lights/emitters';
import { DELTA, NULL, ROUGH } from '../lobes/lobe';
import { Walker } from '../shading/walker';
import { placeOnTriangle, planeOf } from './casters';

@unmanaged
export class LensJob {
  /** The instances to try from outside. */
  instances: Span<i32>;
  /** For each instance of the scene, how many rays went into it, and how many of those it bent. */
  counts: Span<i32>;
  /** The rays that leave the lamps, and those of an item. */
  lampRays: i32;
  batch: i32;
}

const RAYS = 96;
/** A ray is bent if it turns by more than this cosine's angle: 6°. */
const STRAIGHT: f32 = 0.9945;
/** Around a lamp 15° will do, since little but the lamp's apparent size changes. */
const STRAIGHT_FROM_LAMP: f32 = 0.966;
const MAX_SURFACES = 8;
/** Draws that may all reflect before a surface counts as shut. */
const TRIES = 6;

@unmanaged
class LensTester extends Walker {
  job: LensJob;

  static prepare(job: LensJob): LensTester {
    const tester = scratchRecord<LensTester>();
    tester.equip();
    tester.job = job;
    return tester;
  }

  private transmit(seed: u32): bool {
    this.bsdf.keep(ROUGH | DELTA);
    for (let i = 0; i < TRIES; i++)
      if (this.turn(hashedLanes(hashPair(seed, i))) && this.scattered.transmits) return true;
    return false;
  }

  /** Follows the ray at the prepared surface until it is out of the glass, and counts it. */
  follow(straight: f32, seed: u32): void {
    const surface = this.surface;
    const counts = this.job.counts.from(2 * indexOfRecord(scene.instances, surface.instance));
    const start = neg(surface.outgoing);
    let cosine: f32 = 1;
    let depth = i32(!surface.front && !surface.material.thin);
    for (let i = 0; i < MAX_SURFACES && surface.material.transmission > 0; i++) {
      if (!this.transmit(hashPair(seed, i))) {
        // Either a map makes it opaque here, or the reflection is total.
        if (depth === 0) return;
        cosine = -1;
        break;
      }
      cosine = dot(start, this.scattered.direction);
      if (!surface.material.thin && this.scattered.group !== NULL) depth += surface.front ? 1 : -1;
      if (depth <= 0 || !this.advance(this.exit, this.scattered.direction, 0, 0)) break;
    }
    reserve(counts, 1);
    reserve(counts.from(1), i32(cosine < straight));
  }

  /** Whether the ray meets this instance, past what a lamp is made of. */
  meets(instance: Instance, origin: v128, direction: v128): bool {
    for (let i = 0; i < MAX_SURFACES && closestHit(origin, direction, HUGE, this.hit); i++) {
      this.surface.locate(this.hit, direction, 0);
      if (this.surface.instance === instance) return true;
      origin = this.surface.originToward(direction);
    }
    return false;
  }
}

/** Sends rays into an instance from all sides, evenly over its area. */
export function tryGlass(job: LensJob, item: i32): void {
  const tester = LensTester.prepare(job);
  const instance = scene.instances[job.instances[item]];
  const end = instance.firstTriangle + instance.triangleCount;
  let total: f64 = 0;
  for (let triangle = instance.firstTriangle; triangle < end; triangle++)
    total += f64(wOf(planeOf(instance, triangle)));
  let sum: f64 = 0;
  for (let triangle = instance.firstTriangle, ray = 0; triangle < end; triangle++) {
    const plane = planeOf(instance, triangle);
    for (sum += f64(wOf(plane)); ray < RAYS && (f64(ray) + 0.5) * total < sum * f64(RAYS); ray++) {
      const random = sobolPairs(ray, 0);
      const outward = cosineDirection(withW(scale(plane, instance.handedness), 0), zOf(random), wOf(random));
      placeOnTriangle(tester.hit, triangle, xOf(random), yOf(random));
      tester.surface.locate(tester.hit, neg(outward), 0);
      tester.bsdf.prepare(tester.surface);
      tester.follow(STRAIGHT, ray);
    }
  }
}

/** Sends rays from the lamps into the lenses that enclose them. */
export function tryBulbs(job: LensJob, item: i32): void {
  const tester = LensTester.prepare(job);
  const surface = tester.surface;
  const sources = scene.sources;
  const point = EmitterPoint.create();
  for (let ray = item * job.batch, end = min(ray + job.batch, job.lampRays); ray < end; ray++) {
    const lamp = i32((i64(ray) * i64(sources.pointCount + sources.emitterCount)) / i64(job.lampRays));
    const random = sobolPairs(ray, 1);
    const isPoint = lamp < sources.pointCount;
    if (!isPoint) point.place(lamp - sources.pointCount, xOf(random), yOf(random));
    if (!isPoint && !(point.area > 0)) continue;
    const origin = isPoint ? withW(sources.points[lamp].position, 0) : point.position;
    const direction = isPoint
      ? aroundAxis(f32x4(0, 0, 1, 0), 1 - zOf(random) * 2, wOf(random))
      : cosineDirection(point.normal, zOf(random), wOf(random));
    if (!tester.advance(origin, direction, 0, 0) || !surface.instance.isLens) continue;
    if (surface.front || surface.material.thin) {
      if (!tester.meets(surface.instance, origin, neg(direction))) continue;
      tester.advance(origin, direction, 0, 0);
    }
    tester.follow(STRAIGHT_FROM_LAMP, ray);
  }
}
