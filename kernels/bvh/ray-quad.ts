import { Span } from '../core/arrays';
import { div, lower, mul, splat, splatX, splatY, splatZ, sub, upper, vec3, zero } from '../core/vector';
import { laneAddresses } from './lanes';
import { Packet } from './packet';
import { safeInverse } from './ray';
import { crossTriangles, planeDistance } from './triangles';

/** A packet's rays, prepared for traversal. */
@unmanaged
export class RayQuad {
  originX: v128;
  originY: v128;
  originZ: v128;
  inverseX: v128;
  inverseY: v128;
  inverseZ: v128;
  /** Negative for a ray that is blocked or was never traced: it then meets no box. */
  reach: v128;
  directionX: v128;
  directionY: v128;
  directionZ: v128;
  // As in `ShearedRay`.
  shearX: v128;
  shearY: v128;
  axisX: v128;
  axisY: v128;
  axisZ: v128;
  /** The address of each ray's lane in its packet. */
  lanes: v128;
  /** For each ray, the distances at which it crossed its first four see-through triangles, or 0. */
  crossed0: v128;
  crossed1: v128;
  crossed2: v128;
  crossed3: v128;

  @inline
  aim(packet: Packet, distant: bool, reach: f32): void {
    const moves = i32x4.splat(i32(distant) - 1);
    const x = sub(splatX(packet.target), v128.and(packet.x, moves));
    const y = sub(splatY(packet.target), v128.and(packet.y, moves));
    const z = sub(splatZ(packet.target), v128.and(packet.z, moves));
    this.originX = packet.x;
    this.originY = packet.y;
    this.originZ = packet.z;
    this.directionX = x;
    this.directionY = y;
    this.directionZ = z;
    this.inverseX = safeInverse(x);
    this.inverseY = safeInverse(y);
    this.inverseZ = safeInverse(z);
    this.reach = v128.bitselect(splat(reach), splat(-1), f32x4.gt(packet.term, zero()));

    const isX = f32x4.ge(f32x4.abs(x), upper(f32x4.abs(y), f32x4.abs(z)));
    const isY = v128.andnot(f32x4.ge(f32x4.abs(y), f32x4.abs(z)), isX);
    const along = v128.bitselect(x, v128.bitselect(y, z, isY), isX);
    this.shearX = div(v128.bitselect(y, v128.bitselect(z, x, isY), isX), along);
    this.shearY = div(v128.bitselect(z, v128.bitselect(x, y, isY), isX), along);
    const isZ = v128.not(v128.or(isX, isY));
    this.axisX = axisOffsets(isX, isY);
    this.axisY = axisOffsets(isZ, isX);
    this.axisZ = axisOffsets(isY, isZ);
    this.lanes = laneAddresses(changetype<usize>(packet));
    this.crossed0 = this.crossed1 = this.crossed2 = this.crossed3 = zero();
  }
}

/** The byte offset of y where `isY` is set, of z where `isZ` is, and else of x. */
// @inline
function axisOffsets(isY: v128, isZ: v128): v128 {
  return v128.or(v128.and(isY, i32x4.splat(16)), v128.and(isZ, i32x4.splat(32)));
}

/** One ray of a `RayQuad`: the address of its lane. */
@unmanaged
export class QuadRay {
  @inline
  get address(): usize {
    return changetype<usize>(this);
  }

  @inline
  get reach(): f32 {
    return load<f32>(this.address, offsetof<RayQuad>('reach'));
  }

  @inline
  blockIf(blocked: bool): void {
    const bits = load<i32>(this.address, offsetof<RayQuad>('reach'));
    store<i32>(this.address, bits | (i32(blocked) << 31), offsetof<RayQuad>('reach'));
  }

  @inline
  get origin(): v128 {
    const values = changetype<Span<f32>>(this);
    return vec3(values[0], values[4], values[8]);
  }

  @inline
  get direction(): v128 {
    const values = changetype<Span<f32>>(this.address + offsetof<RayQuad>('directionX'));
    return vec3(values[0], values[4], values[8]);
  }

  /** Its share of red in its packet. Green and blue follow at 4 and 8. */
  @inline
  get light(): Span<f32> {
    return changetype<Span<f32>>(load<usize>(this.address, offsetof<RayQuad>('lanes')) + offsetof<Packet>('red'));
  }

  /** Notes a crossing, and says whether it is sure to be further than `slack` from all earlier ones. */
  crossesAnew(distance: f32, slack: f32): bool {
    const crossed = changetype<Span<f32>>(this.address + offsetof<RayQuad>('crossed0'));
    for (let i = 0; i < 16; i += 4) {
      if (crossed[i] === 0) {
        crossed[i] = distance;
        return true;
      }
      if (abs<f32>(crossed[i] - distance) <= slack) break;
    }
    return false;
  }

  /** A bit for each of the node's boxes that the ray meets. */
  @inline
  metLanes(node: usize, slack: v128): i32 {
    const ray = this.address;
    return overlaps(
      v128.load(node),
      v128.load(node, 16),
      v128.load(node, 32),
      v128.load(node, 48),
      v128.load(node, 64),
      v128.load(node, 80),
      v128.load32_splat(ray),
      v128.load32_splat(ray, 16),
      v128.load32_splat(ray, 32),
      v128.load32_splat(ray, 48),
      v128.load32_splat(ray, 64),
      v128.load32_splat(ray, 80),
      v128.load32_splat(ray, 96),
      slack,
    );
  }

  @inline
  crossedLanes(leaf: usize): i32 {
    const ray = this.address;
    const x = load<usize>(ray, offsetof<RayQuad>('axisX'));
    const y = load<usize>(ray, offsetof<RayQuad>('axisY'));
    const z = load<usize>(ray, offsetof<RayQuad>('axisZ'));
    return crossTriangles(
      leaf + x,
      leaf + y,
      leaf + z,
      v128.load32_splat(ray + x),
      v128.load32_splat(ray + y),
      v128.load32_splat(ray + z),
      v128.load32_splat(ray, offsetof<RayQuad>('shearX')),
      v128.load32_splat(ray, offsetof<RayQuad>('shearY')),
    );
  }

  @inline
  distanceTo(leaf: usize, lane: i32): f32 {
    const direction = changetype<Span<f32>>(this.address + offsetof<RayQuad>('directionX'));
    return planeDistance(leaf, lane, changetype<Span<f32>>(this), direction, 4);
  }
}

/** The slab test, lane by lane. */
// @inline
export function overlaps(
  lowX: v128,
  highX: v128,
  lowY: v128,
  highY: v128,
  lowZ: v128,
  highZ: v128,
  ox: v128,
  oy: v128,
  oz: v128,
  ix: v128,
  iy: v128,
  iz: v128,
  reach: v128,
  slack: v128,
): i32 {
  const x0 = mul(sub(lowX, ox), ix);
  const x1 = mul(sub(highX, ox), ix);
  const y0 = mul(sub(lowY, oy), iy);
  const y1 = mul(sub(highY, oy), iy);
  const z0 = mul(sub(lowZ, oz), iz);
  const z1 = mul(sub(highZ, oz), iz);
  const near = upper(upper(lower(x0, x1), lower(y0, y1)), upper(lower(z0, z1), zero()));
  const far = lower(lower(upper(x0, x1), upper(y0, y1)), lower(upper(z0, z1), reach));
  return i32x4.bitmask(f32x4.le(near, mul(far, slack)));
}
