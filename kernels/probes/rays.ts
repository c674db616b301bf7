// Rays that only ask where the geometry is.
import { transmittance } from '../bvh/any-hit';
import { closestHit } from '../bvh/closest-hit';
import { Records, Span } from '../core/arrays';
import { GOLDEN, secondPhase, toUnit } from '../core/random';
import { brightness, withW, wOf } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { Row } from '../gather/row';
import { Passage } from '../shading/coverage';
import { Walker } from '../shading/walker';

@unmanaged
export class CastJob {
  /** For each ray its origin, with its reach in the spare lane, and then its unit direction. */
  rays: Span<v128>;
  count: i32;
  batch: i32;
  /** To the first surface, negative if that shows its back; or infinity. */
  distances: Span<f32>;
}

export function castRays(job: CastJob, item: i32): void {
  const walker = Walker.create();
  const hit = walker.hit;
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const origin = job.rays[2 * i];
    const direction = job.rays[2 * i + 1];
    job.distances[i] = Infinity;
    if (!closestHit(withW(origin, 0), direction, wOf(origin), hit)) continue;
    walker.surface.locate(hit, direction, 1);
    job.distances[i] = walker.surface.front ? hit.distance : -hit.distance;
  }
}

@unmanaged
export class OcclusionJob {
  rows: Records<Row>;
  width: i32;
  samples: i32;
  reach: f32;
  /** For each row, the cosine-weighted share of its hemisphere that is open within `reach`; or -1 if it is unused. */
  openness: Span<f32>;
}

/** Each item takes one line of texels. Neighbours' directions interleave, so that a small blur sees one even set. */
export function traceOcclusion(job: OcclusionJob, item: i32): void {
  for (let i = item * job.width, end = i + job.width; i < end; i++) {
    const row = job.rows[i];
    job.openness[i] = -1;
    if (!row.isUsed) continue;
    const around = toUnit(row.phase);
    const upward = secondPhase(row.cellX, row.cellY);
    const normal = withW(row.smoothNormal, 0);
    let sum: f32 = 0;
    for (let k = 0; k < job.samples; k++) {
      const direction = cosineDirection(normal, toUnit(upward + u32(k) * GOLDEN), (f32(k) + around) / f32(job.samples));
      sum += brightness(transmittance(withW(row.position, 0), direction, job.reach, Passage.AllGlass));
    }
    job.openness[i] = sum / f32(job.samples);
  }
}
