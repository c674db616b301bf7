// Upper bounds on the geometry term between a cluster of lights and a receiver (Walter et al. 2005).
import { greatest, safeSqrt } from '../core/scalar';
import {
  add,
  cross,
  dot,
  lengthSquared,
  neg,
  positive,
  scale,
  sub,
  tangentOf,
  upper,
  withW,
  wOf,
} from '../core/vector';
import { isDistant, isOriented } from './light';
import { LightNode } from './tree';

/** The largest cosine between `axis` and a vector in a box, from the box's extent in a frame about the axis. */
// @inline
function maxCosine(axis: v128, centre: v128, radii: v128): f32 {
  const tangent = tangentOf(axis);
  const bitangent = cross(axis, tangent);
  const z = dot(axis, centre) + dot(f32x4.abs(axis), radii);
  const x = abs<f32>(dot(tangent, centre));
  const y = abs<f32>(dot(bitangent, centre));
  const xRadius = dot(f32x4.abs(tangent), radii);
  const yRadius = dot(f32x4.abs(bitangent), radii);
  // In front of the plane the nearest corner has the largest cosine, and behind it the farthest.
  const dx = z > 0 ? greatest(0, x - xRadius) : x + xRadius;
  const dy = z > 0 ? greatest(0, y - yRadius) : y + yRadius;
  return z / sqrt<f32>(dx * dx + dy * dy + z * z + 1e-36);
}

/** cos(max(0, θ − β)), or 0 if that is negative. */
// @inline
function widen(cosTheta: f32, cosBeta: f32): f32 {
  if (cosTheta >= cosBeta) return 1;
  return greatest(0, cosTheta * cosBeta + safeSqrt(1 - cosTheta * cosTheta) * safeSqrt(1 - cosBeta * cosBeta));
}

/**
 * Bounds the product of both cosines for receivers within `radii` of `position` along each axis,
 * whose normals are within acos(`cosSpread`) of `normal`.
 */
export function cosineBound(node: LightNode, position: v128, radii: v128, normal: v128, cosSpread: f32): f32 {
  let centre = withW(scale(add(node.low, node.high), 0.5), 0);
  let reach = withW(scale(sub(node.high, node.low), 0.5001), 0);
  if (!isDistant(node.kind)) {
    centre = sub(centre, withW(position, 0));
    reach = add(reach, radii);
  }
  const received = widen(maxCosine(withW(normal, 0), centre, reach), cosSpread);
  if (received === 0 || !isOriented(node.kind)) return received;
  return received * widen(maxCosine(withW(node.axis, 0), neg(centre), reach), wOf(node.high));
}

/** Bounds `geometryTerm` for every light of the cluster and every such receiver. */
export function geometryBound(node: LightNode, position: v128, radii: v128, normal: v128, cosSpread: f32): f32 {
  const cosines = cosineBound(node, position, radii, normal, cosSpread);
  if (isDistant(node.kind)) return cosines;
  const gap = positive(sub(upper(sub(node.low, position), sub(position, node.high)), radii));
  return cosines / greatest(lengthSquared(gap) + 1e-18, wOf(node.low));
}
