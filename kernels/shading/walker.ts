import { closestHit } from '../bvh/closest-hit';
import { Hit } from '../bvh/ray';
import { Camera, CameraRay } from '../cameras/camera';
import { isFiniteVector, isUnit } from '../core/checks';
import { scratchRecord } from '../core/thread';
import { HUGE, xOf, yOf, zOf } from '../core/vector';
import { LightSampler, Vertex } from '../lights/direct';
import { BsdfSample } from '../lobes/lobe';
import { Bsdf } from './bsdf';
import { Surface } from './surface';

/** The working records of anything that follows a path through the scene. */
@unmanaged
export class Walker {
  hit: Hit;
  surface: Surface;
  bsdf: Bsdf;
  scattered: BsdfSample;
  cameraRay: CameraRay;
  vertex: Vertex;
  lights: LightSampler;

  static create(): Walker {
    const walker = scratchRecord<Walker>();
    walker.equip();
    return walker;
  }

  equip(): void {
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
    return camera.generateRay(this.cameraRay, x, y, u, v);
  }

  /** Moves to the next surface and prepares its BSDF. The ray is `width` wide, plus `spread` for each unit of length. */
  advance(origin: v128, direction: v128, width: f32, spread: f32, reach: f32 = HUGE): bool {
    assert(isFiniteVector(origin) && isUnit(direction), 'a ray has an origin and a unit direction');
    if (!closestHit(origin, direction, reach, this.hit)) return false;
    this.surface.locate(this.hit, direction, width + spread * this.hit.distance);
    this.bsdf.prepare(this.surface);
    return true;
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
