// Suns, and the VPLs that stand for the sky. A sun's tag is as a point light's.
import { onCircle, safeSqrt } from '../../core/scalar';
import { combine, cross, HUGE, scale, tangentOf, vec3, withW, wOf, xOf, yOf, zOf } from '../../core/vector';
import { Emission } from '../emission';
import { Light, LightSample } from '../light';
import { sizeOf } from './point';

/** A uniform direction in a sun's disc. The sine comes from 1 - cos θ itself, which a float keeps for the smallest sun. */
export function directionInDisc(light: Light, u: f32, v: f32): v128 {
  const axis = withW(light.position, 0);
  const drop = u * sizeOf(light);
  if (drop === 0) return axis;
  const around = scale(onCircle(v), safeSqrt(drop * (2 - drop)));
  const tangent = tangentOf(axis);
  return withW(combine(tangent, cross(axis, tangent), axis, vec3(xOf(around), yOf(around), 1 - drop)), 0);
}

/** The irradiance that each of those directions needs, for their mean to give the sun's to a surface that faces it. */
// @inline
export function discIrradiance(light: Light): v128 {
  return scale(light.intensity, 1 / (1 - sizeOf(light) * 0.5));
}

// @inline
export function sampleDistant(light: Light, result: LightSample): void {
  result.direction = light.position;
  result.distance = HUGE;
  result.pdf = 0;
  result.weight = light.intensity;
}

export function emitDistant(light: Light, numbers: v128, result: Emission): void {
  result.arriveFromAfar(directionInDisc(light, zOf(numbers), wOf(numbers)), discIrradiance(light), numbers);
}
