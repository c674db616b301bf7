// GGX whose α is `along` in the direction of a tangent, and `across` at right angles to it.
import { greatest, square } from '../core/scalar';
import { add, combine, cross, dot, length, mul, normalize, PI, vec3, xOf, yOf, zOf } from '../core/vector';
import { aroundAxis } from '../core/warps';
import { MIN_COSINE } from './microfacet';

// @inline
function toLocal(normal: v128, tangent: v128, direction: v128): v128 {
  return vec3(dot(direction, tangent), dot(direction, cross(normal, tangent)), dot(direction, normal));
}

/** |cos θ|·(1 + 2Λ) of a local direction. */
// @inline
function stretched(local: v128, along: f32, across: f32): f32 {
  return length(mul(local, vec3(along, across, 1)));
}

/** G₂/G₁(`outgoing`), for `incoming` on either side. */
export function stretchedShadowing(
  normal: v128,
  tangent: v128,
  outgoing: v128,
  incoming: v128,
  along: f32,
  across: f32,
): f32 {
  const cosOut = greatest(MIN_COSINE, dot(normal, outgoing));
  const cosIn = abs<f32>(dot(normal, incoming));
  const stretchedOut = stretched(toLocal(normal, tangent, outgoing), along, across);
  const stretchedIn = stretched(toLocal(normal, tangent, incoming), along, across);
  return (cosIn * (cosOut + stretchedOut)) / (cosIn * stretchedOut + cosOut * stretchedIn);
}

/** The pdf of the mirror image of `outgoing` in a visible facet. */
export function stretchedPdf(normal: v128, tangent: v128, outgoing: v128, half: v128, along: f32, across: f32): f32 {
  const local = toLocal(normal, tangent, half);
  const spread = square(xOf(local) / along) + square(yOf(local) / across) + square(zOf(local));
  const cosOut = greatest(MIN_COSINE, dot(normal, outgoing));
  const projected = cosOut + stretched(toLocal(normal, tangent, outgoing), along, across);
  return f32(0.5) / (PI * along * across * square(spread) * projected);
}

/** As `sampleVisibleNormal`. */
export function sampleStretchedNormal(
  normal: v128,
  tangent: v128,
  outgoing: v128,
  along: f32,
  across: f32,
  u: f32,
  v: f32,
): v128 {
  const stretch = vec3(along, across, 1);
  const view = normalize(mul(toLocal(normal, tangent, outgoing), stretch));
  const half = mul(add(aroundAxis(vec3(0, 0, 1), (1 - u) * (1 + zOf(view)) - zOf(view), v), view), stretch);
  const raised = vec3(xOf(half), yOf(half), greatest(1e-7, zOf(half)));
  return normalize(combine(tangent, cross(normal, tangent), normal, raised));
}
