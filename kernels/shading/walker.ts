import { closestHit } from '../bvh/closest-hit';
import { Hit } from '../bvh/ray';
import { Camera, CameraRay } from '../cameras/camera';
import { isFiniteVector, isUnit } from '../core/checks';
import { scratchRecord } from '../core/thread';
import { HUGE, neg, vec3, xOf, yOf, zero, zOf } from '../core/vector';
import { LightSampler, Vertex } from '../lights/direct';
import { BsdfSample, NULL } from '../lobes/lobe';
import { Bsdf } from './bsdf';
import { absorb, isInside, mediaBeyond, outerIor, withOutermost } from './media';
import { Surface } from './surface';

/** Surfaces that `mediaAt` looks past. */
const MAX_CROSSINGS = 64;

/** The working records of anything that follows a path through the scene. */
@unmanaged
export class Walker {
  /** The solids that the ray is inside (see media.ts). Only `travel`, `arrive`, `attenuate` and `cross` heed them. */
  media: v128;
  hit: Hit;
  surface: Surface;
  bsdf: Bsdf;
  scattered: BsdfSample;
  cameraRay: CameraRay;
  vertex: Vertex;
  lights: LightSampler;
  /** It has left a camera, so that the textures which it meets are seen, and worth anisotropic filtering. */
  private sharp: bool;

  static create(): Walker {
    const walker = scratchRecord<Walker>();
    walker.equip();
    return walker;
  }

  equip(): void {
    this.media = zero();
    this.sharp = false;
    this.hit = scratchRecord<Hit>();
    this.surface = scratchRecord<Surface>();
    this.bsdf = Bsdf.create();
    this.scattered = scratchRecord<BsdfSample>();
    this.cameraRay = scratchRecord<CameraRay>();
    this.vertex = scratchRecord<Vertex>();
    this.lights = LightSampler.create();
  }

  /** The ray from (x, y) on the film through (u, v) on the lens. It lasts until the next call. */
  @inline
  leave(camera: Camera, x: f32, y: f32, u: f32 = 0.5, v: f32 = 0.5): CameraRay {
    this.sharp = true;
    return camera.generateRay(this.cameraRay, x, y, u, v);
  }

  /** Moves to the next surface and prepares its BSDF. The ray is `width` wide, plus `spread` for each unit of length. */
  advance(origin: v128, direction: v128, width: f32, spread: f32, reach: f32 = HUGE): bool {
    assert(isFiniteVector(origin) && isUnit(direction), 'a ray has an origin and a unit direction');
    if (!closestHit(origin, direction, reach, this.hit)) return false;
    this.surface.locate(this.hit, direction, width + spread * this.hit.distance, this.sharp);
    this.bsdf.prepare(this.surface);
    return true;
  }

  /** `advance`, for a tracer that keeps `media` up to date. */
  travel(origin: v128, direction: v128, width: f32, spread: f32): bool {
    assert(isFiniteVector(origin) && isUnit(direction), 'a ray has an origin and a unit direction');
    if (!closestHit(origin, direction, HUGE, this.hit)) return false;
    this.arrive(direction, width + spread * this.hit.distance);
    return true;
  }

  /** Prepares the surface at `hit` and its BSDF. */
  @inline
  arrive(direction: v128, width: f32): void {
    const surface = this.surface;
    surface.locate(this.hit, direction, width, this.sharp);
    if (surface.material.isSolid) surface.outerIor = outerIor(this.media, surface.material, surface.front);
    this.bsdf.prepare(surface);
  }

  /** `weight` after the way to this surface. Of the lobes of dispersed colours, only those that it carries are left. */
  @inline
  attenuate(weight: v128): v128 {
    const surface = this.surface;
    const material = surface.material;
    if (material.dispersion > 0) this.bsdf.narrowTo(weight);
    // The inside of a solid that is not among the media: the path began there, or came in by diffuse transmission.
    const bounds = material.isSolid || v128.any_true(material.absorption);
    const unknown = !surface.front && bounds && !isInside(this.media, material);
    return unknown ? surface.attenuate(weight) : absorb(weight, this.media, this.hit.distance);
  }

  /** Makes `media` those of the scattered ray. */
  @inline
  cross(): void {
    const material = this.surface.material;
    if (this.scattered.transmits && this.scattered.group !== NULL && material.isSolid) {
      this.media = mediaBeyond(this.media, material, this.surface.front);
    }
  }

  /** The solids around a point. Two opposite rays must agree on them, which an open mesh does not make them do. */
  mediaAt(point: v128): v128 {
    // Along no axis, so as to miss the edges of boxes.
    const direction = vec3(0.36, 0.8, 0.48);
    const media = this.mediaAlong(point, direction);
    return i32x4.all_true(i32x4.eq(media, this.mediaAlong(point, neg(direction)))) ? media : zero();
  }

  /** The solids that a ray leaves without having entered them. */
  private mediaAlong(origin: v128, direction: v128): v128 {
    const surface = this.surface;
    let entered = zero();
    let left = zero();
    for (let i = 0; i < MAX_CROSSINGS && closestHit(origin, direction, HUGE, this.hit); i++) {
      surface.locate(this.hit, direction, 0);
      origin = surface.originToward(direction);
      const material = surface.material;
      if (!material.isSolid) continue;
      if (surface.front || isInside(entered, material)) entered = mediaBeyond(entered, material, surface.front);
      else left = withOutermost(left, material);
    }
    return left;
  }

  /** Draws the next direction into `scattered`, from the first three lanes. */
  @inline
  turn(random: v128): bool {
    return this.bsdf.sample(xOf(random), yOf(random), zOf(random), this.scattered);
  }

  /** Where the ray in the scattered direction starts. */
  @inline
  get exit(): v128 {
    return this.surface.originToward(this.scattered.direction);
  }
}
