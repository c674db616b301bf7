// The choice between two clusters of lights, by brightness times the bound on both cosines over the squared distance.
// The four bounds, of each cluster at the receiver and at the lights, are the four lanes.
import { greatest, least } from '../core/scalar';
import { highHalves, lowHalves, spares, sums3 } from '../core/transpose';
import {
  add,
  div,
  dotLanes,
  lengthSquared,
  mul,
  neg,
  positive,
  scale,
  splat,
  splatX,
  splatY,
  splatZ,
  sub,
  upper,
  wOf,
  xOf,
  yOf,
  zero,
} from '../core/vector';
import { cosineBound } from './bounds';
import { Vertex } from './direct';
import { isOriented } from './light';
import { LightNode } from './tree';

/** From so many of its radii away, the lights of a flat cluster differ in little but brightness. */
const FAR_RADII: f32 = 6;
const FLAT_CONE: f32 = 0.95;

// @inline
function frontTwice(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 0, 1, 0, 1);
}

// @inline
function backTwice(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 2, 3, 2, 3);
}

/** Half a box's extent along four axes. */
// @inline
function extents(x: v128, y: v128, z: v128, rx: v128, ry: v128, rz: v128): v128 {
  return dotLanes(f32x4.abs(x), f32x4.abs(y), f32x4.abs(z), rx, ry, rz);
}

/** `maxCosine` of bounds.ts. */
// @inline
function maxCosines(first: LightNode, second: LightNode, from: Vertex): v128 {
  const centreA = sub(scale(add(first.low, first.high), 0.5), from.position);
  const centreB = sub(scale(add(second.low, second.high), 0.5), from.position);
  const back = f32x4(0, 0, -0.0, -0.0);
  const cx = v128.xor(frontTwice(lowHalves(centreA, centreB)), back);
  const cy = v128.xor(backTwice(lowHalves(centreA, centreB)), back);
  const cz = v128.xor(frontTwice(highHalves(centreA, centreB)), back);
  const radiiA = scale(sub(first.high, first.low), 0.5001);
  const radiiB = scale(sub(second.high, second.low), 0.5001);
  const rx = frontTwice(lowHalves(radiiA, radiiB));
  const ry = backTwice(lowHalves(radiiA, radiiB));
  const rz = frontTwice(highHalves(radiiA, radiiB));
  const ax = v128.shuffle<f32>(splatX(from.normal), lowHalves(first.axis, second.axis), 0, 1, 4, 5);
  const ay = v128.shuffle<f32>(splatY(from.normal), lowHalves(first.axis, second.axis), 0, 1, 6, 7);
  const az = v128.shuffle<f32>(splatZ(from.normal), highHalves(first.axis, second.axis), 0, 1, 4, 5);

  // `tangentOf` each axis, and their cross product.
  const sign = v128.or(v128.and(az, splat(-0.0)), splat(1));
  const slope = div(ax, add(sign, az));
  const tx = sub(splat(1), mul(mul(sign, ax), slope));
  const ty = neg(mul(mul(sign, ay), slope));
  const tz = neg(mul(sign, ax));
  const bx = sub(mul(ay, tz), mul(az, ty));
  const by = sub(mul(az, tx), mul(ax, tz));
  const bz = sub(mul(ax, ty), mul(ay, tx));

  const z = add(dotLanes(ax, ay, az, cx, cy, cz), extents(ax, ay, az, rx, ry, rz));
  // In front of the plane the nearest corner has the largest cosine, and behind it the farthest.
  const inward = v128.and(f32x4.gt(z, zero()), splat(-0.0));
  const x = positive(
    add(f32x4.abs(dotLanes(tx, ty, tz, cx, cy, cz)), v128.xor(extents(tx, ty, tz, rx, ry, rz), inward)),
  );
  const y = positive(
    add(f32x4.abs(dotLanes(bx, by, bz, cx, cy, cz)), v128.xor(extents(bx, by, bz, rx, ry, rz), inward)),
  );
  return div(z, f32x4.sqrt(add(dotLanes(x, y, z, x, y, z), splat(1e-36))));
}

// @inline
function sinesOf(cosines: v128): v128 {
  return f32x4.sqrt(positive(sub(splat(1), mul(cosines, cosines))));
}

/** The cosine of a cluster's cone. One that shines all around gets a cone that holds every direction. */
// @inline
function coneOf(node: LightNode): v128 {
  return isOriented(node.kind) ? node.high : splat(-2);
}

/** The probability of taking `first` rather than `second`. Neither may be distant. */
export function branchPmf(first: LightNode, second: LightNode, from: Vertex): f32 {
  const cosines = maxCosines(first, second, from);
  const cones = spares(from.normal, from.normal, coneOf(first), coneOf(second));
  const widened = positive(add(mul(cosines, cones), mul(sinesOf(cosines), sinesOf(cones))));
  const bounds = v128.bitselect(widened, splat(1), f32x4.lt(cosines, cones));
  const toA = sub(first.centroid, from.position);
  const toB = sub(second.centroid, from.position);
  const spreads = add(backTwice(highHalves(first.centroid, second.centroid)), splat(1e-18));
  const squared = upper(sums3(mul(toA, toA), mul(toB, toB), mul(toA, toA), mul(toB, toB)), spreads);
  const brightness = backTwice(highHalves(first.intensity, second.intensity));
  const weights = div(mul(brightness, mul(frontTwice(bounds), backTwice(bounds))), squared);
  assert(
    isImportance(xOf(weights), first, from) && isImportance(yOf(weights), second, from),
    'the lanes match the plain bound',
  );
  return xOf(weights) > 0 ? xOf(weights) / (xOf(weights) + yOf(weights)) : 0;
}

/** The probability of a cluster's left child. */
// @inline
export function leftPmf(node: LightNode, from: Vertex): f32 {
  const isFar = lengthSquared(sub(node.centroid, from.position)) > wOf(node.centroid) * FAR_RADII * FAR_RADII;
  if (isFar && (!isOriented(node.kind) || wOf(node.high) > FLAT_CONE))
    return least(1, node.left.brightness / node.brightness);
  return branchPmf(node.left, node.right, from);
}

/** The same weight the slow way, for the checked build. */
function isImportance(weight: f32, node: LightNode, from: Vertex): bool {
  const cosines = cosineBound(node, from.position, zero(), from.normal, wOf(from.normal));
  const squared = greatest(lengthSquared(sub(node.centroid, from.position)), wOf(node.centroid) + 1e-18);
  return abs<f32>((weight * squared) / node.brightness - cosines) < 1e-3;
}
