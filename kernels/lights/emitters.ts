// An emitter is one side of an emitting triangle.
import { Hit } from '../bvh/ray';
import { isSet } from '../core/arrays';
import { fraction } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import { add, addScaled, brightness, mul, positive, scale, withTag, withW, wOf, zero } from '../core/vector';
import { clearance, interpolate, normalAndArea } from '../geometry/triangle';
import { sharpColorAt } from '../shading/attributes';
import { coverageAt } from '../shading/coverage';
import { Surface } from '../shading/surface';

@unmanaged
export class EmitterPoint {
  /** Just off the surface. */
  position: v128;
  normal: v128;
  radiance: v128;
  area: f32;
  hit: Hit;

  static create(): EmitterPoint {
    const point = scratchRecord<EmitterPoint>();
    point.hit = scratchRecord<Hit>();
    return point;
  }

  /** Maps the unit square evenly onto the emitter. */
  place(emitter: i32, u: f32, v: f32): void {
    const side = scene.sources.emitterSides[emitter];
    const triangle = side >> 1;
    const instance = scene.instanceOf(triangle);
    const material = instance.material;
    const a = instance.corner(triangle, 0);
    const b = instance.corner(triangle, 1);
    const c = instance.corner(triangle, 2);
    const plane = normalAndArea(a, b, c);
    const hit = this.hit;
    hit.triangle = triangle;
    hit.u = sqrt<f32>(u) * (1 - v);
    hit.v = sqrt<f32>(u) * v;
    this.area = wOf(plane);
    this.normal = withW(scale(plane, side & 1 ? -instance.handedness : instance.handedness), 0);
    this.position = addScaled(interpolate(a, b, c, hit.u, hit.v), this.normal, clearance(a, b, c, this.normal));
    const radiance = mul(material.emission, sharpColorAt(material.emissionMap, instance, hit));
    this.radiance = material.seeThrough ? scale(radiance, coverageAt(hit)) : radiance;
  }
}

export function emitterCorner(emitter: i32, corner: i32): v128 {
  const triangle = scene.sources.emitterSides[emitter] >> 1;
  return scene.instanceOf(triangle).corner(triangle, corner);
}

/** The emitter that faces the ray at an emitting surface. */
// @inline
export function emitterAt(surface: Surface): i32 {
  const offset = surface.hit.triangle - surface.instance.firstTriangle;
  return surface.instance.firstEmitter + (surface.material.emitsBothSides ? 2 * offset + i32(!surface.front) : offset);
}

@unmanaged
export class EmitterJob {
  /** Emitters for each item. */
  batch: i32;
}

const TEXTURE_SAMPLES = 32;

export function measureEmitters(job: EmitterJob, item: i32): void {
  const sources = scene.sources;
  const point = EmitterPoint.create();
  for (let i = item * job.batch, end = min(i + job.batch, sources.emitterCount); i < end; i++) {
    const material = scene.instanceOf(sources.emitterSides[i] >> 1).material;
    const varies = isSet(material.emissionMap) || material.seeThrough;
    // The floor keeps a bright speck that the samples missed within reach of light sampling.
    let radiance = varies ? scale(material.emission, 1e-3) : material.emission;
    for (let k = 0; varies && k < TEXTURE_SAMPLES; k++) {
      point.place(i, (f32(k) + 0.5) / f32(TEXTURE_SAMPLES), fraction(f32(k) * 0.618034));
      radiance = add(radiance, scale(point.radiance, 1 / f32(TEXTURE_SAMPLES)));
    }
    point.place(i, 4.0 / 9.0, 0.5);
    const intensity = point.area < 1e24 ? positive(scale(radiance, point.area)) : zero();
    sources.emitters[i].position = point.position;
    sources.emitters[i].normal = withTag(point.normal, i);
    sources.emitters[i].intensity = withW(intensity, brightness(intensity));
  }
}
