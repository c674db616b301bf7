// To add a kind of light: write its functions in a file in kinds/, and list it here and in wgsl/lights/kinds.wgsl.
import { isColor, isUnit } from '../core/checks';
import { greatest } from '../core/scalar';
import { dot, HUGE, lengthSquared, scale, sub, tagOf, wOf } from '../core/vector';
import { Emission } from './emission';
import { EmitterPoint } from './emitters';
import { bounceBeam, bounceProfile } from './kinds/bounce';
import { directionInDisc, discIrradiance, emitDistant, sampleDistant } from './kinds/distant';
import { emitEmitter, emitterProfile, sampleEmitter } from './kinds/emitter';
import { emitPoint, pointBeam, pointInBall, pointProfile, samplePoint } from './kinds/point';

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
  /** The tag's meaning is the kind's own. */
  normal: v128;
  /** Radiant intensity along the normal, or a distant light's irradiance. The spare lane holds its brightness. */
  intensity: v128;
}

/** A direction toward a light. */
@unmanaged
export class LightSample {
  direction: v128;
  /** Radiance over the pdf; for a delta light, its irradiance. */
  weight: v128;
  /** How far the shadow ray goes. */
  distance: f32;
  /** In solid angle; 0 for a delta light. */
  pdf: f32;
  /** Working space. */
  point: EmitterPoint;
}

// The traits: all that the trees, the bounds and the methods know of a kind.

/** It has a direction instead of a position, and does not fade with distance. */
// @inline
export function isDistant(kind: LightKind): bool {
  return kind === LightKind.Distant;
}

/** It lies on a surface: it shines no more than the cosine to its normal, and is clamped nearby. */
// @inline
export function isOriented(kind: LightKind): bool {
  return kind >= LightKind.Emitter;
}

/** Its light has not bounced. */
// @inline
export function isDirect(kind: LightKind): bool {
  return kind !== LightKind.Bounce;
}

// One kind for each form of the geometry term, for loops that are compiled once for each.
export const ANY_DISTANT: LightKind = LightKind.Distant;
export const ANY_ORIENTED: LightKind = LightKind.Bounce;
export const ANY_ISOTROPIC: LightKind = LightKind.Point;

// The functions that each kind has.

/** The share of a light's intensity that leaves in a unit direction. Not for a distant light. */
// @inline
export function profileOf(light: Light, kind: LightKind, direction: v128): f32 {
  if (kind === LightKind.Point) return pointProfile(light, direction);
  return kind === LightKind.Bounce ? bounceProfile(light, direction) : emitterProfile(light, direction);
}

/** Whether its profile is narrower than its traits say. */
// @inline
export function hasBeam(light: Light, kind: LightKind): bool {
  return (kind === LightKind.Point || kind === LightKind.Bounce) && tagOf(light.normal) !== 0;
}

/** The profile over what the traits say, for four unit directions given axis by axis. Only if it `hasBeam`. */
// @inline
export function beamOf(light: Light, kind: LightKind, x: v128, y: v128, z: v128): v128 {
  return kind === LightKind.Bounce ? bounceBeam(light, x, y, z) : pointBeam(light, x, y, z);
}

/** Draws a direction from `position` toward one of the scene's own lights. False if none of its light comes that way. */
// @inline
export function sampleLight(light: Light, kind: LightKind, position: v128, u: f32, v: f32, result: LightSample): bool {
  let found: bool = true;
  if (kind === LightKind.Emitter) found = sampleEmitter(light, position, u, v, result);
  else if (kind === LightKind.Point) samplePoint(light, position, result);
  else sampleDistant(light, result);
  assert(!found || (isColor(result.weight) && result.pdf >= 0), 'a light sample has a weight and a pdf');
  return found;
}

/** Draws one of the lights with no size whose mean is a lamp with a radius, or a sun with a disc. */
export function drawPart(light: Light, kind: LightKind, u: f32, v: f32, part: Light): Light {
  const isSun = kind === LightKind.Distant;
  part.position = isSun ? directionInDisc(light, u, v) : pointInBall(light, u, v);
  part.normal = isSun ? part.position : light.normal;
  part.intensity = isSun ? discIrradiance(light) : light.intensity;
  return part;
}

/** Starts a light path at one of the scene's own lights, from two numbers for the position and two for the direction. */
export function emitFrom(light: Light, kind: LightKind, numbers: v128, result: Emission): void {
  if (kind === LightKind.Emitter) emitEmitter(light, numbers, result);
  else if (kind === LightKind.Point) emitPoint(light, numbers, result);
  else emitDistant(light, numbers, result);
  assert(isUnit(result.direction) && isColor(result.flux), 'a light path starts with a direction and flux');
}

// What follows from those.

/** The shadow ray's direction: the whole way to the light, or a unit vector if it is distant. */
// @inline
export function towardLight(lightPosition: v128, kind: LightKind, position: v128): v128 {
  return isDistant(kind) ? lightPosition : sub(lightPosition, position);
}

/** How far the shadow ray goes, in lengths of `towardLight`: short of the rounding of that direction. */
// @inline
export function reachOf(kind: LightKind): f32 {
  return isDistant(kind) ? HUGE : 0.99997;
}

/** Unshadowed irradiance for each unit of the light's intensity: the scalar of the lighting matrix. */
// @inline
export function geometryTerm(light: Light, kind: LightKind, position: v128, normal: v128, clampScale: f32): f32 {
  const toLight = towardLight(light.position, kind, position);
  const received = dot(normal, toLight);
  if (received <= 0) return 0;
  if (isDistant(kind)) return received;
  const squared = lengthSquared(toLight) + 1e-18;
  const clamped = greatest(squared, wOf(light.position) * clampScale);
  const inverse = f32(1) / sqrt<f32>(squared);
  return (received * inverse * profileOf(light, kind, scale(toLight, -inverse))) / clamped;
}
