// The shadow catcher: a plane that is no part of the scene, and shows the share of its light that the model takes away.
import { transmittance } from '../bvh/any-hit';
import { safeInverse } from '../bvh/ray';
import { isSet, Records } from '../core/arrays';
import { sobolPairs } from '../core/random';
import { clamp, square } from '../core/scalar';
import { scene, scratchRecord, scratchRecords } from '../core/thread';
import {
  add,
  addScaled,
  dot,
  HUGE,
  length,
  lower,
  max3,
  mul,
  neg,
  scale,
  splat,
  sub,
  upper,
  withW,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { areFewLights } from '../gather/sharp-shadows';
import { LightSampler, Vertex } from '../lights/direct';
import { sampleLight } from '../lights/light';
import { Passage } from '../shading/coverage';

@unmanaged
export class Ground {
  point: v128;
  normal: v128;
  opacity: f32;
  /** Shadows fade out toward this distance from the model's box. */
  reach: f32;
  /** Leaves out the shadows of all other lights. */
  skyOnly: bool;
}

/** Irradiance on the ground: what would arrive with no model, and what of that does not. */
@unmanaged
export class Shade {
  whole: v128;
  lost: v128;

  @inline
  clear(): void {
    this.whole = this.lost = zero();
  }

  @inline
  include(other: Shade, weight: f32): void {
    this.whole = addScaled(this.whole, other.whole, weight);
    this.lost = addScaled(this.lost, other.lost, weight);
  }
}

@unmanaged
class SkyBeam {
  direction: v128;
  inverse: v128;
  irradiance: v128;
}

/** Beams of the sky for each sample of the other lights, which cost more to draw. */
const BEAMS_EACH_SAMPLE = 4;

// @inline
function isInBox(point: v128): bool {
  return !(i32x4.bitmask(v128.or(f32x4.lt(point, scene.low), f32x4.gt(point, scene.high))) & 7);
}

@unmanaged
export class ShadowCatcher {
  /** Where the last `meet` ended, on the ground. */
  private position: v128;
  /** How much of a shadow shows there. */
  private strength: f32;
  private ground: Ground;
  /** Sets of `setSize`, each stratified alone and all of them together. */
  private beams: Records<SkyBeam>;
  private setSize: i32;
  private seed: u32;
  private lights: LightSampler;
  private vertex: Vertex;

  static prepare(ground: Ground, sets: i32, setSize: i32, seed: u32): ShadowCatcher {
    const catcher = scratchRecord<ShadowCatcher>();
    catcher.ground = ground;
    catcher.setSize = setSize;
    catcher.seed = seed;
    catcher.lights = LightSampler.create();
    catcher.vertex = scratchRecord<Vertex>();
    catcher.beams = scratchRecords<SkyBeam>(sets * setSize);
    const sky = scene.sources.sky;
    const sample = catcher.lights.skySample;
    for (let i = 0; i < sets * setSize && isSet(sky); i++) {
      const random = sobolPairs(i, seed);
      sky.sample(xOf(random), yOf(random), sample);
      const cosine = dot(sample.direction, ground.normal);
      const pdf = sky.pdf(sample.radiance);
      const beam = catcher.beams[i];
      beam.direction = sample.direction;
      beam.inverse = safeInverse(sample.direction);
      beam.irradiance = cosine > 0 && pdf > 0 ? scale(sample.radiance, cosine / (pdf * f32(setSize))) : zero();
    }
    return catcher;
  }

  /** Moves to where a line comes down on the ground. False if it does not, or no shadow shows there. */
  meet(origin: v128, direction: v128): bool {
    const ground = this.ground;
    const descent = dot(direction, ground.normal);
    if (!(descent < -1e-6)) return false;
    const position = withW(addScaled(origin, direction, dot(sub(ground.point, origin), ground.normal) / descent), 0);
    const outside = length(sub(position, upper(scene.low, lower(position, scene.high))));
    this.position = position;
    this.strength = ground.opacity * square(clamp(1 - square(outside / ground.reach), 0, 1));
    return this.strength > 0;
  }

  /** Whether there are lights for `addSharp`. */
  @inline
  get hasSharpLights(): bool {
    return !this.ground.skyOnly && scene.sources.deltaCount > 0 && areFewLights();
  }

  /** Adds the point lights and suns, if they are few. That has no noise. */
  addSharp(shade: Shade, weight: f32): void {
    const sources = scene.sources;
    for (let i = 0; i < sources.deltaCount; i++) {
      if (sampleLight(sources.deltaLight(i), sources.deltaKind(i), this.position, 0, 0, this.lights)) {
        this.addSample(shade, weight);
      }
    }
  }

  /** Adds an estimate of all other light, from one set of directions. */
  addSoft(shade: Shade, set: i32): void {
    const sources = scene.sources;
    if (isSet(sources.sky)) this.addSky(shade, this.beams.from(set * this.setSize));
    const hasLamps = sources.tree.lightCount > sources.pointCount && !this.isOutdoors;
    if (this.ground.skyOnly || (areFewLights() && !hasLamps)) return;
    const lights = this.lights;
    const count = this.setSize / BEAMS_EACH_SAMPLE;
    this.vertex.position = this.position;
    this.vertex.normal = withW(this.ground.normal, 1);
    for (let i = 0; i < count; i++) {
      const random = sobolPairs(set * count + i, this.seed + 1);
      if (!lights.sample(this.vertex, xOf(random), yOf(random), zOf(random))) continue;
      const isCounted = lights.pdf === 0 ? areFewLights() : lights.distance === HUGE;
      if (!isCounted) this.addSample(shade, f32(1) / f32(count));
    }
  }

  @inline
  private get isOutdoors(): bool {
    return isSet(scene.sources.sky) || scene.sources.sunCount > 0;
  }

  private addSky(shade: Shade, beams: Records<SkyBeam>): void {
    const toLow = sub(scene.low, this.position);
    const toHigh = sub(scene.high, this.position);
    let lost = zero();
    for (let i = 0; i < this.setSize; i++) {
      const beam = beams[i];
      if (!v128.any_true(beam.irradiance)) continue;
      shade.whole = add(shade.whole, beam.irradiance);
      // Most beams pass the model's box, and need no ray.
      const first = mul(toLow, beam.inverse);
      const second = mul(toHigh, beam.inverse);
      if (max3(lower(first, second)) > -max3(neg(upper(first, second)))) continue;
      const passed = transmittance(this.position, beam.direction, HUGE, Passage.AllGlass);
      lost = add(lost, mul(beam.irradiance, sub(splat(1), passed)));
    }
    shade.lost = addScaled(shade.lost, lost, this.strength);
  }

  private addSample(shade: Shade, weight: f32): void {
    const light = this.lights;
    const irradiance = scale(light.weight, weight * dot(light.direction, this.ground.normal));
    if (!(max3(irradiance) > 0)) return;
    // A model's own lamp only ever adds light. Counted here, its shade would darken all the ground.
    const isLocal = light.distance < HUGE;
    if (
      isLocal &&
      this.isOutdoors &&
      (light.pdf > 0 || isInBox(addScaled(this.position, light.direction, light.distance)))
    )
      return;
    const passed = transmittance(this.position, light.direction, light.distance * 0.999, Passage.AllGlass);
    shade.whole = add(shade.whole, irradiance);
    shade.lost = addScaled(shade.lost, mul(irradiance, sub(splat(1), passed)), this.strength);
  }
}
