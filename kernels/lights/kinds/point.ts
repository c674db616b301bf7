// Point lights and spots. The normal is a spot's axis, and its tag is the number of its cone plus one, or 0.
import { clamp, square } from '../../core/scalar';
import { scene } from '../../core/thread';
import { dot, laneOf, lengthSquared, neg, PI, scale, sub, tagOf, vec3, withW, wOf, zOf } from '../../core/vector';
import { aroundAxis } from '../../core/warps';
import { Emission } from '../emission';
import { Light, LightKind, LightSample, reachOf } from '../light';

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

function spotFactor(cone: SpotCone, cosine: f32): f32 {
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

// @inline
export function pointProfile(light: Light, direction: v128): f32 {
  const cone = tagOf(light.normal);
  return cone === 0 ? 1 : spotFactor(scene.sources.spotCones[cone - 1], dot(light.normal, direction));
}

// @inline
function profileOfLane(light: Light, x: v128, y: v128, z: v128, lane: i32): f32 {
  return pointProfile(light, vec3(laneOf(x, lane), laneOf(y, lane), laneOf(z, lane)));
}

export function pointBeam(light: Light, x: v128, y: v128, z: v128): v128 {
  return f32x4(
    profileOfLane(light, x, y, z, 0),
    profileOfLane(light, x, y, z, 1),
    profileOfLane(light, x, y, z, 2),
    profileOfLane(light, x, y, z, 3),
  );
}

// @inline
export function samplePoint(light: Light, position: v128, result: LightSample): void {
  const toLight = withW(sub(light.position, position), 0);
  const squared = lengthSquared(toLight) + 1e-18;
  result.direction = scale(toLight, 1 / sqrt<f32>(squared));
  result.distance = sqrt<f32>(squared) * reachOf(LightKind.Point);
  result.pdf = 0;
  result.weight = scale(light.intensity, pointProfile(light, neg(result.direction)) / squared);
}

export function emitPoint(light: Light, numbers: v128, result: Emission): void {
  const cone = tagOf(light.normal);
  const opening: f32 = cone === 0 ? 2 : 1 - scene.sources.spotCones[cone - 1].cosOuter;
  result.origin = light.position;
  result.direction = aroundAxis(withW(light.normal, 0), 1 - zOf(numbers) * opening, wOf(numbers));
  result.flux = scale(light.intensity, pointProfile(light, result.direction) * opening * PI * 2);
}
