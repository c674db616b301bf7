// Triangles that a ray meets at one point, to within rounding: the two sides of a sheet, or neighbours at their edge.
import { scene } from '../core/thread';
import { dot } from '../core/vector';
import { Instance } from '../geometry/scene';
import { clearance, normalAndArea } from '../geometry/triangle';

/** The relative rounding of two distances. */
export const DISTANCE_ERROR: f32 = 2.4e-7;

/** The triangle's unit normal on its front, with its clearance in the spare lane. */
export function frontPlane(instance: Instance, triangle: i32): v128 {
  const a = instance.corner(triangle, 0);
  const b = instance.corner(triangle, 1);
  const c = instance.corner(triangle, 2);
  const normal = f32x4.mul(normalAndArea(a, b, c), f32x4.splat(instance.handedness));
  return f32x4.replace_lane(normal, 3, clearance(a, b, c, normal));
}

/** How far apart on the ray two crossings may be and still be one. A ray that leaves either starts beyond both. */
// @inline
export function coincidenceSlack(plane: v128, direction: v128, distance: f32): f32 {
  return f32x4.extract_lane(plane, 3) / abs<f32>(dot(plane, direction)) + distance * DISTANCE_ERROR;
}

// @inline
function showsFront(instance: Instance, plane: v128, direction: v128): bool {
  // Glass that rests on a floor must not open a way through it.
  return dot(plane, direction) < 0 && !instance.material.isSolid;
}

/** Whether a ray takes `triangle` in place of `rival`: the nearer one, or of two that coincide the one that faces it. */
export function hides(triangle: i32, distance: f32, rival: i32, rivalDistance: f32, direction: v128): bool {
  const instance = scene.instanceOf(triangle);
  const rivalInstance = scene.instanceOf(rival);
  const plane = frontPlane(instance, triangle);
  const rivalPlane = frontPlane(rivalInstance, rival);
  const front = showsFront(instance, plane, direction);
  const slack = coincidenceSlack(front ? plane : rivalPlane, direction, distance);
  const coincide = abs<f32>(distance - rivalDistance) <= slack;
  return coincide && front !== showsFront(rivalInstance, rivalPlane, direction) ? front : distance < rivalDistance;
}
