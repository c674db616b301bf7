// Short paths, for rough gloss and the near field. They end in the irradiance cache wherever it is good enough.
import { transmittance } from '../bvh/any-hit';
import { SplatReader } from '../caustics/gather';
import { CausticRule, castingGroups, emitterShare, goesStraight, sampledShare, skyShare } from '../caustics/rule';
import { isSet, none } from '../core/arrays';
import { hashedLanes } from '../core/random';
import { fraction, greatest, least } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import {
  add,
  addScaled,
  brightness,
  div,
  HUGE,
  INVERSE_PI,
  max3,
  mul,
  normalize,
  PI,
  scale,
  splat,
  sub,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { weightedEmission, weightedSky } from '../lights/direct';
import { geometryTerm, reachOf, towardLight } from '../lights/light';
import { SkySample } from '../lights/sky';
import { ALL_LOBES, DIFFUSE, keepsView, NULL, ROUGH, SPECULAR } from '../lobes/lobe';
import { Bsdf } from '../shading/bsdf';
import { Passage } from '../shading/coverage';
import { Surface } from '../shading/surface';
import { Walker } from '../shading/walker';
import { IrradianceCache } from './cache';
import { areFewLights } from './sharp-shadows';

/** Rays that run along a wall of glass, by total internal reflection, need this many. Roulette ends the others. */
const MAX_DEPTH = 256;
/** A sky is even if none of so many samples of it is more than so many times its mean. */
const SKY_PROBES = 32;
const EVEN_SKY: f32 = 3;
/** The control variate follows about this many of the latest samples. */
const MEMORY: f32 = 24;
/** Before there are any, it takes the picture's typical light, with the weight of a faint sample. */
const PRIOR_WEIGHT: f32 = 0.01;
/** Where it matters this much, as under water, a surface takes its caustics from the splats and not from the path. */
const SPLAT_IMPORTANCE: f32 = 0.1;
/** A diffuse bounce blurs the errors beyond it, which then count by this factor. */
const BLURRED: f32 = 0.3;
/** Gloss that matters less than this share of the cache's tolerance is taken as diffuse, where the cache is used. */
const MINOR_GLOSS: f32 = 0.2;
/** Past a diffuse bounce, one sample adds at most this many times the light that is usual there, over the tolerance. */
const MAX_GLINT: f32 = 3;
/** A path that has kept this share of its weight always goes on. */
const SURE_WEIGHT: f32 = 0.25;
/** The angles over which textures are filtered beyond a mirror, and beyond a diffuse bounce. */
const MIN_SPREAD: f32 = 0.002;
const DIFFUSE_SPREAD: f32 = 0.1;

/** The reflections of point lights and suns, if those are few. They are free of noise, and so stay out of the filter. */
export function highlights(surface: Surface, bsdf: Bsdf): v128 {
  const sources = scene.sources;
  let sum = zero();
  if (bsdf.roughAlbedo === 0 || !areFewLights()) return sum;
  bsdf.keep(ROUGH);
  for (let i = 0; i < sources.deltaCount; i++) {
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

/** Whether the sky has nothing bright for light samples to find. They would then only add noise. */
function isSkyEven(sample: SkySample): bool {
  const sky = scene.sources.sky;
  if (!isSet(sky)) return false;
  for (let i = 0; i < SKY_PROBES; i++) {
    sky.sample((f32(i) + 0.5) / f32(SKY_PROBES), fraction(f32(i) * 0.618034), sample);
    if (sky.pdf(sample.radiance) * PI * 4 > EVEN_SKY) return false;
  }
  return true;
}

@unmanaged
export class GlossTracer extends Walker {
  cache: IrradianceCache;
  /** Whether the sky beyond clear glass is left to the backdrop's pass. Set it before each `sample`, or never. */
  seesBackdrop: bool;

  /** Fading sums over the latest samples: of the light that their bounces found, and of those bounces' weights. */
  private recentLight: v128;
  private recentWeight: v128;

  // Of the current path.
  private firstWeight: v128;
  private radiance: v128;
  private weight: v128;
  /** What an error in the radiance at this vertex does to the pixel, before any roulette. */
  private importance: f32;
  /** The most that one vertex may add. */
  private ceiling: f32;
  /** The cache's finest level that is of use. */
  private level: i32;
  /** Set for as long as caustic photons could have come this way, and brought the bright share of the lights. */
  private rule: CausticRule;
  /** The path has met a caster since `rule` was set: without one, its light is direct and no caustic. */
  private focused: bool;
  /** The splats have been read at this vertex. */
  private splatted: bool;
  private splats: SplatReader;

  static prepare(cache: IrradianceCache): GlossTracer {
    const tracer = scratchRecord<GlossTracer>();
    tracer.equip();
    tracer.cache = cache;
    tracer.seesBackdrop = false;
    tracer.splats = SplatReader.create();
    tracer.lights.thrifty = true;
    tracer.lights.skipsSky = isSkyEven(tracer.lights.skySample);
    tracer.recentWeight = splat(PRIOR_WEIGHT);
    tracer.recentLight = splat(PRIOR_WEIGHT * cache.typical * INVERSE_PI);
    return tracer;
  }

  /** One light sample at the first surface, less what `highlights` accounts for. */
  private sampleLight(surface: Surface, bsdf: Bsdf, random: v128): v128 {
    const light = this.lights.estimate(surface, bsdf, this.vertex, random);
    return this.lights.pdf === 0 && areFewLights() ? zero() : light;
  }

  /** One sample of the radiance that the kept lobes send back. Set `media` first. */
  sample(start: Surface, bsdf: Bsdf, albedo: v128, forLight: v128, forBounce: v128, seed: u32): v128 {
    // A faint lobe is all that a dark surface shows, so it counts for more than its albedo.
    this.begin(bsdf, sqrt<f32>(bsdf.keptAlbedo), 0);
    this.vertex.set(start, bsdf);
    if (bsdf.hasPdf) this.radiance = this.sampleLight(start, bsdf, forLight);
    const direct = this.radiance;
    this.firstWeight = zero();
    this.follow(start, forBounce, seed, greatest(MIN_SPREAD, bsdf.alpha * 0.25));
    // A bounce's weight is the albedo on average. As a control variate, it takes all noise from a lobe in even light.
    const control = mul(sub(albedo, this.firstWeight), div(this.recentLight, add(this.recentWeight, splat(1e-6))));
    if (brightness(this.radiance) < HUGE) {
      this.recentLight = addScaled(sub(this.radiance, direct), this.recentLight, 1 - 1 / MEMORY);
      this.recentWeight = addScaled(this.firstWeight, this.recentWeight, 1 - 1 / MEMORY);
    }
    return !bsdf.transmits && bsdf.specularCount === 0 ? add(this.radiance, control) : this.radiance;
  }

  /** One sample of the radiance that a surface reflects toward a diffuse receiver, with so much say in its pixel. It has no caustics. */
  reflected(start: Surface, bsdf: Bsdf, importance: f32, level: i32, seed: u32): v128 {
    this.begin(bsdf, importance, level);
    this.media = zero();
    this.rule = this.cache.caustics;
    if (this.shade(start, DIFFUSE | ROUGH | SPECULAR, seed, true))
      this.follow(start, hashedLanes(seed + 2), seed + 3, DIFFUSE_SPREAD);
    return this.radiance;
  }

  @inline
  private begin(bsdf: Bsdf, importance: f32, level: i32): void {
    this.bsdf.copyFrom(bsdf);
    this.bsdf.carriesRadiance = true;
    this.rule = none<CausticRule>();
    this.focused = this.splatted = false;
    this.lights.deltaPassage = Passage.SmoothGlass;
    this.radiance = zero();
    this.weight = splat(1);
    this.importance = importance;
    this.ceiling = HUGE;
    this.level = level;
  }

  @inline
  private addLight(radiance: v128): void {
    const light = mul(this.weight, radiance);
    this.radiance = addScaled(this.radiance, light, least(1, this.ceiling / (brightness(light) + 1e-30)));
  }

  /** Adds the light of these groups of lobes that needs no further bounce. Keeps the lobes that do, and tells if any. */
  private shade(surface: Surface, groups: i32, seed: u32, diffused: bool): bool {
    const bsdf = this.bsdf;
    const cache = this.cache;
    let cached = false;
    if (bsdf.diffuseAlbedo > 0 || diffused) {
      const cell = cache.lookUp(
        surface.above,
        surface.smoothNormal,
        this.level,
        hashedLanes(seed),
        surface.hit.distance,
      );
      cached = this.importance * bsdf.diffuseAlbedo * wOf(cell) < cache.tolerance * cache.typical;
      if (cached && this.importance * bsdf.roughAlbedo < cache.tolerance * MINOR_GLOSS) bsdf.foldGloss(0);
      if (cached) this.addLight(withW(scale(mul(bsdf.diffuse, cell), INVERSE_PI), 0));
      if (diffused || !cached) {
        const usual = (brightness(cell) + wOf(cell) * 2 + cache.typical) * INVERSE_PI * max3(this.weight);
        // A cache whose seeds all lie in the dark knows nothing of what is usual.
        const limit = cache.typical > 0 ? (usual * MAX_GLINT) / cache.tolerance : HUGE;
        this.ceiling = least(least(this.ceiling, HUGE * 0.5), limit);
      }
    }
    this.splatted = !cached && isSet(cache.caustics) && this.importance * bsdf.diffuseAlbedo > SPLAT_IMPORTANCE;
    if (this.splatted)
      this.addLight(scale(mul(bsdf.diffuse, this.splats.irradianceAt(cache.caustics, surface)), INVERSE_PI));
    this.lights.deltaPassage = this.splatted ? Passage.AllGlass : Passage.SmoothGlass;
    bsdf.keep(cached ? groups & ~DIFFUSE : groups);
    if (bsdf.keptAlbedo === 0) return false;
    this.vertex.set(surface, bsdf);
    if (!bsdf.hasPdf) return true;
    let light = this.lights.estimate(surface, bsdf, this.vertex, hashedLanes(seed + 1));
    if (castingGroups(this.rule, surface, bsdf) & ROUGH && max3(light) > 0) {
      const direction = this.lights.direction;
      const whole = brightness(bsdf.f(direction));
      bsdf.keep(ROUGH);
      light = scale(
        light,
        greatest(0, 1 - (sampledShare(this.rule, this.lights) * brightness(bsdf.f(direction))) / whole),
      );
      bsdf.keep(cached ? groups & ~DIFFUSE : groups);
    }
    this.addLight(light);
    return true;
  }

  /** Updates `rule` and `focused` after a turn. */
  @inline
  private trackCaustic(from: Surface): void {
    const group = this.scattered.group;
    this.focused = (castingGroups(this.rule, from, this.bsdf) & group) !== 0;
    if (!this.focused) this.rule = this.splatted && group === DIFFUSE ? this.cache.caustics : none<CausticRule>();
  }

  /** Scatters by the kept lobes of `bsdf`, from `vertex` on the surface `from`, until the path ends. */
  private follow(from: Surface, random: v128, seed: u32, spread: f32): void {
    const surface = this.surface;
    const bsdf = this.bsdf;
    const vertex = this.vertex;
    const scattered = this.scattered;
    const sure = this.ceiling < HUGE ? SURE_WEIGHT : bsdf.keptAlbedo * SURE_WEIGHT;
    let before = vertex.position;
    let normalBefore = vertex.normal;
    for (let depth = 0; depth < MAX_DEPTH; depth++, seed += 3, random = hashedLanes(seed + 2)) {
      const survival = least(1, (max3(this.weight) * bsdf.keptAlbedo) / sure);
      if (!(wOf(random) < survival) || !this.turn(random)) return;
      this.weight = scale(mul(this.weight, scattered.weight), 1 / survival);
      if (depth === 0) this.firstWeight = this.weight;
      this.seesBackdrop = this.seesBackdrop && keepsView(scattered);
      if (depth > 0 || this.ceiling < HUGE) this.importance *= least(1, bsdf.keptAlbedo);
      if (scattered.group === DIFFUSE) this.importance *= BLURRED;
      if (!goesStraight(from, scattered)) this.trackCaustic(from);
      // A ray that passes straight through still belongs to the vertex before.
      if (scattered.group === NULL) {
        vertex.position = before;
        vertex.normal = normalBefore;
      } else vertex.pdf = scattered.pdf;
      before = vertex.position;
      normalBefore = vertex.normal;

      const direction = scattered.direction;
      if (scattered.group !== NULL) this.media = from.mediaToward(direction, this.media);
      if (!this.travel(from.originToward(direction), direction, 0, spread)) {
        if (this.seesBackdrop) return;
        const sky = scene.sources.sky;
        if (this.lights.skipsSky) vertex.pdf = 0;
        const share: f32 =
          this.focused && isSet(sky) ? skyShare(this.rule, sky.lookUp(direction, vertex.pdf === 0)) : 0;
        this.addLight(scale(weightedSky(direction, vertex), 1 - share));
        return;
      }
      from = surface;
      this.weight = this.attenuate(this.weight);
      if (surface.material.emits) {
        this.addLight(
          scale(weightedEmission(surface, vertex), this.focused ? 1 - emitterShare(this.rule, surface.emission()) : 1),
        );
      }
      if (surface.material.dome && this.ceiling < HUGE) bsdf.passDome();
      if (surface.material.unlit && this.ceiling === HUGE) this.addLight(scale(surface.baseColor(), surface.coverage));
      if (!this.shade(surface, ALL_LOBES, seed, false)) return;
    }
  }
}
