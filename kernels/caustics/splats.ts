// Turns photons into irradiance. A few neighbouring photons make a splat, as wide as it takes to overlap a fixed
// number of others: a sample-point density estimate, which keeps their flux and is sharp only where they are dense.
import { Records } from '../core/arrays';
import { clamp, greatest, square } from '../core/scalar';
import {
  add,
  addScaled,
  lengthSquared,
  lower,
  normalize,
  positive,
  splat,
  sub,
  tagOf,
  upper,
  vec3,
  withTag,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { LightNode, LightTree } from '../lights/tree';

/** A node of a tree in preorder. Its leaves are the splats. */
@unmanaged
export class Splat {
  /** The tag is the number of the node after its subtree. */
  low: v128;
  /** A leaf's spare lane holds the flux of its typical photon, and another's 0. */
  high: v128;
  /** The spare lane holds the photons' mean squared distance from it. */
  centroid: v128;
  /** Back along the photons. The spare lane holds the squared radius. */
  direction: v128;
  /** With its brightness in the spare lane. */
  flux: v128;

  @inline
  get next(): i32 {
    return tagOf(this.low);
  }

  @inline
  get isLeaf(): bool {
    return wOf(this.high) > 0;
  }
}

@unmanaged
export class SplatJob {
  photons: LightTree;
  splats: Records<Splat>;
  count: i32;
  batch: i32;
  /** The most photons of a splat, and how many lie under it, weighted by 1 − d²/r². */
  merged: i32;
  overlap: f32;
  minRadius: f32;
  maxRadius: f32;
}

/** Nine bits for each axis. */
// @inline
export function packDirection(direction: v128): i32 {
  const steps = addScaled(splat(255.5), direction, 255);
  return i32(xOf(steps)) | (i32(yOf(steps)) << 9) | (i32(zOf(steps)) << 18);
}

// @inline
function unpackDirection(bits: i32): v128 {
  return vec3(f32((bits & 511) - 255), f32(((bits >> 9) & 511) - 255), f32((bits >> 18) - 255));
}

/** Photons are merged only if the squared length of their mean normal is this much. */
const FLAT: f32 = 0.9;

/** `guess` is a first squared radius. */
function listNode(job: SplatJob, node: LightNode, guess: f32): void {
  const index = job.count++;
  const target = job.splats[index];
  const spread = wOf(node.centroid);
  if (f32(node.count) >= job.overlap * 0.5) guess = (spread * 4 * job.overlap) / f32(node.count);
  target.centroid = node.centroid;
  target.flux = node.intensity;
  const compact = spread * 16 < square(job.maxRadius) && lengthSquared(node.meanNormal) > FLAT;
  if (node.isLeaf || (node.count <= job.merged && compact)) {
    let direction = zero();
    let typical: f32 = 0;
    for (let i = node.first; i < node.first + node.count; i++) {
      const photon = job.photons.lights[i];
      const share = wOf(photon.intensity) / node.brightness;
      direction = addScaled(direction, unpackDirection(tagOf(photon.normal)), share);
      typical += wOf(photon.intensity) * share;
    }
    target.direction = withW(normalize(direction), guess);
    target.high = withW(node.high, greatest(1e-37, typical));
  } else {
    target.high = withW(node.high, 0);
    listNode(job, node.left, guess);
    listNode(job, node.right, guess);
  }
  target.low = withTag(node.low, job.count);
}

export function listSplats(job: SplatJob, _item: i32): void {
  listNode(job, job.photons.roots[0], square(job.maxRadius));
}

/** The flux within a distance of `centre`, and the sum of that flux times its squared distance. */
function fluxAround(job: SplatJob, centre: v128, squared: f32): v128 {
  let flux: f32 = 0;
  let moment: f32 = 0;
  for (let i = 0; i < job.count; ) {
    const node = job.splats[i];
    const below = sub(withW(node.low, 0), centre);
    const above = sub(centre, node.high);
    if (lengthSquared(positive(upper(below, above))) < squared) {
      if (!node.isLeaf && lengthSquared(lower(below, above)) > squared) {
        i++;
        continue;
      }
      const distance = lengthSquared(sub(node.centroid, centre)) + wOf(node.centroid);
      if (distance < squared) {
        flux += wOf(node.flux);
        moment += wOf(node.flux) * distance;
      }
    }
    i = node.next;
  }
  return vec3(flux, moment, 0);
}

const MAX_STEPS = 8;

/** Newton's method on 1/r². A heavy photon needs more flux around it, and so spreads wider. */
export function sizeSplats(job: SplatJob, item: i32): void {
  const largest = square(job.maxRadius);
  for (let i = item * job.batch, end = min(i + job.batch, job.count); i < end; i++) {
    const node = job.splats[i];
    if (!node.isLeaf) continue;
    const smallest = min<f32>(largest, greatest(square(job.minRadius), wOf(node.centroid) * 4));
    const wanted = wOf(node.high) * job.overlap;
    let squared = clamp(wOf(node.direction), smallest, largest);
    for (let step = 0, last: f32 = 0; step < MAX_STEPS && abs<f32>(squared - last) > squared * 0.15; step++) {
      const around = fluxAround(job, node.centroid, squared);
      last = squared;
      squared = xOf(around) > wanted ? min<f32>(last * 4, yOf(around) / (xOf(around) - wanted)) : last * 4;
      squared = clamp(squared, smallest, largest);
    }
    node.direction = withW(node.direction, squared);
  }
}

/** A splat reaches the root of this many squared radii, to light the far side of a corner too. */
export const REACH: f32 = 1.5;

/** Makes the boxes hold all that their splats light. */
export function boundSplats(job: SplatJob, _item: i32): void {
  for (let i = job.count - 1; i >= 0; i--) {
    const node = job.splats[i];
    const reach = splat(sqrt<f32>(wOf(node.direction) * REACH));
    let low = sub(node.centroid, reach);
    let high = add(node.centroid, reach);
    if (!node.isLeaf) {
      const left = job.splats[i + 1];
      low = lower(left.low, job.splats[left.next].low);
      high = upper(left.high, job.splats[left.next].high);
    }
    node.low = withTag(low, node.next);
    node.high = withW(high, wOf(node.high));
  }
}
