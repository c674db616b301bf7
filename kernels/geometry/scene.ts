import { Records, Span } from '../core/arrays';
import { withW } from '../core/vector';
import { Sources } from '../lights/sources';
import { Material } from '../shading/material';

/** A mesh in the world. Only its positions are its own; the other arrays are shared among instances. */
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

  @inline
  vertex(triangle: i32, corner: i32): i32 {
    return this.indices[3 * (triangle - this.firstTriangle) + corner];
  }

  @inline
  corner(triangle: i32, corner: i32): v128 {
    return withW(this.positions.lanes(3 * this.vertex(triangle, corner)), 0);
  }
}

/** Everything that rays can meet, in render space: the world, moved and scaled to lie around the origin. */
@unmanaged
export class Scene {
  low: v128;
  high: v128;
  root: usize;
  instances: Records<Instance>;
  instanceOf: Span<Instance>;
  sources: Sources;
  /** The linear value of each byte: 256 entries for plain data, then 256 for sRGB. */
  byteValues: Span<f32>;
  /** See `tabulateGlossAlbedo`. */
  glossAlbedo: Span<f32>;
}
