// A thin lens in front of a flat film: all the rays of one point of the film meet on the plane of focus.
import { onCircle } from '../core/scalar';
import { add, addScaled, dot, normalize, scale, sub, xOf, yOf, zero } from '../core/vector';
import { Camera, CameraRay } from './camera';

/** Maps the unit square to the unit disc, middle to middle, and keeps strata compact (Shirley and Chiu 1997). */
function concentricDisc(u: f32, v: f32): v128 {
  const a = u * 2 - 1;
  const b = v * 2 - 1;
  if (abs<f32>(a) > abs<f32>(b)) return scale(onCircle(b / (a * 8)), a);
  return b === 0 ? zero() : scale(onCircle(0.25 - a / (b * 8)), b);
}

/** Moves a ray from the middle of the lens to (u, v) on it. */
export function throughLens(camera: Camera, ray: CameraRay, u: f32, v: f32): void {
  const disc = scale(concentricDisc(u, v), camera.aperture);
  const offset = addScaled(scale(normalize(camera.right), xOf(disc)), normalize(camera.down), yOf(disc));
  const slope = scale(ray.direction, 1 / dot(ray.direction, camera.forward));
  ray.origin = add(ray.origin, offset);
  ray.direction = normalize(sub(slope, scale(offset, 1 / camera.focus)));
  ray.skipped = camera.near / dot(ray.direction, camera.forward);
}

/** The radius, in pixels, of the circle of confusion of what a ray meets after this length. */
export function blurRadius(camera: Camera, ray: CameraRay, length: f32): f32 {
  const depth = (length + ray.skipped) * dot(ray.direction, camera.forward);
  const pixel = camera.pixelWidth + camera.pixelSpread * depth + 1e-20;
  return (camera.aperture * abs<f32>(1 - depth / camera.focus)) / pixel;
}
