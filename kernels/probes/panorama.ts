// Latitude-longitude panoramas whose middle looks along -z, with y up.
import { transmittance } from '../bvh/any-hit';
import { Span } from '../core/arrays';
import { square } from '../core/scalar';
import { scene } from '../core/thread';
import { addScaled, dot, mul, normalize, scale, splat, withW, wOf, zero } from '../core/vector';
import { geometryTerm, reachOf, towardLight } from '../lights/light';
import { Passage } from '../shading/coverage';

@unmanaged
export class Panorama {
  width: i32;
  height: i32;
  /** For each texel, with its solid angle in the spare lane. */
  directions: Span<v128>;
  radiance: Span<v128>;
}

@unmanaged
export class BlurJob {
  source: Panorama;
  target: Panorama;
  /** Of GGX. */
  alpha: f32;
  /** The lines of the source that are read above and below a texel. */
  lines: i32;
}

/** One line of the first sum of the split-sum approximation, in which the view is along the normal (Karis 2013). */
export function blurPanorama(job: BlurJob, item: i32): void {
  const source = job.source;
  const target = job.target;
  const middle = (item * source.height) / target.height;
  const first = source.width * max(0, middle - job.lines);
  const last = source.width * min(source.height, middle + job.lines + 2);
  const slope = (square(job.alpha) - 1) * 0.5;
  for (let i = item * target.width, end = i + target.width; i < end; i++) {
    const normal = target.directions[i];
    let sum = zero();
    for (let k = first; k < last; k++) {
      const direction = source.directions[k];
      const cosine = dot(normal, direction);
      if (cosine <= 0) continue;
      // The half vector's squared cosine is (1 + cosine)/2.
      sum = addScaled(sum, withW(source.radiance[k], 1), (cosine * wOf(direction)) / square((1 + cosine) * slope + 1));
    }
    target.radiance[i] = scale(sum, 1 / wOf(sum));
  }
}

export function drawSky(panorama: Panorama, item: i32): void {
  for (let i = item * panorama.width, end = i + panorama.width; i < end; i++) {
    panorama.radiance[i] = scene.sources.sky.lookUp(withW(panorama.directions[i], 0), true);
  }
}

@unmanaged
export class LampJob {
  position: v128;
  /** For each point light and sun: the direction toward it, and then the irradiance that it gives from there. */
  seen: Span<v128>;
}

export function seeLamps(job: LampJob, _item: i32): void {
  const sources = scene.sources;
  for (let i = 0; i < sources.deltaCount; i++) {
    const light = sources.deltaLight(i);
    const kind = sources.deltaKind(i);
    const toLight = towardLight(light.position, kind, job.position);
    const direction = normalize(toLight);
    const term = geometryTerm(light, kind, job.position, direction, 0);
    const passed = term > 0 ? transmittance(job.position, toLight, reachOf(kind), Passage.SmoothGlass) : zero();
    job.seen[2 * i] = direction;
    job.seen[2 * i + 1] = mul(mul(light.intensity, passed), splat(term));
  }
}
