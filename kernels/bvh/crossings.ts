// The see-through surfaces that one shadow ray has crossed, in any order. Each counts once, however many of its
// triangles the ray meets there.
import { Records } from '../core/arrays';
import { scene, stack } from '../core/thread';
import { addScaled, dot, length, mul, positive, splat, zero } from '../core/vector';
import { coverageAt, decay } from '../shading/coverage';
import { Material } from '../shading/material';
import { coincidenceSlack, frontPlane } from './coincidence';
import { Hit } from './ray';

@unmanaged
class Crossing {
  passed: v128;
  distance: f32;
  slack: f32;
  front: i32;
  solid: i32;
}

/** In the thread's stack memory, after the longest queue of nodes. */
const LIST: usize = 6144;
/** Those past so many are not compared with each other. */
const MAX_CROSSINGS = 64;

let count = 0;
let unlisted: v128 = i32x4(0, 0, 0, 0);
/** Leaving a solid adds σ·t, and entering one takes it away. */
let opticalDepth: v128 = i32x4(0, 0, 0, 0);

// @inline
function list(): Records<Crossing> {
  return changetype<Records<Crossing>>(stack + LIST);
}

// @inline
export function beginCrossings(): void {
  count = 0;
}

/** A hole in a cut-out is no surface. A solid may pass all light at its surface, and still absorb within. */
// @inline
export function isCutAway(material: Material, passed: v128): bool {
  return !material.isSolid && (i32x4.bitmask(f32x4.lt(passed, splat(1))) & 7) === 0;
}

/** Notes that a triangle lets this share of the light pass. */
export function addCrossing(hit: Hit, direction: v128, passed: v128): void {
  const instance = scene.instanceOf(hit.triangle);
  if (isCutAway(instance.material, passed)) return;
  if (count === 0) {
    unlisted = splat(1);
    opticalDepth = zero();
  }
  const plane = frontPlane(instance, hit.triangle);
  const slack = coincidenceSlack(plane, direction, hit.distance);
  const front = i32(dot(plane, direction) < 0);
  const solid = i32(instance.material.isSolid);
  for (let i = 0; i < count; i++) {
    const known = list()[i];
    if (abs<f32>(known.distance - hit.distance) > min(slack, known.slack) || known.solid !== solid) continue;
    // The ray leaves one solid and enters the next.
    if (solid && known.front !== front) continue;
    if (front > known.front) {
      known.passed = passed;
      known.front = front;
    }
    return;
  }
  if (solid && !instance.material.dome && coverageAt(hit) > 0) {
    const way = hit.distance * length(direction);
    opticalDepth = addScaled(opticalDepth, instance.material.absorption, front ? -way : way);
  }
  if (count === MAX_CROSSINGS) {
    unlisted = mul(unlisted, passed);
    return;
  }
  const crossing = list()[count++];
  crossing.passed = passed;
  crossing.distance = hit.distance;
  crossing.slack = slack;
  crossing.front = front;
  crossing.solid = solid;
}

/** The share of each colour that gets through all of them. */
export function passCrossings(): v128 {
  if (count === 0) return splat(1);
  let light = unlisted;
  for (let i = 0; i < count; i++) light = mul(light, list()[i].passed);
  return v128.any_true(opticalDepth) ? mul(light, decay(positive(opticalDepth))) : light;
}
