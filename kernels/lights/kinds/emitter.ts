// One side of an emitting triangle or instance, or a VPL on one. The normal's tag is the emitter's number.
import { greatest, least } from '../../core/scalar';
import { dot, HUGE, lengthSquared, PI, scale, sub, tagOf, withW, wOf, xOf, yOf, zOf } from '../../core/vector';
import { cosineDirection } from '../../core/warps';
import { Emission } from '../emission';
import { Light, LightKind, LightSample, reachOf } from '../light';

// @inline
export function emitterProfile(light: Light, direction: v128): f32 {
  return greatest(0, dot(light.normal, direction));
}

// @inline
export function sampleEmitter(light: Light, position: v128, u: f32, v: f32, result: LightSample): bool {
  const point = result.point;
  point.place(tagOf(light.normal), u, v);
  const toLight = withW(sub(point.position, position), 0);
  const squared = lengthSquared(toLight) + 1e-18;
  result.direction = scale(toLight, 1 / sqrt<f32>(squared));
  result.distance = sqrt<f32>(squared) * reachOf(LightKind.Emitter);
  const cosine = -dot(point.normal, result.direction);
  result.pdf = least(HUGE, squared / (cosine * point.area));
  result.weight = scale(point.radianceAt(cosine), 1 / result.pdf);
  return cosine > 0 && result.pdf > 0;
}

export function emitEmitter(light: Light, numbers: v128, result: Emission): void {
  const point = result.point;
  point.place(tagOf(light.normal), xOf(numbers), yOf(numbers));
  result.origin = point.position;
  result.direction = cosineDirection(point.normal, zOf(numbers), wOf(numbers));
  result.flux = scale(point.radianceAt(dot(point.normal, result.direction)), point.area * PI);
}
