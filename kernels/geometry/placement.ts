import { Span } from '../core/arrays';
import { add, combine } from '../core/vector';

/** Takes a mesh that is stored in its own space, with its own tree, into render space. */
@unmanaged
export class Placement {
  // The columns of the transform, and those of the inverse of its linear part.
  axisX: v128;
  axisY: v128;
  axisZ: v128;
  offset: v128;
  inverseX: v128;
  inverseY: v128;
  inverseZ: v128;
  // Its box in render space.
  low: v128;
  high: v128;
  /** Where the builder leaves the root of the mesh's tree. */
  slot: Span<usize>;
  root: usize;
  /** Added to the numbers in that tree's leaves: the instance's first triangle, and `SEE_THROUGH`. */
  firstTag: i32;
  /** Bounds the numbers that are summed to place a corner, and so their rounding. */
  magnitude: f32;

  /** `placeLeaf` must round exactly as this does. */
  @inline
  toRender(point: v128): v128 {
    return add(combine(this.axisX, this.axisY, this.axisZ, point), this.offset);
  }

  @inline
  vectorToMesh(vector: v128): v128 {
    return combine(this.inverseX, this.inverseY, this.inverseZ, vector);
  }
}
