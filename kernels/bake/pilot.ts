// Irradiance at sites by path tracing: a few paths tell bright rooms from dim ones, and many are a bake's reference.
import { Records, Span } from '../core/arrays';
import { hashPair, sobolPairs } from '../core/random';
import { add, HUGE, scale, splat, xOf, yOf, zero } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { PathTracer } from '../methods/path';
import { Atlas, TexelPlacer } from './placer';
import { isInside, Site } from './site';

@unmanaged
export class PilotJob {
  atlas: Atlas;
  sites: Records<Site>;
  count: i32;
  batch: i32;
  /** Paths or rays for each site. */
  samples: i32;
  seed: u32;
  /** From `traceSites`. */
  irradiance: Span<v128>;
  /** From `findNeighbours`: where each ray ended. The triangle is -1 unless that is on a baked side. */
  neighbours: Records<Site>;
}

export function traceSites(job: PilotJob, item: i32): void {
  const placer = TexelPlacer.prepare(job.atlas);
  const tracer = PathTracer.forSurfaces(job.samples);
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    placer.visit(job.sites[i]);
    placer.digOut();
    let sum = zero();
    for (let sample = 0; sample < job.samples; sample++) {
      const value = tracer.irradianceAt(placer.surface, placer.size, sample, hashPair(job.seed, i));
      if (i32x4.all_true(f32x4.lt(value, splat(Infinity)))) sum = add(sum, value);
    }
    job.irradiance[i] = scale(sum, 1 / f32(job.samples));
  }
}

export function findNeighbours(job: PilotJob, item: i32): void {
  const placer = TexelPlacer.prepare(job.atlas);
  const scout = placer.scout;
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    placer.visit(job.sites[i]);
    placer.digOut();
    for (let sample = 0; sample < job.samples; sample++) {
      const random = sobolPairs(sample, hashPair(job.seed, i));
      const direction = cosineDirection(placer.surface.geometricNormal, xOf(random), yOf(random));
      const isMet = placer.look(placer.surface.above, direction, HUGE) && !isInside(scout.surface, job.atlas.backs);
      const neighbour = job.neighbours[i * job.samples + sample];
      neighbour.triangle = isMet ? scout.hit.triangle : -1;
      neighbour.u = scout.hit.u;
      neighbour.v = scout.hit.v;
    }
  }
}
