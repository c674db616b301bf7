import { least } from '../core/scalar';
import { countOtherRay, scene, stack } from '../core/thread';
import { HUGE, lower, max3, mul, splat, splatX, splatY, splatZ, upper, zero } from '../core/vector';
import { coverageAt } from '../shading/coverage';
import { hides } from './coincidence';
import { InstanceWalk } from './instance-walk';
import { ENTRY_BYTES, stackFartherChildren } from './lanes';
import { LEAF, leafTriangle, SEE_THROUGH } from './layout';
import { BOX_SLACK, Hit, loadSlack, ShearedRay, safeInverse, slab } from './ray';

// The start of the thread's stack memory holds the ray and one node's distances; entries follow.
const CANDIDATE: usize = 192;
const DISTANCES: usize = 208;
const ENTRIES: usize = 224;

/** A surface this far behind a hit, relative to the coordinates, may coincide with it: enough for 89° to the normal. */
const OVERSHOOT: f32 = 1e-4;

/** Returns how far the search must still go, given that it had to go to `farthest`. */
// @inline
function intersectLeaf(ray: ShearedRay, leaf: usize, lanes: i32, reach: f32, farthest: f32, hit: Hit): f32 {
  const candidate = changetype<Hit>(stack + CANDIDATE);
  for (; lanes !== 0; lanes &= lanes - 1) {
    const lane = ctz(lanes);
    const distance = ray.distanceTo(leaf, lane);
    if (!(distance > 0 && distance < farthest)) continue;
    const tag = leafTriangle(leaf, lane);
    ray.locate(lane, candidate);
    candidate.triangle = tag & ~SEE_THROUGH;
    if (tag & SEE_THROUGH && coverageAt(candidate) === 0) continue;
    if (candidate.triangle === hit.triangle) continue;
    const margin = OVERSHOOT * (distance + (max3(f32x4.abs(ray.origin)) + 1) / max3(f32x4.abs(ray.direction)));
    const isClose = hit.triangle >= 0 && distance + margin > hit.distance;
    if (isClose && !hides(candidate.triangle, distance, hit.triangle, hit.distance, ray.direction)) continue;
    farthest = least(reach, distance + margin);
    hit.distance = distance;
    hit.u = candidate.u;
    hit.v = candidate.v;
    hit.triangle = candidate.triangle;
  }
  return farthest;
}

function intersectInstances(ray: ShearedRay, reach: f32, farthest: f32, hit: Hit): void {
  const walk = InstanceWalk.start(ray.origin, ray.direction, scene.topLevel);
  for (let leaf = walk.next(farthest); leaf !== 0; leaf = walk.next(farthest)) {
    farthest = intersectLeaf(ray, leaf, ray.crossedLanes(leaf), reach, farthest, hit);
  }
}

/**
 * Finds the first surface within `reach` that is not cut away; of faces back to back, the one that faces the ray.
 * Distances count in lengths of `direction`.
 */
export function closestHit(origin: v128, direction: v128, reach: f32, hit: Hit): bool {
  countOtherRay();
  hit.distance = reach;
  hit.triangle = -1;
  const base = stack;
  const ray = changetype<ShearedRay>(base);
  ray.aim(origin, direction);
  const inverse = safeInverse(direction);
  const signs = usize(i32x4.bitmask(inverse));
  const nearX = (signs & 1) << 4;
  const nearY = 32 + ((signs & 2) << 3);
  const nearZ = 64 + ((signs & 4) << 2);
  const ox = splatX(origin);
  const oy = splatY(origin);
  const oz = splatZ(origin);
  const ix = splatX(inverse);
  const iy = splatY(inverse);
  const iz = splatZ(inverse);
  const slack = loadSlack();
  let limit = lower(splat(HUGE), splat(reach));
  let farthest = reach;
  let top = base + ENTRIES;
  let node = scene.root;

  while (true) {
    if (node & LEAF) {
      const lanes = ray.crossedLanes(node - LEAF);
      if (lanes !== 0) {
        farthest = intersectLeaf(ray, node - LEAF, lanes, reach, farthest, hit);
        limit = lower(splat(HUGE), splat(farthest));
      }
    } else {
      const near = upper(
        upper(slab(node + nearX, ox, ix), slab(node + nearY, oy, iy)),
        upper(slab(node + nearZ, oz, iz), zero()),
      );
      const far = lower(
        lower(slab(node + (nearX ^ 16), ox, ix), slab(node + (nearY ^ 16), oy, iy)),
        lower(slab(node + (nearZ ^ 16), oz, iz), limit),
      );
      const met = i32x4.bitmask(f32x4.le(near, mul(far, slack)));
      if (met !== 0) {
        node = stackFartherChildren(node, met, near, base + DISTANCES, top);
        top += usize(popcnt(met) - 1) * ENTRY_BYTES;
        continue;
      }
    }
    do {
      if (top === base + ENTRIES) {
        if (scene.topLevel !== 0) intersectInstances(ray, reach, farthest, hit);
        return hit.triangle >= 0;
      }
      top -= ENTRY_BYTES;
    } while (load<f32>(top, 4) > farthest * BOX_SLACK);
    node = load<usize>(top);
  }
}
