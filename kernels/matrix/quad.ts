// Entries of the lighting matrix, four rows at a time.
import { Packet } from '../bvh/bundle';
import { Records, Span } from '../core/arrays';
import { scratchRecords, scratchSpan } from '../core/thread';
import {
  add,
  div,
  dotLanes,
  mul,
  neg,
  positive,
  splat,
  splatW,
  splatX,
  splatY,
  splatZ,
  sub,
  upper,
  vec3,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { Row } from '../gather/row';
import { beamOf, hasBeam, isDistant, isOriented, Light, LightKind } from '../lights/light';
import { Matrix, Slice } from './matrix';

/** Four rows, a lane each. A lane with a zero normal receives nothing. */
@unmanaged
export class Quad {
  x: v128;
  y: v128;
  z: v128;
  normalX: v128;
  normalY: v128;
  normalZ: v128;
  clampScale: v128;

  @inline
  setLane(lane: i32, position: v128, normal: v128, clampScale: f32): void {
    const values = changetype<Span<f32>>(this).from(lane);
    values[0] = xOf(position);
    values[4] = yOf(position);
    values[8] = zOf(position);
    values[12] = xOf(normal);
    values[16] = yOf(normal);
    values[20] = zOf(normal);
    values[24] = clampScale;
  }

  @inline
  setRow(lane: i32, row: Row): void {
    this.setLane(lane, row.position, row.normal, row.clampScale);
  }

  /** Makes the packet's rays those from these rows to a light, and gives it their geometry terms. */
  @inline
  aim(packet: Packet, light: Light, kind: LightKind): void {
    packet.target = light.position;
    packet.x = this.x;
    packet.y = this.y;
    packet.z = this.z;
    packet.term = geometryLanes(this, light.position, light.normal, 0, kind);
    if (hasBeam(light, kind)) packet.term = mul(packet.term, beamLanes(this, light, kind));
    assert(i32x4.all_true(f32x4.ge(packet.term, splat(0))), 'geometry terms are numbers, and not negative');
  }
}

/**
 * `geometryTerm` for four rows, spot cones and glossy lobes aside. For a cluster, `spread` is the mean squared distance of
 * its lights from `position`, whose spare lane holds the squared clamping distance.
 */
// @inline
export function geometryLanes(quad: Quad, position: v128, normal: v128, spread: f32, kind: LightKind): v128 {
  if (isDistant(kind)) {
    return positive(
      dotLanes(quad.normalX, quad.normalY, quad.normalZ, splatX(position), splatY(position), splatZ(position)),
    );
  }
  const dx = sub(splatX(position), quad.x);
  const dy = sub(splatY(position), quad.y);
  const dz = sub(splatZ(position), quad.z);
  const received = positive(dotLanes(quad.normalX, quad.normalY, quad.normalZ, dx, dy, dz));
  const squared = add(dotLanes(dx, dy, dz, dx, dy, dz), splat(spread + 1e-18));
  if (!isOriented(kind)) return div(received, mul(squared, f32x4.sqrt(squared)));
  const emitted = positive(neg(dotLanes(splatX(normal), splatY(normal), splatZ(normal), dx, dy, dz)));
  return div(mul(received, emitted), mul(squared, upper(squared, mul(splatW(position), quad.clampScale))));
}

/** What a spot cone or a glossy VPL's lobe multiplies `geometryLanes` by. */
function beamLanes(quad: Quad, light: Light, kind: LightKind): v128 {
  const dx = sub(quad.x, splatX(light.position));
  const dy = sub(quad.y, splatY(light.position));
  const dz = sub(quad.z, splatZ(light.position));
  const inverse = div(splat(1), f32x4.sqrt(add(dotLanes(dx, dy, dz, dx, dy, dz), splat(1e-18))));
  return beamOf(light, kind, mul(dx, inverse), mul(dy, inverse), mul(dz, inverse));
}

/** A colour for each of four rows. */
@unmanaged
export class QuadColour {
  red: v128;
  green: v128;
  blue: v128;

  @inline
  clear(): void {
    this.red = this.green = this.blue = zero();
  }

  /** Adds `colour` times each row's factor. */
  @inline
  addScaled(colour: v128, factors: v128): void {
    this.red = add(this.red, mul(splatX(colour), factors));
    this.green = add(this.green, mul(splatY(colour), factors));
    this.blue = add(this.blue, mul(splatZ(colour), factors));
  }

  @inline
  addWeighted(other: QuadColour, weight: v128): void {
    this.red = add(this.red, mul(other.red, weight));
    this.green = add(this.green, mul(other.green, weight));
    this.blue = add(this.blue, mul(other.blue, weight));
  }

  @inline
  get brightness(): v128 {
    return mul(add(add(this.red, this.green), this.blue), splat(1.0 / 3.0));
  }

  /** Adds what a light of this intensity gives along a traced packet. */
  @inline
  addTraced(intensity: v128, packet: Packet): void {
    this.red = add(this.red, mul(mul(splatX(intensity), packet.term), packet.red));
    this.green = add(this.green, mul(mul(splatY(intensity), packet.term), packet.green));
    this.blue = add(this.blue, mul(mul(splatZ(intensity), packet.term), packet.blue));
  }

  @inline
  lane(lane: i32): v128 {
    const values = changetype<Span<f32>>(this).from(lane);
    return vec3(values[0], values[4], values[8]);
  }
}

export function scratchColours(count: i32): Records<QuadColour> {
  const colours = scratchRecords<QuadColour>(count);
  for (let i = 0; i < count; i++) colours[i].clear();
  return colours;
}

/** The given rows as quads, in scratch memory. Spare lanes of the last quad receive nothing. */
export function loadQuads(rows: Records<Row>, order: Span<i32>, count: i32): Records<Quad> {
  const quads = scratchRecords<Quad>((count + 3) >> 2);
  for (let i = 0; i < count; i++) quads[i >> 2].setRow(i & 3, rows[order[i]]);
  for (let i = count; i & 3; i++) quads[i >> 2].setLane(i & 3, rows[order[count - 1]].position, zero(), 1);
  return quads;
}

/** The slice's row numbers by ascending phase, in scratch memory: any run of them is spread over the slice. */
export function sortByPhase(matrix: Matrix, slice: Slice): Span<i32> {
  const BUCKETS = 2048;
  const sorted = scratchSpan<i32>(slice.count);
  const starts = scratchSpan<i32>(BUCKETS + 1);
  starts.clear(BUCKETS + 1);
  for (let i = 0; i < slice.count; i++) starts[1 + (matrix.row(slice, i).phase >> 21)] += 1;
  for (let bucket = 1; bucket < BUCKETS; bucket++) starts[bucket] += starts[bucket - 1];
  for (let i = 0; i < slice.count; i++) {
    const bucket = matrix.row(slice, i).phase >> 21;
    sorted[starts[bucket]] = matrix.order[slice.first + i];
    starts[bucket] += 1;
  }
  return sorted;
}
