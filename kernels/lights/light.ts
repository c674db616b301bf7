import { Records } from '../core/arrays';
import { clamp, greatest, square } from '../core/scalar';
import { scene } from '../core/thread';
import { dot, HUGE, lengthSquared, sub, tagOf, wOf } from '../core/vector';

/** All but `Bounce` are direct light. */
export enum LightKind {
  Point,
  Distant,
  Emitter,
  Bounce,
}

/** A virtual point light, or a real light in the tree that `path` samples. */
@unmanaged
export class Light {
  /** For a distant light, the unit vector toward it. The spare lane holds the squared clamping distance. */
  position: v128;
  /**
   * The tag is an emitter's number; for a point light, its spot cone's number plus one; and for a bounce VPL,
   * how many times its cosine is squared.
   */
  normal: v128;
  /** Radiant intensity along the normal, or a distant light's irradiance. The spare lane holds its brightness. */
  intensity: v128;
}

export enum Falloff {
  Square,
  Quartic,
  Smooth,
  Angle,
}

@unmanaged
export class SpotCone {
  cosInner: f32;
  cosOuter: f32;
  falloff: Falloff;
}

export function spotFactor(cone: SpotCone, cosine: f32): f32 {
  if (cosine <= cone.cosOuter) return 0;
  if (cosine >= cone.cosInner) return 1;
  if (cone.falloff === Falloff.Angle) {
    const outer = Mathf.acos(cone.cosOuter);
    return clamp((outer - Mathf.acos(cosine)) / (outer - Mathf.acos(cone.cosInner)), 0, 1);
  }
  const t = (cosine - cone.cosOuter) / (cone.cosInner - cone.cosOuter);
  if (cone.falloff === Falloff.Smooth) return t * t * (3 - t * 2);
  return cone.falloff === Falloff.Square ? t * t : square(t * t);
}

/** The share of a point light's intensity that leaves at this cosine to its axis. */
// @inline
export function pointFactor(light: Light, cosine: f32): f32 {
  const cones: Records<SpotCone> = scene.sources.spotCones;
  return tagOf(light.normal) === 0 ? 1 : spotFactor(cones[tagOf(light.normal) - 1], cosine);
}

/** The shadow ray's direction: the whole way to the light, or a unit vector if it is distant. */
// @inline
export function towardLight(lightPosition: v128, kind: LightKind, position: v128): v128 {
  return kind === LightKind.Distant ? lightPosition : sub(lightPosition, position);
}

/** How far the shadow ray goes, in lengths of `towardLight`: short of the rounding of that direction. */
// @inline
export function reachOf(kind: LightKind): f32 {
  return kind === LightKind.Distant ? HUGE : 0.99997;
}

/** Unshadowed irradiance for each unit of the light's intensity: the scalar of the lighting matrix. */
// @inline
export function geometryTerm(light: Light, kind: LightKind, position: v128, normal: v128, clampScale: f32): f32 {
  const toLight = towardLight(light.position, kind, position);
  const received = dot(normal, toLight);
  if (received <= 0) return 0;
  if (kind === LightKind.Distant) return received;
  const squared = lengthSquared(toLight) + 1e-18;
  const emitted = -dot(light.normal, toLight);
  const clamped = greatest(squared, wOf(light.position) * clampScale);
  const distance = sqrt<f32>(squared);
  let share = kind === LightKind.Point ? pointFactor(light, emitted / distance) : greatest(0, emitted / distance);
  for (let i = kind === LightKind.Bounce ? tagOf(light.normal) : 0; i > 0; i--) share *= share;
  return (received * share) / (distance * clamped);
}
