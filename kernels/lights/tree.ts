import { Records, Span } from '../core/arrays';
import { tagOf, wOf } from '../core/vector';
import { Light, LightKind } from './light';

/** A cluster of lights. Its left child follows it in memory, and its right child follows the left subtree. */
@unmanaged
export class LightNode {
  /** The box of the positions. The spare lanes: the least squared clamping distance, and the cone's cosine. */
  low: v128;
  high: v128;
  /** The axis of a cone around the normals. The tag is the `LightKind`. */
  axis: v128;
  /** The sum, with its brightness in the spare lane. */
  intensity: v128;
  /** The mean position by brightness. The spare lane holds the mean squared distance from it. */
  centroid: v128;
  /** The mean normal by brightness, not normalised. The spare lane holds the mean squared clamping distance. */
  meanNormal: v128;
  /** Its lights are [first, first + count). */
  first: i32;
  count: i32;
  leftCount: i32;
  /** One of its lights, drawn by brightness, and shared with one child. */
  representative: i32;

  @inline
  get kind(): LightKind {
    return tagOf(this.axis);
  }

  @inline
  get brightness(): f32 {
    return wOf(this.intensity);
  }

  @inline
  get isLeaf(): bool {
    return this.count === 1;
  }

  @inline
  get left(): LightNode {
    return changetype<Records<LightNode>>(this)[1];
  }

  @inline
  get right(): LightNode {
    return changetype<Records<LightNode>>(this)[2 * this.leftCount];
  }
}

/** One binary tree for each kind of light that is present. */
@unmanaged
export class LightTree {
  /** In the order of the leaves. */
  lights: Records<Light>;
  lightCount: i32;
  roots: Span<LightNode>;
  rootCount: i32;
  /** For each light, the sum of the brightness of those before it in its tree. */
  cumulative: Span<f64>;
}
