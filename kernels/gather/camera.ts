import { add, addScaled, dot, normalize } from '../core/vector';

@unmanaged
export class Camera {
  origin: v128;
  forward: v128;
  /** The picture's top left corner, and the steps of one pixel, on the plane at distance 1 or in render space. */
  corner: v128;
  right: v128;
  down: v128;
  /** A pixel's width at the camera, and its growth with distance. */
  pixelWidth: f32;
  pixelSpread: f32;
  near: f32;
  orthographic: bool;
  width: i32;
  height: i32;

  @inline
  private onFilm(x: f32, y: f32): v128 {
    return addScaled(addScaled(this.corner, this.right, x), this.down, y);
  }

  @inline
  direction(x: f32, y: f32): v128 {
    return this.orthographic ? this.forward : normalize(add(this.forward, this.onFilm(x, y)));
  }

  @inline
  start(x: f32, y: f32, direction: v128): v128 {
    const origin = this.orthographic ? add(this.origin, this.onFilm(x, y)) : this.origin;
    return addScaled(origin, direction, this.near / dot(direction, this.forward));
  }
}
