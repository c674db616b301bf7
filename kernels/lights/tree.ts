import { findInterval, Records, Span } from '../core/arrays';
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

  /** The centroid, with the mean squared clamping distance in the spare lane, as a light's position has. */
  @inline
  get modelPosition(): v128 {
    return v128.shuffle<f32>(this.centroid, this.meanNormal, 0, 1, 2, 7);
  }

  /** Only for a node that is known to be a left child. */
  @inline
  get parentOfLeft(): LightNode {
    return changetype<Records<LightNode>>(this)[-1];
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

/** One binary tree for each group of lights. The lights of a group are of one kind. */
@unmanaged
export class LightTree {
  /** In the order of the leaves. */
  lights: Records<Light>;
  lightCount: i32;
  roots: Span<LightNode>;
  rootCount: i32;
  /** Running sums of brightness, one more than the lights. Each tree's are scaled to rise by its number of lights. */
  cumulative: Span<f64>;
  /** For each whole number, the last light whose running sum does not exceed it. */
  guide: Span<i32>;

  /** The first so many lights are the scene's own point lights and suns, in trees of their own. */
  realCount: i32;

  @inline
  isReal(node: LightNode): bool {
    return node.first < this.realCount;
  }

  areSiblings(left: LightNode, right: LightNode): bool {
    for (let r = 0; r < this.rootCount; r++) if (this.roots[r] === left) return false;
    // A right child follows a leaf in memory, and a left child its parent.
    return !left.parentOfLeft.isLeaf && left.parentOfLeft.right === right;
  }

  /** One of a cluster's lights, in proportion to brightness, for `u` in [0, 1). */
  @inline
  draw(node: LightNode, u: f32): i32 {
    assert(node.count > 0 && node.first + node.count <= this.lightCount, 'a cluster lies within its tree');
    const start = this.cumulative[node.first];
    const target = start + f64(u) * (this.cumulative[node.first + node.count] - start);
    return this.settle(node, this.guide[i32(target)], target);
  }

  /** The cluster's light at a running sum, given a light that is not past it. */
  @inline
  settle(node: LightNode, light: i32, target: f64): i32 {
    if (this.cumulative[light + 1] <= target) {
      light += findInterval<f64>(this.cumulative.from(light), this.guide[i32(target) + 1] - light + 1, target);
    }
    return max(node.first, min(node.first + node.count - 1, light));
  }
}
