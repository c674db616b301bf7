// Finds the point at which a texel gathers its light.
import { closestHit } from '../bvh/closest-hit';
import { Span } from '../core/arrays';
import { GOLDEN, toUnit } from '../core/random';
import { greatest } from '../core/scalar';
import { scratchRecord } from '../core/thread';
import { addScaled, cross, HUGE, neg, normalize, splat, withTag } from '../core/vector';
import { cosineDirection } from '../core/warps';
import { Row } from '../gather/row';
import { Walker } from '../shading/walker';
import { isInside, Site } from './site';

/** What the kernels know of a layout. */
@unmanaged
export class Atlas {
  /** For each triangle, whether its back is baked, and its chart. */
  backs: Span<u8>;
  charts: Span<i32>;
  /** Charts that are smaller than a texel are stretched, but light varies no faster on them. */
  minFootprint: f32;
}

// In texels. A buried texel shows as far as bilinear filtering reaches.
const ESCAPE_REACH: f32 = 1.75;
const STEP_OUT: f32 = 0.05;
/** Rays along a surface run this high over it, so that a wall which nearly meets it stops them. */
const LIFT: f32 = 0.05;
const COVER_HEIGHT: f32 = 0.1;
/** A point from which no ray gets further is in a crevice that nobody sees. */
const MIN_ROOM: f32 = 3;
const ROOM_RAYS = 8;
/** So many of them may meet the outside of a solid from within another, as where the two overlap. */
const MAX_STRAY_RAYS = 2;

@unmanaged
export class TexelPlacer extends Walker {
  atlas: Atlas;
  /** Follows the rays that leave `surface`. */
  scout: Walker;
  tangent: v128;
  bitangent: v128;
  /** The side of this texel. */
  size: f32;

  static prepare(atlas: Atlas): TexelPlacer {
    const placer = scratchRecord<TexelPlacer>();
    placer.equip();
    placer.atlas = atlas;
    placer.scout = Walker.create();
    return placer;
  }

  /** Goes to the baked side of a site. */
  visit(site: Site): void {
    site.visit(this.surface, this.hit, this.atlas.backs[site.triangle] !== 0);
    const normal = this.surface.geometricNormal;
    this.size = site.size;
    this.tangent = normalize(cross(normal, cosineDirection(normal, 0.5, 0.5)));
    this.bitangent = cross(normal, this.tangent);
  }

  fill(row: Row, cell: i32): void {
    row.place(this.surface, greatest(this.size, this.atlas.minFootprint), cell);
    row.weight = withTag(splat(1), 0);
  }

  /** Where rays along the surface start. */
  @inline
  get lifted(): v128 {
    return addScaled(this.surface.above, this.surface.geometricNormal, this.size * LIFT);
  }

  /** Whether an opaque surface lies right on top of this point. */
  isCovered(): bool {
    const surface = this.surface;
    const isMet = this.look(surface.above, surface.geometricNormal, this.size * COVER_HEIGHT);
    return isMet && !this.scout.surface.material.seeThrough;
  }

  /** Whether this point is inside a solid, or in a crevice. */
  isShutIn(): bool {
    const surface = this.surface;
    let room: f32 = 0;
    let strays = 0;
    for (let k = 0; k < ROOM_RAYS; k++) {
      const upward = (f32(k) + 0.5) / f32(ROOM_RAYS);
      const direction = cosineDirection(surface.geometricNormal, upward, toUnit(u32(k) * GOLDEN));
      if (!this.look(surface.above, direction, HUGE)) return false;
      if (isInside(this.scout.surface, this.atlas.backs)) continue;
      room = greatest(room, this.scout.hit.distance);
      if (++strays > MAX_STRAY_RAYS && room > this.size * MIN_ROOM) return false;
    }
    return true;
  }

  /** Slides a point that lies just inside a solid along its surface, out through the nearest wall. True if it did. */
  digOut(): bool {
    const origin = this.lifted;
    const step = this.size * STEP_OUT;
    let reach = this.size * ESCAPE_REACH;
    let target = origin;
    let isFound = false;
    for (let k = 0; k < 4; k++) {
      const axis = k & 1 ? this.bitangent : this.tangent;
      const direction = k & 2 ? neg(axis) : axis;
      if (!this.look(origin, direction, reach) || !isInside(this.scout.surface, this.atlas.backs)) continue;
      const distance = this.scout.hit.distance;
      const exit = this.scout.surface.originToward(direction);
      // There is no room between two solids that touch.
      if (this.look(exit, direction, step * 2)) continue;
      reach = distance;
      target = addScaled(exit, direction, step);
      isFound = true;
    }
    // The back of a lone sheet is no solid.
    if (!isFound || !this.isShutIn()) return false;
    this.surface.position = addScaled(target, this.surface.geometricNormal, -this.size * LIFT);
    return true;
  }

  /** Sets `scout` to the first surface along a ray, if there is one. */
  look(origin: v128, direction: v128, reach: f32): bool {
    const scout = this.scout;
    if (!closestHit(origin, direction, reach, scout.hit)) return false;
    scout.surface.locate(scout.hit, direction, 1);
    return true;
  }
}
