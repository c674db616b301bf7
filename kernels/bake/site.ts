import { Hit } from '../bvh/ray';
import { Span } from '../core/arrays';
import { scene } from '../core/thread';
import { scale, withW } from '../core/vector';
import { normalAndArea } from '../geometry/triangle';
import { Surface } from '../shading/surface';

/** The point of the scene that a texel stands for. */
@unmanaged
export class Site {
  /** -1 for an unused texel. */
  triangle: i32;
  /** Weights of the second and third corner. */
  u: f32;
  v: f32;
  /** The side of a texel here. */
  size: f32;

  /** Sets `surface` to the front or the back of this point, without its normal map. */
  visit(surface: Surface, hit: Hit, back: bool): void {
    const triangle = this.triangle;
    const instance = scene.instanceOf(triangle);
    const plane = normalAndArea(
      instance.corner(triangle, 0),
      instance.corner(triangle, 1),
      instance.corner(triangle, 2),
    );
    hit.triangle = triangle;
    hit.u = this.u;
    hit.v = this.v;
    hit.distance = 0;
    surface.locate(hit, scale(withW(plane, 0), back ? instance.handedness : -instance.handedness), this.size);
    surface.normal = surface.smoothNormal;
  }
}

/** Whether a ray met the side of an opaque surface that is not baked: most often the inside of a solid. */
// @inline
export function isInside(surface: Surface, backs: Span<u8>): bool {
  return !surface.material.seeThrough && surface.front === (backs[surface.hit.triangle] !== 0);
}
