// Takes a ray through the top level and the meshes below it. Boxes are tested in a mesh's own space, but triangles are
// moved into render space. The triangle test then sees the corners that shading sees, whatever the transform.
import { isSet, none } from '../core/arrays';
import { stack } from '../core/thread';
import {
  add,
  combine,
  dotLanes,
  HUGE,
  lower,
  max3,
  mul,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  upper,
  zero,
} from '../core/vector';
import { Placement } from '../geometry/placement';
import { ENTRY_BYTES, stackFartherChildren } from './lanes';
import { BvhLeaf, LEAF } from './layout';
import { BOX_SLACK, loadSlack, safeInverse, slab } from './ray';

/**
 * Covers the relative rounding of a ray's way into a mesh's space, of a corner's way out of it and of the triangle
 * test: some fifteen roundings of 2⁻²⁴ each.
 */
export const PLACEMENT_ERROR: f32 = 1.5e-6;

// The second half of the thread's stack memory, which no other traversal reaches.
const PLACED_LEAF: usize = 8192;
const WALK: usize = 8384;
const DISTANCES: usize = 8496;
const ENTRIES: usize = 8512;

/** Writes a mesh's leaf as it would be had the instance been flattened. */
// @inline
function placeLeaf(placement: Placement, source: usize, target: usize): void {
  const columns = changetype<usize>(placement);
  for (let axis: usize = 0; axis < 3; axis++) {
    const row = columns + 4 * axis;
    const x = v128.load32_splat(row, offsetof<Placement>('axisX'));
    const y = v128.load32_splat(row, offsetof<Placement>('axisY'));
    const z = v128.load32_splat(row, offsetof<Placement>('axisZ'));
    const offset = v128.load32_splat(row, offsetof<Placement>('offset'));
    v128.store(target + 16 * axis, add(dotCorners(x, y, z, source), offset));
    v128.store(target + 16 * axis, add(dotCorners(x, y, z, source + 48), offset), 48);
    v128.store(target + 16 * axis, add(dotCorners(x, y, z, source + 96), offset), 96);
  }
  const tags = i32x4.add(changetype<BvhLeaf>(source).triangles, i32x4.splat(placement.firstTag));
  changetype<BvhLeaf>(target).triangles = tags;
}

// @inline
function dotCorners(x: v128, y: v128, z: v128, corners: usize): v128 {
  return dotLanes(x, y, z, v128.load(corners), v128.load(corners, 16), v128.load(corners, 32));
}

/** Hands out the leaves whose boxes a ray meets, roughly nearest first. A thread has one walk at a time. */
@unmanaged
export class InstanceWalk {
  origin: v128;
  direction: v128;
  // The ray in the space that it is in. Moving the origin both ways widens every box by the rounding.
  nearOrigin: v128;
  farOrigin: v128;
  inverse: v128;
  /** None at the top level. */
  placement: Placement;
  /** The entries of the current level lie between these. */
  floor: usize;
  top: usize;

  /** `child` is the root of the top level, or any child in it. */
  @inline
  static start(origin: v128, direction: v128, child: usize): InstanceWalk {
    const walk = changetype<InstanceWalk>(stack + WALK);
    walk.origin = origin;
    walk.direction = direction;
    walk.leave();
    walk.push(walk.floor, child);
    return walk;
  }

  /** The next leaf within `tMax`, in render space and good until the next call, or 0. */
  next(tMax: f32): usize {
    const limit = lower(splat(HUGE), splat(tMax));
    while (true) {
      const leaf = this.nextInLevel(limit, tMax * BOX_SLACK);
      if (!isSet(this.placement)) {
        if (leaf === 0) return 0;
        this.enter(changetype<Placement>(leaf - LEAF));
      } else if (leaf === 0) {
        this.leave();
      } else {
        placeLeaf(this.placement, leaf - LEAF, stack + PLACED_LEAF);
        return stack + PLACED_LEAF;
      }
    }
  }

  @inline
  private nextInLevel(limit: v128, farthest: f32): usize {
    const signs = usize(i32x4.bitmask(this.inverse));
    const nearX = (signs & 1) << 4;
    const nearY = 32 + ((signs & 2) << 3);
    const nearZ = 64 + ((signs & 4) << 2);
    const ix = splatX(this.inverse);
    const iy = splatY(this.inverse);
    const iz = splatZ(this.inverse);
    const nx = splatX(this.nearOrigin);
    const ny = splatY(this.nearOrigin);
    const nz = splatZ(this.nearOrigin);
    const fx = splatX(this.farOrigin);
    const fy = splatY(this.farOrigin);
    const fz = splatZ(this.farOrigin);
    const slack = loadSlack();
    const floor = this.floor;
    let top = this.top;
    let node: usize = 0;
    while (node === 0 && top !== floor) {
      top -= ENTRY_BYTES;
      if (load<f32>(top, 4) > farthest) continue;
      node = load<usize>(top);
      while (!(node & LEAF)) {
        const near = upper(
          upper(slab(node + nearX, nx, ix), slab(node + nearY, ny, iy)),
          upper(slab(node + nearZ, nz, iz), zero()),
        );
        const far = lower(
          lower(slab(node + (nearX ^ 16), fx, ix), slab(node + (nearY ^ 16), fy, iy)),
          lower(slab(node + (nearZ ^ 16), fz, iz), limit),
        );
        const met = i32x4.bitmask(f32x4.le(near, mul(far, slack)));
        if (met === 0) {
          node = 0;
          break;
        }
        node = stackFartherChildren(node, met, near, stack + DISTANCES, top);
        top += usize(popcnt(met) - 1) * ENTRY_BYTES;
      }
    }
    this.top = top;
    return node;
  }

  @inline
  private enter(placement: Placement): void {
    const away = sub(this.origin, placement.offset);
    const origin = placement.vectorToMesh(away);
    const inverse = safeInverse(placement.vectorToMesh(this.direction));
    const error = splat((max3(f32x4.abs(away)) + placement.magnitude) * PLACEMENT_ERROR);
    const margin = combine(
      f32x4.abs(placement.inverseX),
      f32x4.abs(placement.inverseY),
      f32x4.abs(placement.inverseZ),
      error,
    );
    const ahead = v128.or(margin, v128.and(inverse, splat(-0.0)));
    this.nearOrigin = add(origin, ahead);
    this.farOrigin = sub(origin, ahead);
    this.inverse = inverse;
    this.placement = placement;
    this.floor = this.top;
    this.push(this.top, placement.root);
  }

  @inline
  private leave(): void {
    this.nearOrigin = this.farOrigin = this.origin;
    this.inverse = safeInverse(this.direction);
    this.placement = none<Placement>();
    this.floor = stack + ENTRIES;
  }

  @inline
  private push(at: usize, child: usize): void {
    store<usize>(at, child);
    store<f32>(at, 0, 4);
    this.top = at + ENTRY_BYTES;
  }
}
