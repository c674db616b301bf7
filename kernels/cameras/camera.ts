// To add a projection: write `generateRay` and `project` in a file beside this one, and list them here.
import { isFiniteVector, isUnit } from '../core/checks';
import { addScaled, dot, lengthSquared, sub, vec3 } from '../core/vector';
import { orthographicProject, orthographicRay } from './orthographic';
import { panoramaProject, panoramaRay } from './panorama';
import { perspectiveProject, perspectiveRay } from './perspective';
import { throughLens } from './thin-lens';

export enum Projection {
  Perspective,
  Orthographic,
  Panorama,
}

/** Where `project` puts a point that the camera cannot see. */
export const OFF_FILM: f32 = -1e9;

@unmanaged
export class CameraRay {
  /** On the near plane. */
  origin: v128;
  direction: v128;
  /** The cone of one pixel: its width at the origin, and its growth with each unit of length. */
  width: f32;
  spread: f32;
  /** How far the origin is from the lens. */
  skipped: f32;
}

@unmanaged
export class Camera {
  origin: v128;
  forward: v128;
  /** The picture's top left corner, and the steps of one pixel, in the projection's own units. */
  corner: v128;
  right: v128;
  down: v128;
  /** A pixel's width at the lens, and its growth with distance. */
  pixelWidth: f32;
  pixelSpread: f32;
  near: f32;
  /** The radius of the lens, or 0; and the distance to the plane of focus. */
  aperture: f32;
  focus: f32;
  projection: Projection;
  width: i32;
  height: i32;

  /** Fills and returns `ray`. (x, y) is on the film, in pixels, and (u, v) on the lens, in the unit square. */
  @inline
  generateRay(ray: CameraRay, x: f32, y: f32, u: f32 = 0.5, v: f32 = 0.5): CameraRay {
    ray.width = this.pixelWidth + this.pixelSpread * this.near;
    ray.spread = this.pixelSpread;
    if (this.projection === Projection.Perspective) perspectiveRay(this, ray, x, y);
    else if (this.projection === Projection.Orthographic) orthographicRay(this, ray, x, y);
    else panoramaRay(this, ray, x, y);
    if (this.aperture > 0) throughLens(this, ray, u, v);
    ray.origin = addScaled(ray.origin, ray.direction, ray.skipped);
    assert(isFiniteVector(ray.origin) && isUnit(ray.direction), 'a camera ray has an origin and a unit direction');
    return ray;
  }

  /** Where a point appears on the film through the middle of the lens, in pixels. */
  project(point: v128): v128 {
    const offset = sub(point, this.origin);
    if (this.projection === Projection.Perspective) return perspectiveProject(this, offset);
    if (this.projection === Projection.Panorama) return panoramaProject(this, offset);
    return orthographicProject(this, offset);
  }

  /** A point of a flat film, from its middle. */
  @inline
  onFilm(x: f32, y: f32): v128 {
    return addScaled(addScaled(this.corner, this.right, x), this.down, y);
  }

  /** The inverse of `onFilm`. */
  @inline
  toPixels(point: v128): v128 {
    const offset = sub(point, this.corner);
    const pixel = lengthSquared(this.right);
    return vec3(dot(offset, this.right) / pixel, dot(offset, this.down) / pixel, 0);
  }
}
