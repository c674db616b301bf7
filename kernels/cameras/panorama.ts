// Every direction, by longitude and latitude. `right` and `down` are unit vectors, and the film wraps around.
import { halfTurns, onCircle, square } from '../core/scalar';
import { combine, dot, normalize, vec3, xOf, yOf } from '../core/vector';
import { Camera, CameraRay } from './camera';

export function panoramaRay(camera: Camera, ray: CameraRay, x: f32, y: f32): void {
  const longitude = onCircle(x / f32(camera.width) - 0.5);
  const latitude = onCircle((y / f32(camera.height) - 0.5) * 0.5);
  const local = vec3(xOf(latitude) * yOf(longitude), yOf(latitude), xOf(latitude) * xOf(longitude));
  ray.origin = camera.origin;
  ray.direction = normalize(combine(camera.right, camera.down, camera.forward, local));
  ray.skipped = camera.near;
}

export function panoramaProject(camera: Camera, offset: v128): v128 {
  const aside = dot(offset, camera.right);
  const ahead = dot(offset, camera.forward);
  const level = sqrt<f32>(square(aside) + square(ahead));
  const angles = halfTurns(vec3(aside, dot(offset, camera.down), 0), vec3(ahead, level, 1));
  return vec3((xOf(angles) + 1) * 0.5 * f32(camera.width), (yOf(angles) + 0.5) * f32(camera.height), 0);
}
