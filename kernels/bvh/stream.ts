// Takes many shadow rays down the tree together, a level at a time. Work is lists of (node, ray) pairs, and the loops
// over them have no branch that depends on a test, so the processor overlaps many pairs and their cache misses.
import { scene, stack } from '../core/thread';
import { max3, xOf, yOf, zOf } from '../core/vector';
import { Passage, surfaceTransmittance } from '../shading/coverage';
import { coincidenceSlack, frontPlane } from './coincidence';
import { isCutAway } from './crossings';
import { InstanceWalk } from './instance-walk';
import { appendLanes, laneAddresses } from './lanes';
import { CHILDREN, LEAF, leafLanes, leafTriangle, SEE_THROUGH } from './layout';
import { Hit, loadSlack, ShearedRay } from './ray';
import { overlaps, QuadRay, RayQuad } from './ray-quad';

/** A list of pairs is up to four waves of addresses, with their rays this many bytes further on. */
const RAYS: usize = 2112;
export const LIST_BYTES: usize = 2 * RAYS;
/** The bytes of a list that are taken down at once. They make at most four times as many. */
export const WAVE: usize = 512;

/** Marks a ray whose light `transmittance` has to find. */
export const UNRESOLVED: f32 = -1;

// @inline
function rayAt(pair: usize): QuadRay {
  return load<QuadRay>(pair, RAYS);
}

/** Pairs the four rays with the contents of each box that they meet. Returns the list's new end. */
// @inline
export function pairWithBoxes(rays: RayQuad, boxes: usize, boxesEnd: usize, end: usize): usize {
  const slack = loadSlack();
  const lanes = laneAddresses(changetype<usize>(rays));
  const ox = rays.originX;
  const oy = rays.originY;
  const oz = rays.originZ;
  const ix = rays.inverseX;
  const iy = rays.inverseY;
  const iz = rays.inverseZ;
  const reach = rays.reach;
  for (; boxes < boxesEnd; boxes += 4) {
    const box = load<usize>(boxes);
    const met = overlaps(
      v128.load32_splat(box),
      v128.load32_splat(box, 16),
      v128.load32_splat(box, 32),
      v128.load32_splat(box, 48),
      v128.load32_splat(box, 64),
      v128.load32_splat(box, 80),
      ox,
      oy,
      oz,
      ix,
      iy,
      iz,
      reach,
      slack,
    );
    v128.store(end, v128.load32_splat(box, CHILDREN));
    end = appendLanes(end + RAYS, lanes, met) - RAYS;
  }
  return end;
}

/** Dims a ray by a see-through triangle that it crosses. */
function passTriangle(ray: QuadRay, leaf: usize, lane: i32, distance: f32): void {
  const light = ray.light;
  const hit = changetype<Hit>(stack + offsetof<ShearedRay>());
  hit.triangle = leafTriangle(leaf, lane) & ~SEE_THROUGH;
  // Absorption is summed along one ray at a time.
  const instance = scene.instanceOf(hit.triangle);
  const material = instance.material;
  if (!material.thin && max3(material.absorption) > 0) light[0] = UNRESOLVED;
  if (light[0] === UNRESOLVED) return;
  const sheared = changetype<ShearedRay>(stack);
  sheared.aim(ray.origin, ray.direction);
  sheared.crossedLanes(leaf);
  sheared.locate(lane, hit);
  hit.distance = distance;
  const passed = surfaceTransmittance(hit, sheared.direction, Passage.AllGlass);
  if (isCutAway(material, passed)) return;
  if (max3(passed) > 0) {
    const slack = coincidenceSlack(frontPlane(instance, hit.triangle), sheared.direction, distance);
    if (!ray.crossesAnew(distance, slack)) {
      light[0] = UNRESOLVED;
      return;
    }
  }
  light[0] *= xOf(passed);
  light[4] *= yOf(passed);
  light[8] *= zOf(passed);
  ray.blockIf(max3(passed) === 0);
}

/** Blocks or dims a ray by the triangles in `lanes`, of which there must be some. */
// @inline
function passLeaf(ray: QuadRay, leaf: usize, lanes: i32): void {
  do {
    const lane = ctz(lanes);
    const distance = ray.distanceTo(leaf, lane);
    const within = i32(distance > 0) & i32(distance < ray.reach);
    if (!(leafTriangle(leaf, lane) & SEE_THROUGH)) ray.blockIf(within !== 0);
    else if (within) passTriangle(ray, leaf, lane, distance);
    lanes &= lanes - 1;
  } while (lanes !== 0);
}

/** Blocks or dims the rays of a list of (leaf, ray) pairs. The list is used up. */
export function crossLeaves(list: usize, end: usize): void {
  let crossed = list;
  for (let pair = list; pair < end; pair += 4) {
    const leaf = load<usize>(pair) - LEAF;
    const ray = rayAt(pair);
    const lanes = ray.crossedLanes(leaf);
    // Leaves are aligned, which leaves room for the lanes.
    store<usize>(crossed, leaf | usize(lanes));
    store<QuadRay>(crossed, ray, RAYS);
    crossed += usize(lanes !== 0) << 2;
  }
  for (let pair = list; pair < crossed; pair += 4) passLeaf(rayAt(pair), load<usize>(pair) & ~15, load<i32>(pair) & 15);
}

/** Resolves a list of (child of the top level, ray) pairs, one by one: each ray has a space of its own in each mesh. */
export function crossInstances(list: usize, end: usize): void {
  for (let pair = list; pair < end; pair += 4) {
    const ray = rayAt(pair);
    const walk = InstanceWalk.start(ray.origin, ray.direction, load<usize>(pair));
    while (ray.reach > 0) {
      const leaf = walk.next(ray.reach);
      if (leaf === 0) break;
      const lanes = ray.crossedLanes(leaf);
      if (lanes !== 0) passLeaf(ray, leaf, lanes);
    }
  }
}

/** Resolves a list of (node, ray) pairs. `leaves` is a free list, and one for each deeper level follows `list`. */
export function descend(list: usize, end: usize, leaves: usize): void {
  const below = list + LIST_BYTES;
  for (let pair = list; pair < end; ) {
    const slack = loadSlack();
    let belowEnd = below;
    let leavesEnd = leaves;
    for (const waveEnd = min(end, pair + WAVE); pair < waveEnd; pair += 4) {
      const node = load<usize>(pair);
      const met = rayAt(pair).metLanes(node, slack);
      const children = v128.load(node, CHILDREN);
      const isLeaf = leafLanes(children);
      const ray = v128.load32_splat(pair, RAYS);
      v128.store(belowEnd, ray, RAYS);
      v128.store(leavesEnd, ray, RAYS);
      belowEnd = appendLanes(belowEnd, children, met & ~isLeaf);
      leavesEnd = appendLanes(leavesEnd, children, met & isLeaf);
    }
    if (leavesEnd !== leaves) crossLeaves(leaves, leavesEnd);
    if (belowEnd !== below) descend(below, belowEnd, leaves);
  }
}
