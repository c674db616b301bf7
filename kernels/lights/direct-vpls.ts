// The VPLs that stand for the sky, the emitters and the lights with a size, on golden-ratio lattices.
import { findInterval, Records, Span } from '../core/arrays';
import { GOLDEN, hashPair, toUnit, uniform } from '../core/random';
import { clamp, least } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import { brightness, scale, tagOf, withTag, withW } from '../core/vector';
import { EmitterPoint } from './emitters';
import { drawPart, Light, LightKind } from './light';
import { SkySample } from './sky';

@unmanaged
export class DirectVplJob {
  lights: Records<Light>;
  /** How many to draw. Afterwards, how many were not dark. */
  count: i32;
  seed: u32;
  /** Running sums from 0 to 1 of each emitter's share of the VPLs, in the order of the sources' tree. */
  shareSums: Span<f64>;
  squaredClamp: f32;
}

/** An emitter's VPLs are clamped only as far as they show one by one: the squared distance is so many VPLs' areas. */
const CLAMP_AREAS: f32 = 40;

// @inline
function storeVpl(light: Light, position: v128, normal: v128, intensity: v128): i32 {
  light.position = position;
  light.normal = normal;
  light.intensity = withW(intensity, brightness(intensity));
  return i32(brightness(intensity) > 1e-30 && brightness(intensity) < 1e30);
}

export function placeSkyVpls(job: DirectVplJob, _item: i32): void {
  const sky = scene.sources.sky;
  const sample = scratchRecord<SkySample>();
  const shift = uniform(job.seed, 0);
  let kept = 0;
  for (let i = 0; i < job.count; i++) {
    sky.sample((f32(i) + shift) / f32(job.count), toUnit(hashPair(job.seed, 1) + u32(i) * GOLDEN), sample);
    const irradiance = scale(sample.radiance, 1 / (sky.pdf(sample.radiance) * f32(job.count)));
    kept += storeVpl(job.lights[kept], withW(sample.direction, 0), withTag(sample.direction, 0), irradiance);
  }
  job.count = kept;
}

/** Each of the `count` lights gets an even share. */
function placeParts(job: DirectVplJob, lights: Records<Light>, count: i32, kind: LightKind): void {
  const each = job.count / count;
  let kept = 0;
  for (let source = 0; source < count; source++) {
    const shift = uniform(job.seed, 4 + 2 * source);
    for (let i = 0; i < each; i++) {
      const turns = toUnit(hashPair(job.seed, 5 + 2 * source) + u32(i) * GOLDEN);
      const part = drawPart(lights[source], kind, least(1, (f32(i) + shift) / f32(each)), turns, job.lights[kept]);
      kept += storeVpl(part, part.position, part.normal, scale(part.intensity, f32(1) / f32(each)));
    }
  }
  job.count = kept;
}

export function placeLampVpls(job: DirectVplJob, _item: i32): void {
  const sources = scene.sources;
  placeParts(job, sources.points.from(sources.pointCount - sources.softPoints), sources.softPoints, LightKind.Point);
}

export function placeSunVpls(job: DirectVplJob, _item: i32): void {
  const sources = scene.sources;
  placeParts(job, sources.suns.from(sources.sunCount - sources.softSuns), sources.softSuns, LightKind.Distant);
}

/** Also leaves each emitter's squared clamping distance in its own record, for the short rays. */
export function placeEmitterVpls(job: DirectVplJob, _item: i32): void {
  const sources = scene.sources;
  const emitters = sources.tree.lights.from(sources.pointCount);
  const emitterCount = sources.tree.lightCount - sources.pointCount;
  const sums = job.shareSums;
  const point = EmitterPoint.create();
  for (let i = 0; i < emitterCount; i++) {
    const emitter = sources.emitters[tagOf(emitters[i].normal)];
    point.place(tagOf(emitter.normal), 0.5, 0.5);
    const areaEach = point.area / f32((sums[i + 1] - sums[i]) * f64(job.count));
    emitter.position = withW(emitter.position, least(job.squaredClamp, areaEach * CLAMP_AREAS));
  }
  const shift = f64(uniform(job.seed, 2));
  let kept = 0;
  for (let i = 0; i < job.count; i++) {
    const along = (f64(i) + shift) / f64(job.count);
    const place = findInterval<f64>(sums, emitterCount, along);
    const share = sums[place + 1] - sums[place];
    const emitter = tagOf(emitters[place].normal);
    const u = clamp(f32((along - sums[place]) / share), 0, 1);
    point.place(emitter, u, toUnit(hashPair(job.seed, 3) + u32(i) * GOLDEN));
    const position = v128.shuffle<f32>(point.position, sources.emitters[emitter].position, 0, 1, 2, 7);
    const intensity = scale(point.radiance, point.area / f32(share * f64(job.count)));
    kept += storeVpl(job.lights[kept], position, withTag(point.normal, emitter), intensity);
  }
  job.count = kept;
}
