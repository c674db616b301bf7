import { Records, Span } from '../core/arrays';
import { neg, withW, zero } from '../core/vector';
import { Walker } from '../shading/walker';
import { Site } from './site';

@unmanaged
export class PaintJob {
  sites: Records<Site>;
  width: i32;
  /** For each texel its albedo, as seen head-on, with its coverage, and its emission with 1 if it is used. */
  colors: Span<v128>;
  emissions: Span<v128>;
  /** Its normal with and without the material's map. */
  normals: Span<v128>;
  smoothNormals: Span<v128>;
}

/** Each item reads the materials under one line of texels. */
export function paintTexels(job: PaintJob, item: i32): void {
  const walker = Walker.create();
  const surface = walker.surface;
  for (let i = item * job.width, end = i + job.width; i < end; i++) {
    job.colors[i] = job.emissions[i] = zero();
    if (job.sites[i].triangle < 0) continue;
    job.sites[i].visit(surface, walker.hit, false);
    job.emissions[i] = withW(surface.emission(), 1);
    const coverage = surface.coverage;
    // The viewer blends by the coverage, so the albedo must not hold it too.
    surface.coverage = 1;
    walker.bsdf.prepare(surface);
    job.colors[i] = withW(walker.bsdf.reflectance, coverage);
    surface.locate(walker.hit, neg(surface.outgoing), job.sites[i].size);
    job.normals[i] = surface.normal;
    job.smoothNormals[i] = surface.smoothNormal;
  }
}
