// Next-event estimation: one light is drawn through the light tree, and weighed against BSDF sampling.
import { transmittance } from '../bvh/any-hit';
import { isSet } from '../core/arrays';
import { greatest, least, square } from '../core/scalar';
import { scene, scratchRecord } from '../core/thread';
import {
  dot,
  HUGE,
  lengthSquared,
  max3,
  mul,
  scale,
  sub,
  tagOf,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { Bsdf } from '../shading/bsdf';
import { Passage } from '../shading/coverage';
import { evaluate } from '../shading/scatter';
import { Surface } from '../shading/surface';
import { cosineBound } from './bounds';
import { EmitterPoint, emitterAt } from './emitters';
import { LightKind, pointFactor, reachOf } from './light';
import { SkySample } from './sky';
import { LightNode } from './tree';

/** The point that a ray left from, as much of it as light sampling saw. */
@unmanaged
export class Vertex {
  position: v128;
  /** The spare lane holds 1, or -1 if light from behind counts too. */
  normal: v128;
  /** That of the BSDF sample; 0 if light sampling could not have found the same light. */
  density: f32;

  @inline
  set(surface: Surface, bsdf: Bsdf): void {
    this.position = surface.above;
    this.normal = withW(surface.geometricNormal, bsdf.glass > 0 ? -1 : 1);
  }
}

function importance(node: LightNode, from: Vertex): f32 {
  const cosines = cosineBound(node, from.position, zero(), from.normal, wOf(from.normal));
  const squared = greatest(lengthSquared(sub(node.centroid, from.position)), wOf(node.centroid) + 1e-18);
  return (node.brightness * cosines) / squared;
}

/** The chance of the sky and suns together. Their light may be blocked or not, so they get an even share. */
// @inline
function distantChance(): f32 {
  const sources = scene.sources;
  if (!isSet(sources.sky) && sources.sunCount === 0) return 0;
  return sources.tree.rootCount === 0 ? 1 : 0.5;
}

/** The chance of the sky among the distant lights. */
// @inline
function skyChance(): f32 {
  return isSet(scene.sources.sky) ? (scene.sources.sunCount > 0 ? 0.5 : 1) : 0;
}

// @inline
function powerHeuristic(own: f32, other: f32): f32 {
  return f32(1) / (square(other / own) + 1);
}

/** The chance of taking `first` rather than `second`. */
// @inline
export function branchChance(first: LightNode, second: LightNode, from: Vertex): f32 {
  const weight = importance(first, from);
  return weight > 0 ? weight / (weight + importance(second, from)) : 0;
}

/** The chance that light sampling at `from` picks this emitter. */
export function emitterChance(emitter: i32, from: Vertex): f32 {
  const tree = scene.sources.tree;
  const place = scene.sources.placeOfEmitter[emitter];
  if (place < 0) return 0;
  let node = tree.roots[tree.rootCount - 1];
  let chance: f32 = 1 - distantChance();
  if (tree.rootCount > 1) chance *= 1 - branchChance(tree.roots[0], node, from);
  while (!node.isLeaf) {
    const left = branchChance(node.left, node.right, from);
    const goesLeft = place < node.first + node.leftCount;
    chance *= goesLeft ? left : 1 - left;
    node = goesLeft ? node.left : node.right;
  }
  return chance;
}

/** The emission that a ray from `from` finds at a surface, less the share that light sampling accounts for. */
export function weightedEmission(surface: Surface, from: Vertex): v128 {
  const radiance = surface.emission();
  if (from.density === 0 || max3(radiance) === 0) return radiance;
  const squared = lengthSquared(sub(surface.position, from.position));
  const projectedArea = surface.area * dot(surface.geometricNormal, surface.outgoing) + 1e-30;
  return scale(
    radiance,
    powerHeuristic(from.density, (emitterChance(emitterAt(surface), from) * squared) / projectedArea),
  );
}

/** The same for a ray that leaves the scene. */
export function weightedSky(direction: v128, from: Vertex): v128 {
  const sky = scene.sources.sky;
  if (!isSet(sky)) return zero();
  const radiance = sky.lookUp(direction, from.density === 0);
  if (from.density === 0) return radiance;
  return scale(radiance, powerHeuristic(from.density, distantChance() * skyChance() * sky.density(radiance)));
}

@unmanaged
export class LightSampler {
  // The light drawn last.
  direction: v128;
  /** Radiance over density. */
  weight: v128;
  distance: f32;
  /** In solid angle; 0 for point lights and suns. */
  density: f32;
  point: EmitterPoint;
  skySample: SkySample;
  /** Traces the shadow ray of a light far off the lobe only now and then. Still unbiased. */
  thrifty: bool;

  static create(): LightSampler {
    const sampler = scratchRecord<LightSampler>();
    sampler.point = EmitterPoint.create();
    sampler.skySample = scratchRecord<SkySample>();
    sampler.thrifty = false;
    return sampler;
  }

  /** One sample of the light that the BSDF reflects straight from the sources. */
  estimate(surface: Surface, bsdf: Bsdf, from: Vertex, random: v128): v128 {
    if (!this.draw(from, xOf(random), yOf(random), zOf(random))) return zero();
    const value = evaluate(bsdf, this.direction);
    if (!(max3(value) > 0)) return zero();
    let share = this.density === 0 ? f32(1) : powerHeuristic(this.density, wOf(value));
    if (this.thrifty) {
      const chance = least(1, share * 4) * least(1, wOf(value) * 8);
      if (!(wOf(random) < chance)) return zero();
      share /= chance;
    }
    // No BSDF sample can find a point light or a sun behind solid glass, so their shadow rays go straight through.
    const passage = this.density === 0 ? Passage.SmoothGlass : Passage.SmoothSheets;
    const origin = surface.originToward(this.direction);
    const light = transmittance(origin, this.direction, this.distance - surface.clearance * 2, passage);
    return withW(scale(mul(mul(value, light), this.weight), share), 0);
  }

  draw(from: Vertex, u: f32, v: f32, pick: f32): bool {
    const distant = distantChance();
    if (pick < distant) return this.drawDistant(u, v, pick / distant, distant);
    const tree = scene.sources.tree;
    if (tree.rootCount === 0) return false;
    let chance: f32 = 1 - distant;
    // Double precision, because each level uses up some of the number's bits.
    let rest = f64(pick - distant) / f64(chance);
    let first = tree.roots[0];
    let second = tree.roots[tree.rootCount - 1];
    let node = first;
    if (first === second && !node.isLeaf) {
      first = node.left;
      second = node.right;
    }
    while (first !== second) {
      const left = branchChance(first, second, from);
      const goesLeft = rest < f64(left);
      rest = min<f64>(goesLeft ? rest / f64(left) : (rest - f64(left)) / f64(1 - left), 0.999999999);
      chance *= goesLeft ? left : 1 - left;
      node = goesLeft ? first : second;
      first = node.isLeaf ? node : node.left;
      second = node.isLeaf ? node : node.right;
    }
    return this.drawLocal(node, from, u, v, chance);
  }

  private drawLocal(node: LightNode, from: Vertex, u: f32, v: f32, chance: f32): bool {
    const light = scene.sources.tree.lights[node.first];
    const isPoint = node.kind === LightKind.Point;
    if (!isPoint) this.point.place(tagOf(light.normal), u, v);
    const toLight = withW(sub(isPoint ? light.position : this.point.position, from.position), 0);
    const squared = lengthSquared(toLight) + 1e-18;
    this.direction = scale(toLight, 1 / sqrt<f32>(squared));
    this.distance = sqrt<f32>(squared) * reachOf(node.kind);
    const cosine = -dot(light.normal, this.direction);
    if (isPoint) {
      this.density = 0;
      this.weight = scale(light.intensity, pointFactor(light, cosine) / (squared * chance));
      return chance > 0;
    }
    this.density = least(HUGE, (chance * squared) / (cosine * this.point.area));
    this.weight = scale(this.point.radiance, 1 / this.density);
    return cosine > 0 && this.density > 0;
  }

  private drawDistant(u: f32, v: f32, pick: f32, chance: f32): bool {
    const sources = scene.sources;
    const ofSky = skyChance();
    this.distance = HUGE;
    if (pick < ofSky) {
      sources.sky.sample(u, v, this.skySample);
      this.direction = this.skySample.direction;
      this.density = chance * ofSky * sources.sky.density(this.skySample.radiance);
      this.weight = scale(this.skySample.radiance, 1 / this.density);
      return this.density > 0;
    }
    const sun = sources.suns[min(sources.sunCount - 1, i32(u * f32(sources.sunCount)))];
    this.direction = sun.position;
    this.density = 0;
    this.weight = scale(sun.intensity, f32(sources.sunCount) / (chance * (1 - ofSky)));
    return true;
  }
}
