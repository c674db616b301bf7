import { findInterval, isSet, Records, Span } from '../core/arrays';
import { withW } from '../core/vector';
import { Sources } from '../lights/sources';
import { Material } from '../shading/material';
import { Placement } from './placement';

/**
 * A mesh in the world. A flattened instance has positions of its own, in render space; all other arrays are shared.
 * Triangles are numbered through the whole scene, instance after instance.
 */
@unmanaged
export class Instance {
  normalX: v128;
  normalY: v128;
  normalZ: v128;
  positions: Span<f32>;
  indices: Span<i32>;
  normals: Span<f32>;
  uv0: Span<f32>;
  uv1: Span<f32>;
  colors: Span<v128>;
  material: Material;
  firstTriangle: i32;
  /** The index of its first emitter, or -1. */
  firstEmitter: i32;
  /** -1 if the transform mirrors, else 1. */
  handedness: f32;
  vertexCount: i32;
  triangleCount: i32;
  /** None if it is flattened. */
  placement: Placement;
  /** About the most that its sharp lobes turn aside of light along its normal. */
  glint: f32;
  /** It is glass that bends light too much for shadow rays to pass. Four bytes, to keep the records aligned. */
  lens: i32;

  @inline
  get isLens(): bool {
    return this.lens !== 0;
  }
  /** Set if each of its sides is one emitter: running sums of the pmf with which its triangles are drawn. */
  triangleCdf: Span<f64>;
  tangents: Span<v128>;
  /** Keeps the records' vectors aligned. */
  padding: f64;

  @inline
  vertex(triangle: i32, corner: i32): i32 {
    return this.indices[3 * (triangle - this.firstTriangle) + corner];
  }

  /** As it lies in memory. `triangle` counts from the mesh's first. */
  @inline
  storedCorner(triangle: i32, corner: i32): v128 {
    return withW(this.positions.lanes(3 * this.indices[3 * triangle + corner]), 0);
  }

  @inline
  corner(triangle: i32, corner: i32): v128 {
    const point = this.storedCorner(triangle - this.firstTriangle, corner);
    return isSet(this.placement) ? this.placement.toRender(point) : point;
  }
}

/** Everything that rays can meet, in render space: the world, moved and scaled to lie around the origin. */
@unmanaged
export class Scene {
  low: v128;
  high: v128;
  /** The tree of the flattened triangles. */
  root: usize;
  /** The tree of the placements, or 0 if there are none. */
  topLevel: usize;
  instances: Records<Instance>;
  firstTriangles: Span<i32>;
  /** The instance of each triangle whose number is a multiple of 2 to the `guideShift`, and then the last instance. */
  instanceGuide: Span<i32>;
  guideShift: i32;
  /** For each emitter, twice its first triangle, plus one if it is the back side. */
  emitterSides: Span<u32>;
  emitterCount: i32;
  sources: Sources;
  /** The linear value of each byte: 256 entries for plain data, then 256 for sRGB. */
  byteValues: Span<f32>;
  // See shading/albedo.ts. A table that no material needs is absent.
  glossAlbedo: Span<f32>;
  anisotropicAlbedo: Span<f32>;
  glassAlbedo: Span<f32>;
  sheenAlbedo: Span<f32>;

  @inline
  instanceOf(triangle: i32): Instance {
    const guide = this.instanceGuide.from(triangle >> this.guideShift);
    const first = guide[0];
    return this.instances[first + findInterval(this.firstTriangles.from(first), guide[1] - first + 1, triangle)];
  }
}
