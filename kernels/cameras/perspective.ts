// A pinhole. The film is the plane at distance 1.
import { add, dot, normalize, scale, vec3 } from '../core/vector';
import { Camera, CameraRay, OFF_FILM } from './camera';

// @inline
export function perspectiveRay(camera: Camera, ray: CameraRay, x: f32, y: f32): void {
  const direction = normalize(add(camera.forward, camera.onFilm(x, y)));
  ray.origin = camera.origin;
  ray.direction = direction;
  ray.skipped = camera.near / dot(direction, camera.forward);
}

// @inline
export function perspectiveProject(camera: Camera, offset: v128): v128 {
  const depth = dot(offset, camera.forward);
  return depth > 0 ? camera.toPixels(scale(offset, 1 / depth)) : vec3(OFF_FILM, OFF_FILM, 0);
}
