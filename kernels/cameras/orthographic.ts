// Parallel rays. The film lies in render space, around the camera's origin.
import { add } from '../core/vector';
import { Camera, CameraRay } from './camera';

// @inline
export function orthographicRay(camera: Camera, ray: CameraRay, x: f32, y: f32): void {
  ray.origin = add(camera.origin, camera.onFilm(x, y));
  ray.direction = camera.forward;
  ray.skipped = camera.near;
}

// @inline
export function orthographicProject(camera: Camera, offset: v128): v128 {
  return camera.toPixels(offset);
}
