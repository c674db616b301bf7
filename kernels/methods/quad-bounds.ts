// `geometryBound` for single points, four at a time.
import { Records, Span } from '../core/arrays';
import { safeSqrt } from '../core/scalar';
import { scratchRecord, scratchRecords } from '../core/thread';
import {
  add,
  cross,
  div,
  dotLanes,
  laneOf,
  mul,
  neg,
  positive,
  scale,
  splat,
  splatW,
  splatX,
  splatY,
  splatZ,
  sub,
  tangentOf,
  upper,
  vec3,
  withW,
  wOf,
  zero,
} from '../core/vector';
import { isDistant, isOriented } from '../lights/light';
import { LightNode } from '../lights/tree';
import { Quad } from '../matrix/quad';

/** Four vectors, axis by axis. */
@unmanaged
class VectorLanes {
  x: v128;
  y: v128;
  z: v128;

  @inline
  fill(v: v128): void {
    this.x = splatX(v);
    this.y = splatY(v);
    this.z = splatZ(v);
  }

  @inline
  setLane(lane: i32, v: v128): void {
    for (let axis = 0; axis < 3; axis++) changetype<Span<f32>>(this)[4 * axis + lane] = laneOf(v, axis);
  }

  @inline
  dot(x: v128, y: v128, z: v128): v128 {
    return dotLanes(this.x, this.y, this.z, x, y, z);
  }

  /** How far a box with these half-sides reaches along each vector. */
  @inline
  reach(radii: v128): v128 {
    return dotLanes(
      f32x4.abs(this.x),
      f32x4.abs(this.y),
      f32x4.abs(this.z),
      splatX(radii),
      splatY(radii),
      splatZ(radii),
    );
  }
}

/** The largest cosine between a frame's axis and a vector in a box. A frame is tangent, bitangent and axis. */
// @inline
function maxCosines(frame: Records<VectorLanes>, x: v128, y: v128, z: v128, radii: v128): v128 {
  const along = add(frame[2].dot(x, y, z), frame[2].reach(radii));
  // In front of the plane the nearest corner has the largest cosine, and behind it the farthest.
  const flip = v128.and(f32x4.gt(along, zero()), splat(-0.0));
  const a = positive(add(f32x4.abs(frame[0].dot(x, y, z)), v128.xor(frame[0].reach(radii), flip)));
  const b = positive(add(f32x4.abs(frame[1].dot(x, y, z)), v128.xor(frame[1].reach(radii), flip)));
  return div(along, f32x4.sqrt(add(dotLanes(a, b, along, a, b, along), splat(1e-36))));
}

/** Bounds what one cluster at a time can give to some rows. */
@unmanaged
export class QuadBounds {
  centre: v128;
  radii: v128;
  /** The sine of the half-angle of the cluster's cone. */
  sine: f32;
  node: LightNode;
  quads: Records<Quad>;
  /** A frame about the normals of each quad, and one about the cluster's axis. */
  frames: Records<VectorLanes>;
  nodeFrame: Records<VectorLanes>;

  static create(quads: Records<Quad>, quadCount: i32): QuadBounds {
    const bounds = scratchRecord<QuadBounds>();
    bounds.quads = quads;
    bounds.frames = scratchRecords<VectorLanes>(3 * quadCount);
    bounds.nodeFrame = scratchRecords<VectorLanes>(3);
    for (let i = 0; i < 4 * quadCount; i++) {
      const quad = quads[i >> 2];
      const lane = i & 3;
      const normal = vec3(laneOf(quad.normalX, lane), laneOf(quad.normalY, lane), laneOf(quad.normalZ, lane));
      const frame = bounds.frames.from(3 * (i >> 2));
      frame[0].setLane(lane, tangentOf(normal));
      frame[1].setLane(lane, cross(normal, tangentOf(normal)));
      frame[2].setLane(lane, normal);
    }
    return bounds;
  }

  select(node: LightNode): void {
    this.node = node;
    this.centre = scale(add(node.low, node.high), 0.5);
    this.radii = scale(sub(node.high, node.low), 0.5001);
    if (!isOriented(node.kind)) return;
    const axis = withW(node.axis, 0);
    const tangent = tangentOf(axis);
    this.nodeFrame[0].fill(tangent);
    this.nodeFrame[1].fill(cross(axis, tangent));
    this.nodeFrame[2].fill(axis);
    this.sine = safeSqrt(1 - wOf(node.high) * wOf(node.high));
  }

  /** Bounds the brightness of the selected cluster's unshadowed light on one quad. */
  on(index: i32): v128 {
    const node = this.node;
    const radii = this.radii;
    const frame = this.frames.from(3 * index);
    const centre = this.centre;
    if (isDistant(node.kind)) {
      return scale(positive(maxCosines(frame, splatX(centre), splatY(centre), splatZ(centre), radii)), node.brightness);
    }
    const quad = this.quads[index];
    const x = sub(splatX(centre), quad.x);
    const y = sub(splatY(centre), quad.y);
    const z = sub(splatZ(centre), quad.z);
    let cosines = positive(maxCosines(frame, x, y, z, radii));
    const gapX = positive(sub(f32x4.abs(x), splatX(radii)));
    const gapY = positive(sub(f32x4.abs(y), splatY(radii)));
    const gapZ = positive(sub(f32x4.abs(z), splatZ(radii)));
    let squared = add(dotLanes(gapX, gapY, gapZ, gapX, gapY, gapZ), splat(1e-18));
    if (isOriented(node.kind)) {
      cosines = mul(cosines, this.widen(maxCosines(this.nodeFrame, neg(x), neg(y), neg(z), radii)));
      squared = upper(squared, mul(splatW(node.low), quad.clampScale));
    }
    return scale(div(cosines, squared), node.brightness);
  }

  /** cos(max(0, θ − β)) for the cone's half-angle β, or 0 if that is negative. */
  @inline
  private widen(cosines: v128): v128 {
    const cone = splatW(this.node.high);
    const sines = f32x4.sqrt(positive(sub(splat(1), mul(cosines, cosines))));
    const outside = positive(add(mul(cosines, cone), scale(sines, this.sine)));
    return v128.bitselect(splat(1), outside, f32x4.ge(cosines, cone));
  }
}
