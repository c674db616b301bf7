import { countShadowRays, scene, stack } from '../core/thread';
import { HUGE, lower, max3, mul, splat, splatX, splatY, splatZ, upper, zero } from '../core/vector';
import { Passage, surfaceTransmittance } from '../shading/coverage';
import { addCrossing, beginCrossings, passCrossings } from './crossings';
import { InstanceWalk } from './instance-walk';
import { appendLanes } from './lanes';
import { CHILDREN, LEAF, leafLanes, leafTriangle, SEE_THROUGH } from './layout';
import { Hit, loadSlack, ShearedRay, safeInverse, slab } from './ray';

const CANDIDATE: usize = 192;
const LEAVES: usize = 224;
const NODES: usize = 256;
/** Leaves wait until their list has this many bytes. */
const LEAF_BATCH: usize = 12;
/** Past this the queue is used as a stack, which bounds its length. */
const QUEUE_END: usize = 4096;

/**
 * The leaf that blocked this thread's last shadow ray with an opaque triangle, or 0. Only ever a hint: a walk
 * may have put another placed leaf there since.
 */
let lastBlocker: usize = 0;

export function forgetBlocker(): void {
  lastBlocker = 0;
}

/** Whether the crossed triangles of one leaf stop the ray. Those that only dim it are added to its crossings. */
function blocks(ray: ShearedRay, leaf: usize, lanes: i32, reach: f32, passage: Passage): bool {
  for (; lanes !== 0; lanes &= lanes - 1) {
    const lane = ctz(lanes);
    const distance = ray.distanceTo(leaf, lane);
    if (!(distance > 0 && distance < reach)) continue;
    const tag = leafTriangle(leaf, lane);
    if (!(tag & SEE_THROUGH)) {
      lastBlocker = leaf;
      return true;
    }
    const hit = changetype<Hit>(stack + CANDIDATE);
    ray.locate(lane, hit);
    hit.distance = distance;
    hit.triangle = tag & ~SEE_THROUGH;
    const passed = surfaceTransmittance(hit, ray.direction, passage);
    if (max3(passed) === 0) return true;
    addCrossing(hit, ray.direction, passed);
  }
  return false;
}

function instancesBlock(ray: ShearedRay, reach: f32, passage: Passage): bool {
  const walk = InstanceWalk.start(ray.origin, ray.direction, scene.topLevel);
  for (let leaf = walk.next(reach); leaf !== 0; leaf = walk.next(reach)) {
    const lanes = ray.crossedLanes(leaf);
    if (lanes !== 0 && blocks(ray, leaf, lanes, reach, passage)) return true;
  }
  return false;
}

/** The share of each colour that gets from `origin` to `origin + reach·direction`. */
export function transmittance(origin: v128, direction: v128, reach: f32, passage: Passage): v128 {
  countShadowRays(1);
  const ray = changetype<ShearedRay>(stack);
  ray.aim(origin, direction);
  if (lastBlocker !== 0) {
    beginCrossings();
    const lanes = ray.crossedLanes(lastBlocker);
    if (lanes !== 0 && blocks(ray, lastBlocker, lanes, reach, passage)) return zero();
    lastBlocker = 0;
  }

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
  const limit = lower(splat(HUGE), splat(reach));
  const slack = loadSlack();
  const leaves = stack + LEAVES;
  let leavesEnd = leaves;
  let head = stack + NODES;
  let tail = head;
  const full = stack + QUEUE_END;
  let node = scene.root;
  beginCrossings();

  // Breadth first: no order helps to find any hit, and a queue needs no branch on the box tests.
  while (true) {
    const near = upper(
      upper(slab(node + nearX, ox, ix), slab(node + nearY, oy, iy)),
      upper(slab(node + nearZ, oz, iz), zero()),
    );
    const far = lower(
      lower(slab(node + (nearX ^ 16), ox, ix), slab(node + (nearY ^ 16), oy, iy)),
      lower(slab(node + (nearZ ^ 16), oz, iz), limit),
    );
    const met = i32x4.bitmask(f32x4.le(near, mul(far, slack)));
    const children = v128.load(node, CHILDREN);
    const isLeaf = leafLanes(children);
    tail = appendLanes(tail, children, met & ~isLeaf);
    leavesEnd = appendLanes(leavesEnd, children, met & isLeaf);
    if (head === tail || leavesEnd - leaves >= LEAF_BATCH) {
      for (let at = leaves; at < leavesEnd; at += 4) {
        const leaf = load<usize>(at) - LEAF;
        const lanes = ray.crossedLanes(leaf);
        if (lanes !== 0 && blocks(ray, leaf, lanes, reach, passage)) return zero();
      }
      if (head === tail) return scene.topLevel !== 0 && instancesBlock(ray, reach, passage) ? zero() : passCrossings();
      leavesEnd = leaves;
    }
    if (tail < full) {
      node = load<usize>(head);
      head += 4;
    } else {
      tail -= 4;
      node = load<usize>(tail);
    }
  }
}
