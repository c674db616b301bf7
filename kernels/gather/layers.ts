// Albedo, normal and depth of the first surface, for denoisers and compositing.

import { Camera } from '../cameras/camera';
import { Span } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { addScaled, vec3, xOf, yOf, zero } from '../core/vector';
import { tentOffset } from '../core/warps';
import { Walker } from '../shading/walker';

@unmanaged
export class LayerJob {
  camera: Camera;
  albedo: Span<v128>;
  normal: Span<v128>;
  depth: Span<v128>;
  /** Of the result; each item is one of its lines, from `firstLine` on. */
  width: i32;
  firstLine: i32;
  stride: i32;
  /** World units for each render unit. */
  depthScale: f32;
}

const SAMPLES = 16;

export function traceLayers(job: LayerJob, item: i32): void {
  const walker = Walker.create();
  const camera = job.camera;
  for (let column = 0; column < job.width; column++) {
    let albedo = zero();
    let normal = zero();
    let depth: f32 = 0;
    for (let sample = 0; sample < SAMPLES; sample++) {
      // Depth is taken at the centre alone, since a mean of two depths lies on neither surface.
      const random = sample === 0 ? vec3(0.5, 0.5, 0) : sobolPairs(sample, 0);
      const x = f32(column * job.stride) + 0.5 + tentOffset(xOf(random));
      const y = f32((job.firstLine + item) * job.stride) + 0.5 + tentOffset(yOf(random));
      const ray = walker.leave(camera, x, y);
      if (!walker.advance(ray.origin, ray.direction, camera.pixelWidth * 0.4, camera.pixelSpread * 0.4)) continue;
      albedo = addScaled(albedo, walker.surface.baseColor(), 1 / f32(SAMPLES));
      normal = addScaled(normal, walker.surface.normal, 1 / f32(SAMPLES));
      if (sample === 0) depth = walker.hit.distance + ray.skipped;
    }
    job.albedo[item * job.width + column] = albedo;
    job.normal[item * job.width + column] = normal;
    job.depth[item * job.width + column] = vec3(depth * job.depthScale, 0, 0);
  }
}
