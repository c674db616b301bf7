import { latticePhase } from '../core/random';
import { greatest, square } from '../core/scalar';
import { max3, tagOf, withTag, withW, wOf, zero } from '../core/vector';
import { gatherOrigin } from '../lights/terminator';
import { Surface } from '../shading/surface';

/** A gather point: a row of the lighting matrix. */
@unmanaged
export class Row {
  /** Just above the surface. The spare lane holds the size of a pixel or texel here. */
  position: v128;
  /** The shading normal. The tag is its cell of the picture or atlas: see `cellTag`. */
  normal: v128;
  /** The normal before any map, or zero in an unused row. The spare lane scales squared clamping distances. */
  smoothNormal: v128;
  /** Turns its irradiance into the cell's value. The tag is the cell's next row, or 0. */
  weight: v128;

  @inline
  clear(): void {
    this.position = this.smoothNormal = zero();
    this.normal = this.weight = withTag(zero(), 0);
  }

  @inline
  place(surface: Surface, footprint: f32, cell: i32): void {
    this.position = withW(gatherOrigin(surface), footprint);
    this.normal = withTag(surface.normal, cell);
    this.smoothNormal = withW(surface.smoothNormal, 1);
  }

  @inline
  get footprint(): f32 {
    return wOf(this.position);
  }

  @inline
  get clampScale(): f32 {
    return wOf(this.smoothNormal);
  }

  @inline
  get next(): i32 {
    return tagOf(this.weight);
  }

  @inline
  get cellX(): i32 {
    return tagOf(this.normal) & 0x3fff;
  }

  @inline
  get cellY(): i32 {
    return tagOf(this.normal) >> 14;
  }

  /** Rows whose phases lie in any one interval are spread evenly over the picture. */
  @inline
  get phase(): u32 {
    return latticePhase(this.cellX, this.cellY);
  }

  @inline
  get isUsed(): bool {
    return this.clampScale > 0;
  }

  /** Whether it needs irradiance. A row of a pure metal only carries gloss. */
  @inline
  get gathers(): bool {
    return max3(this.weight) > 0;
  }
}

// @inline
export function cellTag(x: i32, y: i32): i32 {
  return (x & 0x3fff) | ((y & 0x3fff) << 14);
}

/**
 * VPLs are clamped within `radius`, and short rays bring that light instead. Far from the camera VPLs are
 * sparser, so there the radius grows with the footprint.
 */
@unmanaged
export class Clamp {
  radius: f32;
  /** The footprint from which it grows. */
  footprint: f32;

  @inline
  apply(row: Row): void {
    row.smoothNormal = withW(row.smoothNormal, greatest(1, square(row.footprint / this.footprint)));
  }
}
