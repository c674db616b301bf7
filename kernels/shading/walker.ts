import { closestHit } from '../bvh/closest-hit';
import { Hit } from '../bvh/ray';
import { scratchRecord } from '../core/thread';
import { HUGE, xOf, yOf, zOf } from '../core/vector';
import { LightSampler, Vertex } from '../lights/direct';
import { Bsdf } from './bsdf';
import { Scattered, scatter } from './scatter';
import { Surface } from './surface';

/** The working records of anything that follows a path through the scene. */
@unmanaged
export class Walker {
  hit: Hit;
  surface: Surface;
  bsdf: Bsdf;
  scattered: Scattered;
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
    this.bsdf = scratchRecord<Bsdf>();
    this.scattered = scratchRecord<Scattered>();
    this.vertex = scratchRecord<Vertex>();
    this.lights = LightSampler.create();
  }

  /** Moves to the next surface and prepares its BSDF. The ray is `width` wide, plus `spread` for each unit of length. */
  advance(origin: v128, direction: v128, width: f32, spread: f32, reach: f32 = HUGE): bool {
    if (!closestHit(origin, direction, reach, this.hit)) return false;
    this.surface.locate(this.hit, direction, width + spread * this.hit.distance);
    this.bsdf.prepare(this.surface);
    return true;
  }

  /** Draws the next direction into `scattered`, from the first three lanes. */
  @inline
  turn(random: v128): bool {
    return scatter(this.bsdf, xOf(random), yOf(random), zOf(random), this.scattered);
  }

  /** Where the ray in the scattered direction starts. */
  @inline
  get exit(): v128 {
    return this.surface.originToward(this.scattered.direction);
  }
}
