// Shadow rays of one column of a slice: they start close together and end close together.
import { copyRecord, isSet, none, Records, Span } from '../core/arrays';
import {
  countShadowRays,
  releaseScratch,
  scene,
  scratchMark,
  scratchRecord,
  scratchRecords,
  scratchSpan,
} from '../core/thread';
import { HUGE, splat, sub, vec3, xOf, yOf, zero, zOf } from '../core/vector';
import { ANY_ORIENTED, reachOf } from '../lights/light';
import { Passage } from '../shading/coverage';
import { transmittance } from './any-hit';
import { MAX_DEPTH } from './layout';
import { logBundle } from './log';
import { Packet } from './packet';
import { RayQuad } from './ray-quad';
import { MAX_BOXES, Shaft } from './shaft';
import { crossInstances, crossLeaves, descend, LIST_BYTES, pairWithBoxes, UNRESOLVED, WAVE } from './stream';

export { Packet };

/** The packets that are traced together: their rays stay in the first-level cache. */
const GROUP = 32;

// @inline
function reachFor(distant: bool): f32 {
  return distant ? HUGE : reachOf(ANY_ORIENTED);
}

/** Traces one ray of a packet on its own. */
export function traceLane(packet: Packet, index: i32, distant: bool): void {
  const lane = changetype<Span<f32>>(packet).from(index);
  const origin = vec3(lane[4], lane[8], lane[12]);
  const direction = distant ? packet.target : sub(packet.target, origin);
  const light = transmittance(origin, direction, reachFor(distant), Passage.AllGlass);
  lane[20] = xOf(light);
  lane[24] = yOf(light);
  lane[28] = zOf(light);
}

/** `lists` has room for a list of leaves, and for one of nodes at each level. */
function traceQuads(shaft: Shaft, quads: Records<RayQuad>, count: i32, lists: usize): void {
  // The leaves come first: they hold the large triangles, which block most rays.
  for (let i = 0; i < count && shaft.leafBoxes !== shaft.leafBoxesEnd; ) {
    let end = lists;
    do end = pairWithBoxes(quads[i++], shaft.leafBoxes, shaft.leafBoxesEnd, end);
    while (i < count && end - lists < 2 * WAVE);
    crossLeaves(lists, end);
  }
  const nodes = lists + LIST_BYTES;
  for (let i = 0; i < count && shaft.nodeBoxes !== shaft.nodeBoxesEnd; ) {
    let end = nodes;
    do end = pairWithBoxes(quads[i++], shaft.nodeBoxes, shaft.nodeBoxesEnd, end);
    while (i < count && end - nodes < 2 * WAVE);
    descend(nodes, end, lists);
  }
}

function traceInstances(shaft: Shaft, quads: Records<RayQuad>, count: i32, list: usize): void {
  for (let i = 0; i < count; i++) {
    crossInstances(list, pairWithBoxes(quads[i], shaft.leafBoxes, shaft.leafBoxesEnd, list));
    crossInstances(list, pairWithBoxes(quads[i], shaft.nodeBoxes, shaft.nodeBoxesEnd, list));
  }
}

// @inline
function finishPacket(packet: Packet, quad: RayQuad, distant: bool): void {
  const open = f32x4.gt(quad.reach, zero());
  packet.red = v128.and(packet.red, open);
  packet.green = v128.and(packet.green, open);
  packet.blue = v128.and(packet.blue, open);
  for (let lanes = i32x4.bitmask(f32x4.eq(packet.red, splat(UNRESOLVED))); lanes !== 0; lanes &= lanes - 1) {
    traceLane(packet, ctz(lanes), distant);
    countShadowRays(-1);
  }
}

// @inline
function scratchBoxes(count: i32): usize {
  return changetype<usize>(scratchSpan<usize>(count));
}

// @inline
function collectBoxes(shaft: Shaft, root: usize): void {
  shaft.leafBoxes = scratchBoxes(MAX_BOXES);
  shaft.nodeBoxes = scratchBoxes(MAX_BOXES);
  shaft.collect(root);
}

/** Gives what `transmittance` with `Passage.AllGlass` gives for each ray. */
export function traceBundle(packets: Records<Packet>, count: i32, distant: bool): void {
  logBundle(packets, count, distant);
  let rays = 0;
  for (let i = 0; i < count; i++) {
    const traced = f32x4.gt(packets[i].term, zero());
    packets[i].red = packets[i].green = packets[i].blue = v128.and(traced, splat(1));
    rays += popcnt(i32x4.bitmask(traced));
  }
  if (rays === 0) return;
  countShadowRays(rays);

  const mark = scratchMark();
  const reach = reachFor(distant);
  const shaft = scratchRecord<Shaft>();
  shaft.queue = scratchBoxes(3 * MAX_BOXES + 4);
  shaft.enclose(packets, count, distant, reach);
  collectBoxes(shaft, scene.root);
  let topShaft = none<Shaft>();
  if (scene.topLevel !== 0) {
    topShaft = scratchRecord<Shaft>();
    copyRecord(topShaft, shaft);
    collectBoxes(topShaft, scene.topLevel);
    if (topShaft.isClear) topShaft = none<Shaft>();
  }
  if (!shaft.isClear || isSet(topShaft)) {
    const quads = scratchRecords<RayQuad>(GROUP);
    const lists = changetype<usize>(scratchSpan<u8>((MAX_DEPTH + 2) * i32(LIST_BYTES)));
    for (let first = 0; first < count; first += GROUP) {
      const group = packets.from(first);
      const size = min(GROUP, count - first);
      for (let i = 0; i < size; i++) quads[i].aim(group[i], distant, reach);
      traceQuads(shaft, quads, size, lists);
      if (isSet(topShaft)) traceInstances(topShaft, quads, size, lists);
      for (let i = 0; i < size; i++) finishPacket(group[i], quads[i], distant);
    }
  }
  releaseScratch(mark);
}
