// An emitter is one side of an emitting triangle, or of all those of an instance that has a `triangleCdf`.
import { Hit } from '../bvh/ray';
import { findInterval, isSet, none } from '../core/arrays';
import { fraction } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import { add, addScaled, brightness, mul, positive, scale, vec3, withTag, withW, wOf, zero } from '../core/vector';
import { Instance } from '../geometry/scene';
import { clearance, interpolate, normalAndArea } from '../geometry/triangle';
import { sharpColorAt, vertexColorAt } from '../shading/attributes';
import { coatTransmittance, coverageAt, MEAN_COAT_COSINE } from '../shading/coverage';
import { Surface } from '../shading/surface';

// @inline
function firstTriangleOf(emitter: i32): i32 {
  return i32(scene.emitterSides[emitter] >> 1);
}

// @inline
export function emitterInstance(emitter: i32): Instance {
  return scene.instanceOf(firstTriangleOf(emitter));
}

// @inline
function trianglePmf(instance: Instance, triangle: i32): f32 {
  const cdf = instance.triangleCdf.from(triangle - instance.firstTriangle);
  return f32(cdf[1] - cdf[0]);
}

@unmanaged
export class EmitterPoint {
  /** Just off the surface. */
  position: v128;
  normal: v128;
  /** The mean over all directions, which differ only under a coat. */
  radiance: v128;
  /** The coated instance that it lies on, if any. */
  private coated: Instance;
  /** One over the point's pdf by area: for a single triangle, its area. */
  area: f32;
  hit: Hit;

  static create(): EmitterPoint {
    const point = scratchRecord<EmitterPoint>();
    point.hit = scratchRecord<Hit>();
    return point;
  }

  /** Maps the unit square onto the emitter, evenly within each triangle. */
  place(emitter: i32, u: f32, v: f32): void {
    const side = scene.emitterSides[emitter];
    const instance = emitterInstance(emitter);
    let triangle = firstTriangleOf(emitter);
    let pmf: f32 = 1;
    if (isSet(instance.triangleCdf)) {
      const drawn = findInterval<f64>(instance.triangleCdf, instance.triangleCount, f64(u));
      triangle += drawn;
      pmf = trianglePmf(instance, triangle);
      u = min<f32>(1, f32(f64(u) - instance.triangleCdf[drawn]) / pmf);
    }
    const material = instance.material;
    const a = instance.corner(triangle, 0);
    const b = instance.corner(triangle, 1);
    const c = instance.corner(triangle, 2);
    const plane = normalAndArea(a, b, c);
    const hit = this.hit;
    hit.triangle = triangle;
    hit.u = sqrt<f32>(u) * (1 - v);
    hit.v = sqrt<f32>(u) * v;
    this.area = wOf(plane) / pmf;
    this.normal = withW(scale(plane, side & 1 ? -instance.handedness : instance.handedness), 0);
    this.position = addScaled(interpolate(a, b, c, hit.u, hit.v), this.normal, clearance(a, b, c, this.normal));
    let radiance = mul(material.emission, sharpColorAt(material.emissionMap, instance, hit));
    if (material.vertexEmission) radiance = mul(radiance, vertexColorAt(instance, hit));
    this.radiance = material.seeThrough ? scale(radiance, coverageAt(hit)) : radiance;
    this.coated = material.clearcoat > 0 ? instance : none<Instance>();
    if (isSet(this.coated)) this.radiance = scale(this.radiance, coatTransmittance(instance, hit, MEAN_COAT_COSINE));
  }

  /** At this cosine to the normal. */
  @inline
  radianceAt(cosine: f32): v128 {
    if (!isSet(this.coated)) return this.radiance;
    const mean = coatTransmittance(this.coated, this.hit, MEAN_COAT_COSINE) + 1e-30;
    return scale(this.radiance, coatTransmittance(this.coated, this.hit, cosine) / mean);
  }
}

/** Of an emitter that is a single triangle. */
export function emitterCorner(emitter: i32, corner: i32): v128 {
  return emitterInstance(emitter).corner(firstTriangleOf(emitter), corner);
}

/** The emitter that faces the ray at an emitting surface. */
// @inline
export function emitterAt(surface: Surface): i32 {
  const offset = isSet(surface.instance.triangleCdf) ? 0 : surface.hit.triangle - surface.instance.firstTriangle;
  return surface.instance.firstEmitter + (surface.material.emitsBothSides ? 2 * offset + i32(!surface.front) : offset);
}

/** The `area` that an `EmitterPoint` would have at an emitting surface. */
// @inline
export function emitterAreaAt(surface: Surface): f32 {
  const instance = surface.instance;
  return isSet(instance.triangleCdf) ? surface.area / trianglePmf(instance, surface.hit.triangle) : surface.area;
}

@unmanaged
export class EmitterJob {
  /** Emitters for each item. */
  batch: i32;
}

const TEXTURE_SAMPLES = 32;

/** The floor keeps a bright speck that the samples missed within reach of light sampling. */
const RADIANCE_FLOOR: f32 = 1e-3;

// @inline
function placeSample(point: EmitterPoint, emitter: i32, k: i32): void {
  point.place(emitter, (f32(k) + 0.5) / f32(TEXTURE_SAMPLES), fraction(f32(k) * 0.618034));
}

/** A whole instance has no one normal: its leaf in the light tree shines all ways. */
function measureInstance(point: EmitterPoint, emitter: i32, instance: Instance): void {
  const floor = scale(instance.material.emission, RADIANCE_FLOOR);
  let intensity = zero();
  for (let k = 0; k < TEXTURE_SAMPLES; k++) {
    placeSample(point, emitter, k);
    if (point.area < 1e24) intensity = addScaled(intensity, add(point.radiance, floor), point.area);
  }
  intensity = positive(scale(intensity, 1 / f32(TEXTURE_SAMPLES)));
  const light = scene.sources.emitters[emitter];
  light.position = withW(scale(add(instance.placement.low, instance.placement.high), 0.5), 0);
  light.normal = withTag(vec3(0, 0, 1), emitter);
  light.intensity = withW(intensity, brightness(intensity));
}

export function measureEmitters(job: EmitterJob, item: i32): void {
  const sources = scene.sources;
  const point = EmitterPoint.create();
  for (let i = item * job.batch, end = min(i + job.batch, sources.emitterCount); i < end; i++) {
    const instance = emitterInstance(i);
    if (isSet(instance.triangleCdf)) {
      measureInstance(point, i, instance);
      continue;
    }
    const material = instance.material;
    const varies =
      isSet(material.emissionMap) || material.vertexEmission || material.seeThrough || material.clearcoat > 0;
    let radiance = varies ? scale(material.emission, RADIANCE_FLOOR) : material.emission;
    for (let k = 0; varies && k < TEXTURE_SAMPLES; k++) {
      placeSample(point, i, k);
      radiance = add(radiance, scale(point.radiance, 1 / f32(TEXTURE_SAMPLES)));
    }
    point.place(i, 4.0 / 9.0, 0.5);
    const intensity = point.area < 1e24 ? positive(scale(radiance, point.area)) : zero();
    sources.emitters[i].position = point.position;
    sources.emitters[i].normal = withTag(point.normal, i);
    sources.emitters[i].intensity = withW(intensity, brightness(intensity));
  }
}
