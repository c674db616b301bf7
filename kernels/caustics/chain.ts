// A chain of delta lobes from a surface toward a delta light, and Newton's method on the direction that it starts in.
import { closestHit } from '../bvh/closest-hit';
import { Hit } from '../bvh/ray';
import { copyRecord, Records } from '../core/arrays';
import { isIndex } from '../core/checks';
import { clamp, greatest, least, square } from '../core/scalar';
import { scene, scratchRecord, scratchRecords } from '../core/thread';
import {
  addScaled,
  cross,
  dot,
  HUGE,
  length,
  lengthSquared,
  max3,
  mul,
  normalize,
  scale,
  splat,
  sub,
  tangentOf,
} from '../core/vector';
import { LightSampler } from '../lights/direct';
import { isDistant, Light, LightKind, towardLight } from '../lights/light';
import { MAX_SPECULAR_LOBES } from '../lobes/index';
import { NULL_LOBE } from '../lobes/lobe';
import { Surface } from '../shading/surface';
import { Walker } from '../shading/walker';

export const MAX_LINKS = 12;
const LINK_BITS = 4;
const MAX_STEPS = 16;
/** In radians, as are the next two. A longer step mostly leaves the mirror. */
const MAX_STEP: f32 = 0.7;
const TOLERANCE: f32 = 1e-4;
/** Finite differences take the largest step that stays small at the light, and above single precision's rounding. */
const MIN_DIFFERENCE: f32 = 2e-5;
const MAX_DIFFERENCE: f32 = 1e-3;
/** A step that fails is halved until it is this share of Newton's. */
const MIN_DAMPING: f32 = 0.1;

/** The lobes of a chain are the digits of a number, the last one lowest. An empty chain is 0. */
// @inline
export function withLink(links: u64, lobe: i32): u64 {
  assert(isIndex(lobe - NULL_LOBE, MAX_SPECULAR_LOBES + 1), 'a link is a delta lobe');
  return (links << LINK_BITS) | u64(lobe - NULL_LOBE + 1);
}

// @inline
export function countLinks(links: u64): i32 {
  return (64 - i32(clz<u64>(links)) + LINK_BITS - 1) / LINK_BITS;
}

/** Moves a hit to where a ray meets the plane of its triangle, inside the triangle or not. */
function slide(hit: Hit, origin: v128, direction: v128): void {
  const instance = scene.instanceOf(hit.triangle);
  const a = instance.corner(hit.triangle, 0);
  const edge1 = sub(instance.corner(hit.triangle, 1), a);
  const edge2 = sub(instance.corner(hit.triangle, 2), a);
  // From the old point, so that the small move is not lost in the rounding of large coordinates.
  const offset = sub(origin, addScaled(addScaled(a, edge1, hit.u), edge2, hit.v));
  const normal = cross(edge1, edge2);
  hit.distance = -dot(offset, normal) / dot(direction, normal);
  const move = addScaled(offset, direction, hit.distance);
  const across = scale(normal, 1 / lengthSquared(normal));
  hit.u += dot(cross(move, edge2), across);
  hit.v += dot(cross(edge1, move), across);
}

@unmanaged
export class Chain extends Walker {
  // What the caller sets.
  /** The media that the start was reached in. */
  startMedia: v128;
  start: Surface;
  /** Over which textures are filtered. */
  width: f32;
  light: Light;
  kind: LightKind;
  links: u64;

  // What `aim` and `solve` find.
  first: v128;
  /** The ray that leaves the last link. */
  origin: v128;
  direction: v128;
  throughput: v128;
  /** The solid angle at the last link for each unit of it at the start. */
  jacobian: f32;
  /** How many times smaller the light's image is than in a flat mirror, by solid angle. */
  shrinkage: f32;

  /** The last direction less that to the light, and its derivatives along two axes across `first`. */
  private miss: v128;
  private missByX: v128;
  private missByY: v128;
  private travelled: f32;
  private hits: Records<Hit>;

  static prepare(): Chain {
    const chain = scratchRecord<Chain>();
    chain.equip();
    chain.bsdf.carriesRadiance = true;
    chain.hits = scratchRecords<Hit>(MAX_LINKS);
    return chain;
  }

  @inline
  startAt(path: Walker, width: f32): void {
    this.start = path.surface;
    this.startMedia = path.media;
    this.width = width;
  }

  /** At the light that was drawn last. */
  @inline
  endAt(lights: LightSampler): void {
    this.light = lights.light;
    this.kind = lights.kind;
  }

  /** Follows the links from a first direction, and finds the derivatives. False if the surfaces lack those lobes. */
  aim(first: v128): bool {
    if (!this.follow(first, false)) return false;
    const miss = this.miss;
    const origin = this.origin;
    const direction = this.direction;
    const throughput = this.throughput;
    const media = this.media;
    const last = isDistant(this.kind) ? HUGE : length(sub(this.light.position, origin));
    const lever = last / (last + this.travelled);
    const step = clamp(lever * MAX_DIFFERENCE * 2, MIN_DIFFERENCE, MAX_DIFFERENCE);
    const x = tangentOf(first);
    if (!this.follow(normalize(addScaled(first, x, step)), true)) return false;
    this.missByX = scale(sub(this.miss, miss), 1 / step);
    if (!this.follow(normalize(addScaled(first, cross(first, x), step)), true)) return false;
    this.missByY = scale(sub(this.miss, miss), 1 / step);
    this.jacobian = length(cross(this.missByX, this.missByY));
    this.shrinkage = this.jacobian * square(lever);
    this.first = first;
    this.miss = miss;
    this.origin = origin;
    this.direction = direction;
    this.throughput = throughput;
    this.media = media;
    return this.jacobian < HUGE;
  }

  /** After `aim`: turns the first direction until the chain ends at the light, by damped Gauss-Newton steps. */
  solve(): bool {
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const from = this.first;
      const error = lengthSquared(this.miss);
      const normal = cross(this.missByX, this.missByY);
      const across = scale(normal, -1 / lengthSquared(normal));
      const x = tangentOf(from);
      const alongX = scale(x, dot(cross(this.miss, this.missByY), across));
      const step = addScaled(alongX, cross(from, x), dot(cross(this.missByX, this.miss), across));
      const size = length(step);
      // A ray that points straight away from the light has no step to take either.
      if (!(size > TOLERANCE)) return size <= TOLERANCE && error < 1;
      const share = least(1, MAX_STEP / size);
      let damping: f32 = 1;
      while (!(this.aim(normalize(addScaled(from, step, share * damping))) && lengthSquared(this.miss) < error)) {
        damping *= 0.5;
        if (damping < MIN_DAMPING) return false;
      }
    }
    return false;
  }

  /** Sets the links to those of a ray that goes through all that it meets. False if nothing refracts it, or it is stopped. */
  thread(first: v128): bool {
    let links: u64 = 0;
    this.links = 0;
    this.begin(first);
    for (let count = 0; count <= MAX_LINKS; count++) {
      const reach = isDistant(this.kind) ? HUGE : dot(sub(this.light.position, this.origin), this.direction);
      if (!closestHit(this.origin, this.direction, greatest(0, reach), this.hit)) return this.links !== 0;
      this.arrive(this.direction, this.width);
      let lobe = this.bsdf.specularCount - 1;
      while (lobe !== NULL_LOBE && !this.bsdf.specular[lobe].transmits) lobe--;
      if (!this.take(lobe)) return false;
      links = withLink(links, lobe);
      if (lobe !== NULL_LOBE) this.links = links;
    }
    return false;
  }

  private begin(first: v128): void {
    this.origin = this.start.originToward(first);
    this.direction = first;
    this.media = this.start.mediaToward(first, this.startMedia);
    this.throughput = splat(1);
    this.travelled = 0;
  }

  /** With `again`, it stays on the planes of the triangles that it met last, so that differences see no edges. */
  private follow(first: v128, again: bool): bool {
    this.begin(first);
    for (let i = countLinks(this.links) - 1; i >= 0; i--) {
      assert(i < MAX_LINKS, 'there is room for the link');
      if (again) {
        copyRecord(this.hit, this.hits[i]);
        slide(this.hit, this.origin, this.direction);
        if (!(abs<f32>(this.hit.u) + abs<f32>(this.hit.v) < 1e6)) return false;
      } else {
        if (!closestHit(this.origin, this.direction, HUGE, this.hit)) return false;
        copyRecord(this.hits[i], this.hit);
      }
      this.arrive(this.direction, this.width);
      if (!this.take((i32(this.links >> (LINK_BITS * i)) & ((1 << LINK_BITS) - 1)) - 1 + NULL_LOBE)) return false;
    }
    const toLight = normalize(towardLight(this.light.position, this.kind, this.origin));
    this.miss = sub(this.direction, toLight);
    return again || this.surface.areOnOneSide(this.direction, toLight);
  }

  private take(lobe: i32): bool {
    const scattered = this.scattered;
    if (lobe >= this.bsdf.specularCount) return false;
    this.bsdf.takeDelta(lobe, scattered);
    if (!(max3(scattered.weight) > 0)) return false;
    this.throughput = mul(this.attenuate(this.throughput), scattered.weight);
    this.travelled += this.hit.distance;
    this.cross();
    this.direction = scattered.direction;
    this.origin = this.exit;
    return true;
  }
}
