import { Records, Span } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { xOf, yOf } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { Walker } from '../shading/walker';
import { Site } from './site';

@unmanaged
export class SideJob {
  sites: Records<Site>;
  count: i32;
  batch: i32;
  /** For each site, the view from its front and then from its back: see `lookAround`. */
  views: Span<f32>;
}

const RAYS = 4;

/** Writes the mean distance to surfaces, with that to a back as negative, and the share of rays that may reach the sky. */
function lookAround(walker: Walker, seed: u32, view: Span<f32>): void {
  const origin = walker.surface.above;
  const normal = walker.surface.geometricNormal;
  view[0] = view[1] = 0;
  for (let k = 0; k < RAYS; k++) {
    const random = sobolPairs(k, seed);
    const met = walker.advance(origin, cosineDirection(normal, xOf(random), yOf(random)), 1, 0);
    if (!met || walker.surface.material.seeThrough) view[1] += 1 / f32(RAYS);
    else view[0] += (walker.surface.front ? walker.hit.distance : -walker.hit.distance) / f32(RAYS);
  }
}

export function probeSides(job: SideJob, item: i32): void {
  const walker = Walker.create();
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    for (let side = 0; side < 2; side++) {
      job.sites[i].visit(walker.surface, walker.hit, side === 1);
      lookAround(walker, i, job.views.from(4 * i + 2 * side));
    }
  }
}
