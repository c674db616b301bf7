// Next-event estimation: one light is drawn through the light tree, and weighed against BSDF sampling.
import { transmittance } from '../bvh/any-hit';
import { isSet } from '../core/arrays';
import { isColor, isIndex, isProbability } from '../core/checks';
import { hashedLanes } from '../core/random';
import { fraction, least, square } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import {
  addScaled,
  dot,
  HUGE,
  lengthSquared,
  max3,
  mul,
  scale,
  sub,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { Bsdf } from '../shading/bsdf';
import { Passage } from '../shading/coverage';
import { Surface } from '../shading/surface';
import { branchPmf, leftPmf } from './branch';
import { EmitterPoint, emitterAreaAt, emitterAt } from './emitters';
import { sizeOf } from './kinds/point';
import { drawPart, Light, LightKind, LightSample, sampleLight } from './light';
import { SkySample } from './sky';
import { LightNode } from './tree';

/** The point that a ray left from, as much of it as light sampling saw. */
@unmanaged
export class Vertex {
  position: v128;
  /** The spare lane holds the cosine of the angle by which light from below its horizon counts too. */
  normal: v128;
  /** That of the BSDF sample; 0 if light sampling could not have found the same light. */
  pdf: f32;

  @inline
  set(surface: Surface, bsdf: Bsdf): void {
    this.position = surface.above;
    this.normal = withW(
      surface.geometricNormal,
      bsdf.transmits ? -1 : surface.curved ? dot(surface.geometricNormal, surface.smoothNormal) : 1,
    );
  }
}

/** The probability of the sky and suns together. Their light may be blocked or not, so they get an even share. */
// @inline
function distantPmf(): f32 {
  const sources = scene.sources;
  if (!isSet(sources.sky) && sources.sunCount === 0) return 0;
  return sources.tree.rootCount === 0 ? 1 : 0.5;
}

/** The probability of the sky among the distant lights. */
// @inline
function skyPmf(): f32 {
  return isSet(scene.sources.sky) ? (scene.sources.sunCount > 0 ? 0.5 : 1) : 0;
}

// @inline
function powerHeuristic(own: f32, other: f32): f32 {
  return f32(1) / (square(other / own) + 1);
}

/** The probability that light sampling at `from` picks this emitter. */
export function emitterPmf(emitter: i32, from: Vertex): f32 {
  const tree = scene.sources.tree;
  assert(isIndex(emitter, scene.sources.emitterCount), 'the emitter exists');
  const place = scene.sources.placeOfEmitter[emitter];
  if (place < 0) return 0;
  let node = tree.roots[tree.rootCount - 1];
  let pmf: f32 = 1 - distantPmf();
  if (tree.rootCount > 1) pmf *= 1 - branchPmf(tree.roots[0], node, from);
  while (!node.isLeaf) {
    const left = leftPmf(node, from);
    const goesLeft = place < node.first + node.leftCount;
    pmf *= goesLeft ? left : 1 - left;
    node = goesLeft ? node.left : node.right;
  }
  return pmf;
}

/** The emission that a ray from `from` finds at a surface, less the share that light sampling accounts for. */
export function weightedEmission(surface: Surface, from: Vertex): v128 {
  const radiance = surface.emission();
  if (from.pdf === 0 || max3(radiance) === 0) return radiance;
  const squared = lengthSquared(sub(surface.position, from.position));
  const projectedArea = emitterAreaAt(surface) * dot(surface.geometricNormal, surface.outgoing) + 1e-30;
  return scale(radiance, powerHeuristic(from.pdf, (emitterPmf(emitterAt(surface), from) * squared) / projectedArea));
}

/** The same for a ray that leaves the scene. */
export function weightedSky(direction: v128, from: Vertex): v128 {
  const sky = scene.sources.sky;
  if (!isSet(sky)) return zero();
  const radiance = sky.lookUp(direction, from.pdf === 0);
  if (from.pdf === 0) return radiance;
  return scale(radiance, powerHeuristic(from.pdf, distantPmf() * skyPmf() * sky.pdf(radiance)));
}

@unmanaged
export class LightSampler extends LightSample {
  /** The light drawn last, unless that was the sky. The sample's pdf and weight include `pmf`. */
  light: Light;
  kind: LightKind;
  pmf: f32;
  skySample: SkySample;
  /** Traces the shadow ray of a light far off the lobe only now and then. Still unbiased. */
  thrifty: bool;
  /** Leaves the sky to BSDF samples, which then count in full. */
  skipsSky: bool;
  /** Whether the last estimate traced a shadow ray, and nothing came through. */
  blocked: bool;
  /** No BSDF sample can find a delta light behind solid glass, so by default its shadow rays go straight through. */
  deltaPassage: Passage;
  private anywhere: Vertex;
  /** `light`, if that is a part of a light with a size. */
  private part: Light;

  static create(): LightSampler {
    const sampler = scratchRecord<LightSampler>();
    sampler.point = EmitterPoint.create();
    sampler.skySample = scratchRecord<SkySample>();
    sampler.thrifty = sampler.skipsSky = false;
    sampler.deltaPassage = Passage.SmoothGlass;
    sampler.anywhere = scratchRecord<Vertex>();
    sampler.part = scratchRecord<Light>();
    return sampler;
  }

  /** One sample of the light that the BSDF reflects straight from the sources. */
  estimate(surface: Surface, bsdf: Bsdf, from: Vertex, random: v128): v128 {
    this.blocked = false;
    if (!this.sample(from, xOf(random), yOf(random), zOf(random))) return zero();
    const value = bsdf.f(this.direction);
    if (!(max3(value) > 0)) return zero();
    let share = this.pdf === 0 ? f32(1) : powerHeuristic(this.pdf, wOf(value));
    if (this.thrifty) {
      const survival = least(1, share * 4) * least(1, wOf(value) * 8);
      if (!(wOf(random) < survival)) return zero();
      share /= survival;
    }
    const light = this.castShadow(surface, from);
    this.blocked = max3(light) === 0;
    assert(isColor(light) && max3(light) < 1.001, 'a shadow ray gains no light');
    return withW(scale(mul(mul(value, light), this.weight), share), 0);
  }

  sample(from: Vertex, u: f32, v: f32, pick: f32): bool {
    const distant = distantPmf();
    if (pick < distant) return this.sampleDistant(from, u, v, pick / distant, distant);
    const tree = scene.sources.tree;
    if (tree.rootCount === 0) return false;
    const last = tree.roots[tree.rootCount - 1];
    const ofFirst: f64 = tree.rootCount > 1 ? f64(1 - distant) * f64(branchPmf(tree.roots[0], last, from)) : 0;
    const rest = f64(pick - distant);
    if (rest < ofFirst) return this.descend(tree.roots[0], from, u, v, rest, ofFirst);
    return this.descend(last, from, u, v, rest - ofFirst, f64(1 - distant) - ofFirst);
  }

  /** Draws a point light or a sun, for a point that light reaches from all sides. There must be one. */
  sampleDelta(position: v128, pick: f32): bool {
    const sources = scene.sources;
    const from = this.anywhere;
    from.position = position;
    from.normal = f32x4(0, 0, 1, -1);
    const ofSuns: f32 = sources.sunCount === 0 ? 0 : sources.pointCount === 0 ? 1 : 0.5;
    const random = hashedLanes(reinterpret<u32>(pick));
    if (pick < ofSuns) return this.sampleSun(from, pick / ofSuns, yOf(random), ofSuns);
    return this.descend(sources.tree.roots[0], from, xOf(random), yOf(random), f64(pick - ofSuns), f64(1 - ofSuns));
  }

  @inline
  private castShadow(surface: Surface, from: Vertex): v128 {
    const passage = this.pdf === 0 ? this.deltaPassage : Passage.SmoothSheets;
    const reach = this.distance - surface.clearance * 2;
    if (!surface.isAtTerminator(this.direction, 0)) {
      return transmittance(surface.originToward(this.direction), this.direction, reach, passage);
    }
    const origin = surface.raised();
    if (this.distance === HUGE) return transmittance(origin, this.direction, HUGE, passage);
    return transmittance(origin, addScaled(sub(from.position, origin), this.direction, reach), 1, passage);
  }

  /** Goes down from a cluster to a light. `rest` is uniform below `pmf`: a double, since each level uses up some bits. */
  private descend(node: LightNode, from: Vertex, u: f32, v: f32, rest: f64, pmf: f64): bool {
    while (!node.isLeaf) {
      const left = pmf * f64(leftPmf(node, from));
      const goesLeft = rest < left;
      rest = goesLeft ? rest : rest - left;
      pmf = goesLeft ? left : pmf - left;
      node = goesLeft ? node.left : node.right;
    }
    return this.sampleChosen(scene.sources.tree.lights[node.first], node.kind, from, u, v, f32(pmf));
  }

  @inline
  private sampleChosen(light: Light, kind: LightKind, from: Vertex, u: f32, v: f32, pmf: f32): bool {
    assert(isProbability(pmf), 'a light is chosen with a probability');
    if (kind !== LightKind.Emitter && sizeOf(light) > 0) light = drawPart(light, kind, u, v, this.part);
    this.light = light;
    this.kind = kind;
    this.pmf = pmf;
    if (!(pmf > 0 && sampleLight(light, kind, from.position, u, v, this))) return false;
    this.pdf *= pmf;
    this.weight = scale(this.weight, 1 / pmf);
    return true;
  }

  private sampleSun(from: Vertex, u: f32, v: f32, pmf: f32): bool {
    const sources = scene.sources;
    const place = u * f32(sources.sunCount);
    const sun = min(sources.sunCount - 1, i32(place));
    return this.sampleChosen(
      sources.deltaLight(sun),
      sources.deltaKind(sun),
      from,
      fraction(place),
      v,
      pmf / f32(sources.sunCount),
    );
  }

  private sampleDistant(from: Vertex, u: f32, v: f32, pick: f32, pmf: f32): bool {
    const sources = scene.sources;
    const ofSky = skyPmf();
    if (pick >= ofSky) return this.sampleSun(from, u, v, pmf * (1 - ofSky));
    if (this.skipsSky) return false;
    sources.sky.sample(u, v, this.skySample);
    this.direction = this.skySample.direction;
    this.distance = HUGE;
    this.pdf = pmf * ofSky * sources.sky.pdf(this.skySample.radiance);
    this.weight = scale(this.skySample.radiance, 1 / this.pdf);
    return this.pdf > 0;
  }
}
