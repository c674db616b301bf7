// Rough reflection and refraction, which VPLs render badly: a short path that ends in the irradiance cache.
import { transmittance } from '../bvh/any-hit';
import { Span } from '../core/arrays';
import { hashedLanes, hashPair, shifted, sobolPairs } from '../core/random';
import { least } from '../core/scalar';
import { scene, scratchRecord, scratchSpan } from '../core/thread';
import { add, addScaled, INVERSE_PI, max3, mul, normalize, scale, splat, wOf, zero } from '../core/vector';
import { weightedEmission, weightedSky } from '../lights/direct';
import { geometryTerm, reachOf, towardLight } from '../lights/light';
import { DELTA, NULL, ROUGH } from '../lobes/lobe';
import { Bsdf } from '../shading/bsdf';
import { Passage } from '../shading/coverage';
import { Surface } from '../shading/surface';
import { Walker } from '../shading/walker';
import { IrradianceCache } from './cache';
import { areFewLights } from './sharp-shadows';

const MAX_DEPTH = 16;
const SHARED_POINTS = 64;
/** Where gloss is less than this share of the albedo, a path treats it as diffuse and ends. */
const MINOR_SHARE: f32 = 0.4;

/** The reflections of point lights and suns, if those are few. They are free of noise, and so stay out of the filter. */
export function highlights(surface: Surface, bsdf: Bsdf): v128 {
  const sources = scene.sources;
  let sum = zero();
  for (let i = 0; i < sources.deltaCount && areFewLights(); i++) {
    const light = sources.deltaLight(i);
    const kind = sources.deltaKind(i);
    const toLight = towardLight(light.position, kind, surface.position);
    const direction = normalize(toLight);
    const irradiance = geometryTerm(light, kind, surface.position, direction, 0);
    if (!(irradiance > 0)) continue;
    const value = scale(mul(bsdf.f(direction), light.intensity), irradiance);
    if (!(max3(value) > 0)) continue;
    const origin = surface.originToward(direction);
    sum = add(
      sum,
      mul(value, transmittance(origin, towardLight(light.position, kind, origin), reachOf(kind), Passage.SmoothGlass)),
    );
  }
  return sum;
}

@unmanaged
export class GlossTracer extends Walker {
  cache: IrradianceCache;
  /** All pixels share the first points of a sequence for the light and the first bounce, each with its own offsets. */
  points: Span<v128>;
  offsets: v128;

  static prepare(cache: IrradianceCache, seed: u32): GlossTracer {
    const tracer = scratchRecord<GlossTracer>();
    tracer.equip();
    tracer.cache = cache;
    tracer.lights.thrifty = true;
    tracer.points = scratchSpan<v128>(2 * SHARED_POINTS);
    for (let i = 0; i < 2 * SHARED_POINTS; i++) tracer.points[i] = sobolPairs(i >> 1, seed + (i & 1));
    return tracer;
  }

  /** Random numbers for sample `index`: `use` is 0 for the light and 1 for the first bounce. */
  @inline
  numbers(index: u32, use: i32): v128 {
    return shifted(this.points[2 * (index % SHARED_POINTS) + use], this.offsets);
  }

  /** One light sample at the first surface, less what `highlights` accounts for. Sets `vertex`. */
  private sampleLight(surface: Surface, bsdf: Bsdf, random: v128): v128 {
    this.vertex.set(surface, bsdf);
    const light = this.lights.estimate(surface, bsdf, this.vertex, random);
    return this.lights.pdf === 0 && areFewLights() ? zero() : light;
  }

  /** One sample of the radiance that a BSDF with no diffuse lobe sends back, or only of that from the lights. */
  sample(start: Surface, startBsdf: Bsdf, index: u32, seed: u32, lightsOnly: bool = false): v128 {
    const surface = this.surface;
    const bsdf = this.bsdf;
    const vertex = this.vertex;
    let radiance = this.sampleLight(start, startBsdf, this.numbers(index, 0));
    let weight = splat(1);
    let from = start;
    let before = vertex.position;
    let normalBefore = vertex.normal;
    bsdf.copyFrom(startBsdf);
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const random = depth === 0 ? this.numbers(index, 1) : hashedLanes(hashPair(seed, index) + 2 * depth);
      if (!this.turn(random)) break;
      weight = mul(weight, this.scattered.weight);
      const survival = least(1, (max3(weight) * (depth === 0 ? 1e6 : 4)) / startBsdf.keptAlbedo);
      if (!(wOf(random) < survival)) break;
      weight = scale(weight, 1 / survival);
      // A ray that passes straight through still belongs to the vertex before.
      if (this.scattered.group === NULL) {
        vertex.position = before;
        vertex.normal = normalBefore;
      } else vertex.pdf = this.scattered.pdf;
      before = vertex.position;
      normalBefore = vertex.normal;

      const direction = this.scattered.direction;
      if (!this.advance(from.originToward(direction), direction, 0, startBsdf.alpha * 0.25)) {
        return add(radiance, mul(weight, weightedSky(direction, vertex)));
      }
      from = surface;
      weight = surface.attenuate(weight);
      if (surface.material.emits) radiance = add(radiance, mul(weight, weightedEmission(surface, vertex)));
      if (lightsOnly) {
        if (max3(bsdf.straight) === 0) break;
        bsdf.keep(NULL);
        continue;
      }
      if (surface.material.unlit) radiance = addScaled(radiance, mul(weight, surface.baseColor()), surface.coverage);
      if (bsdf.roughAlbedo * (1 - MINOR_SHARE) < bsdf.diffuseAlbedo * MINOR_SHARE) bsdf.foldGloss(0);
      const more = hashedLanes(hashPair(seed, index) + 2 * depth + 1);
      if (max3(bsdf.diffuse) > 0) {
        const irradiance = this.cache.lookUp(surface.above, surface.smoothNormal, 1, more);
        radiance = addScaled(radiance, mul(mul(weight, bsdf.diffuse), irradiance), INVERSE_PI);
      }
      bsdf.keep(ROUGH | DELTA);
      if (bsdf.keptAlbedo === 0) break;
      vertex.set(surface, bsdf);
      if (bsdf.roughAlbedo > 0)
        radiance = add(radiance, mul(weight, this.lights.estimate(surface, bsdf, vertex, more)));
    }
    return radiance;
  }
}
