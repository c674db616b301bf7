// Maps the unit square onto the surfaces that cast caustics.
import { Hit } from '../bvh/ray';
import { findInterval, Span } from '../core/arrays';
import { clamp } from '../core/scalar';
import { scene } from '../core/thread';
import { wOf } from '../core/vector';
import { Instance } from '../geometry/scene';
import { normalAndArea } from '../geometry/triangle';

// @inline
export function planeOf(instance: Instance, triangle: i32): v128 {
  return normalAndArea(instance.corner(triangle, 0), instance.corner(triangle, 1), instance.corner(triangle, 2));
}

/** Maps the unit square evenly onto a triangle. */
// @inline
export function placeOnTriangle(hit: Hit, triangle: i32, u: f32, v: f32): void {
  hit.triangle = triangle;
  hit.u = sqrt<f32>(u) * (1 - v);
  hit.v = sqrt<f32>(u) * v;
  hit.distance = 0;
}

@unmanaged
export class Casters {
  count: i32;
  instances: Span<i32>;
  /** Running sums from 0 to 1 of the casters' shares. */
  shareSums: Span<f64>;
  /** For each caster, the running sums of its triangles' areas. The copies of a mesh share them. */
  areaSums: Span<Span<f64>>;
  /** The first caster of each mesh. */
  originals: Span<i32>;

  /** Returns the length of the stretch of `u` that leads to the same triangle. */
  place(u: f64, v: f32, hit: Hit): f64 {
    const caster = findInterval<f64>(this.shareSums, this.count, u);
    const instance = scene.instances[this.instances[caster]];
    const share = this.shareSums[caster + 1] - this.shareSums[caster];
    const sums = this.areaSums[caster];
    const total = sums[instance.triangleCount];
    const along = ((u - this.shareSums[caster]) / share) * total;
    const triangle = findInterval<f64>(sums, instance.triangleCount, along);
    const area = sums[triangle + 1] - sums[triangle];
    const within = area > 0 ? clamp(f32((along - sums[triangle]) / area), 0, 1) : f32(0);
    placeOnTriangle(hit, instance.firstTriangle + triangle, within, v);
    return area > 0 ? (share * area) / total : 0;
  }
}

export function measureCasters(casters: Casters, item: i32): void {
  const caster = casters.originals[item];
  const instance = scene.instances[casters.instances[caster]];
  const sums = casters.areaSums[caster];
  sums[0] = 0;
  for (let i = 0; i < instance.triangleCount; i++) {
    const area = wOf(planeOf(instance, instance.firstTriangle + i));
    sums[i + 1] = sums[i] + f64(area < 1e24 ? area : 0);
  }
}
