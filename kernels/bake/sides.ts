// Looks around from both sides of a surface, to learn which of them can be seen.
import { transmittance } from '../bvh/any-hit';
import { closestHit } from '../bvh/closest-hit';
import { isSet, Records, Span } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { scene } from '../core/thread';
import { addScaled, dot, HUGE, max3, neg, sub, withW, wOf, xOf, yOf, zOf } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { Passage } from '../shading/coverage';
import { Walker } from '../shading/walker';
import { Site } from './site';

/** What one side of a site has in sight, as bits. */
export enum Sight {
  /** A sun or the sky shines on it. */
  Daylight = 1,
  Lamp = 2,
  Camera = 4,
  /** Another face lies in the same place, and is turned this way. */
  Twin = 8,
}

@unmanaged
export class SideJob {
  sites: Records<Site>;
  count: i32;
  batch: i32;
  rays: i32;
  /** The positions of the scene's cameras. */
  eyes: Span<v128>;
  eyeCount: i32;
  /** For each site's front, and then for its back. */
  sights: Span<u8>;
  /** For each of their rays: twice the triangle that it met, plus 1 for its back; or -1 if it may reach the sky. */
  faces: Span<i32>;
  distances: Span<f32>;
}

/** In clearances: how far from a surface the ray starts that looks for its twin. */
const TWIN_DEPTH: f32 = 4;

function lightInSight(walker: Walker, random: v128): i32 {
  const surface = walker.surface;
  const lights = walker.lights;
  walker.vertex.position = surface.above;
  walker.vertex.normal = withW(surface.geometricNormal, 1);
  if (!lights.sample(walker.vertex, zOf(random), wOf(random), xOf(random))) return 0;
  if (!(max3(lights.weight) > 0) || dot(lights.direction, surface.geometricNormal) <= 0) return 0;
  const reach = lights.distance - surface.clearance * 2;
  if (max3(transmittance(surface.above, lights.direction, reach, Passage.AllGlass)) === 0) return 0;
  return lights.distance === HUGE ? Sight.Daylight : Sight.Lamp;
}

function hasTwin(walker: Walker, scout: Walker): bool {
  const surface = walker.surface;
  const depth = surface.clearance * TWIN_DEPTH;
  const inward = neg(surface.geometricNormal);
  if (!closestHit(addScaled(surface.position, inward, -depth), inward, depth * 2, scout.hit)) return false;
  scout.surface.locate(scout.hit, inward, 1);
  return scout.surface.front;
}

/** `view` counts both sides of each site. */
function lookAround(job: SideJob, walker: Walker, scout: Walker, view: i32): void {
  const origin = walker.surface.above;
  const normal = walker.surface.geometricNormal;
  let sights = view & 1 && hasTwin(walker, scout) ? Sight.Twin : 0;
  for (let k = 0; k < job.rays; k++) {
    const random = sobolPairs(k, view);
    const direction = cosineDirection(normal, xOf(random), yOf(random));
    const ray = view * job.rays + k;
    job.faces[ray] = -1;
    if (k & 1) sights |= lightInSight(walker, sobolPairs(k >> 1, ~view));
    if (!closestHit(origin, direction, HUGE, scout.hit)) {
      if (isSet(scene.sources.sky)) sights |= Sight.Daylight;
      continue;
    }
    scout.surface.locate(scout.hit, direction, 1);
    job.distances[ray] = scout.hit.distance;
    if (!scout.surface.material.seeThrough) job.faces[ray] = 2 * scout.hit.triangle + i32(!scout.surface.front);
  }
  if (job.eyeCount > 0) {
    const toEye = withW(sub(job.eyes[(view >> 1) % job.eyeCount], origin), 0);
    if (dot(toEye, normal) > 0 && max3(transmittance(origin, toEye, 1, Passage.AllGlass)) > 0) sights |= Sight.Camera;
  }
  job.sights[view] = u8(sights);
}

export function probeSides(job: SideJob, item: i32): void {
  const walker = Walker.create();
  const scout = Walker.create();
  for (let view = 2 * item * job.batch, end = 2 * min((item + 1) * job.batch, job.count); view < end; view++) {
    job.sites[view >> 1].visit(walker.surface, walker.hit, (view & 1) === 1);
    lookAround(job, walker, scout, view);
  }
}
