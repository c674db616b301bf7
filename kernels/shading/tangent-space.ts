// Directions along a surface, and the maps that tilt its normal. Maps describe the front side; the back is its negative.
import { isSet, Span } from '../core/arrays';
import { greatest } from '../core/scalar';
import {
  add,
  addScaled,
  combine,
  cross,
  dot,
  lengthSquared,
  mul,
  neg,
  normalize,
  scale,
  splat,
  sub,
  tangentOf,
  vec3,
  withW,
  wOf,
  xOf,
  yOf,
  zero,
  zOf,
} from '../core/vector';
import { interpolate } from '../geometry/triangle';
import { cornerUv, uvSetOf } from './attributes';
import { Surface } from './surface';
import { readChannel, TextureMap } from './texture';

// @inline
function frontNormal(surface: Surface): v128 {
  return surface.front ? surface.smoothNormal : neg(surface.smoothNormal);
}

/** The step in space for a step in UV, at right angles to `normal`. The spare lane is negative if the UVs are mirrored. */
function alongUv(surface: Surface, uvs: Span<f32>, normal: v128, du: f32, dv: f32): v128 {
  if (!isSet(uvs)) return zero();
  const origin = cornerUv(surface.instance, uvs, surface.hit.triangle, 0);
  const b = sub(cornerUv(surface.instance, uvs, surface.hit.triangle, 1), origin);
  const c = sub(cornerUv(surface.instance, uvs, surface.hit.triangle, 2), origin);
  const determinant = xOf(b) * yOf(c) - yOf(b) * xOf(c);
  if (determinant === 0) return zero();
  const scaled = addScaled(scale(surface.edge1, du * yOf(c) - dv * xOf(c)), surface.edge2, dv * xOf(b) - du * yOf(b));
  const step = scale(scaled, 1 / determinant);
  // As v grows downward, an image that is not mirrored has a negative determinant.
  return withW(addScaled(step, normal, -dot(step, normal)), -determinant * surface.instance.handedness);
}

/** The mesh's own tangent, at right angles to `normal`. The spare lane has the sign of the bitangent. */
function vertexTangent(surface: Surface, normal: v128): v128 {
  const instance = surface.instance;
  const hit = surface.hit;
  const a = instance.tangents[instance.vertex(hit.triangle, 0)];
  const b = instance.tangents[instance.vertex(hit.triangle, 1)];
  const local = interpolate(a, b, instance.tangents[instance.vertex(hit.triangle, 2)], hit.u, hit.v);
  // The cofactors of the normals' matrix are the transform itself, over its determinant.
  const x = cross(instance.normalY, instance.normalZ);
  const y = cross(instance.normalZ, instance.normalX);
  const tangent = scale(combine(x, y, cross(instance.normalX, instance.normalY), local), instance.handedness);
  return withW(addScaled(tangent, normal, -dot(tangent, normal)), wOf(a) * instance.handedness);
}

// @inline
function isUsable(vector: v128): bool {
  return lengthSquared(vector) > 1e-30 && lengthSquared(vector) < 1e30;
}

/** The mesh's own if it has one here. Or else toward the right of the map's image, or with no map toward +u. */
function tangentAt(surface: Surface, map: TextureMap, normal: v128): v128 {
  const instance = surface.instance;
  const own = isSet(instance.tangents) ? vertexTangent(surface, normal) : zero();
  if (surface.material.unmirroredTangents) {
    const uvs = isSet(map) ? uvSetOf(instance, map) : instance.uv0;
    return withW(isUsable(own) ? own : alongUv(surface, uvs, normal, 1, 0), 1);
  }
  if (isUsable(own)) return own;
  if (!isSet(map)) return alongUv(surface, instance.uv0, normal, 1, 0);
  const mirror = copysign<f32>(1, xOf(map.uAxis) * yOf(map.vAxis) - yOf(map.uAxis) * xOf(map.vAxis));
  const right = alongUv(surface, uvSetOf(instance, map), normal, yOf(map.vAxis) * mirror, -yOf(map.uAxis) * mirror);
  return withW(right, wOf(right) * mirror);
}

// @inline
function inFrame(tangent: v128, normal: v128, local: v128): v128 {
  const unit = normalize(withW(tangent, 0));
  return combine(unit, scale(cross(normal, unit), wOf(tangent) < 0 ? -1 : 1), normal, local);
}

/** `local` has x along the tangent, and y toward the top of the image. A mesh without UVs gets some tangent. */
export function fromTangentSpace(surface: Surface, map: TextureMap, local: v128): v128 {
  const normal = frontNormal(surface);
  const tangent = tangentAt(surface, map, normal);
  return inFrame(isUsable(tangent) ? tangent : tangentOf(normal), normal, local);
}

/** Brings a tilted normal of the front to the ray's side, and keeps it above the triangle. */
function settle(surface: Surface, tilted: v128): v128 {
  if (!isUsable(tilted)) return surface.smoothNormal;
  const normal = normalize(surface.front ? tilted : neg(tilted));
  const lift = greatest(0, 0.1 - dot(normal, surface.geometricNormal));
  return normalize(addScaled(normal, surface.geometricNormal, lift));
}

export function mappedNormal(surface: Surface, map: TextureMap, strength: f32, green: f32): v128 {
  const normal = frontNormal(surface);
  const tangent = tangentAt(surface, map, normal);
  if (!isUsable(tangent)) return surface.smoothNormal;
  const local = mul(sub(scale(surface.color(map), 2), splat(1)), vec3(strength, strength * green, 1));
  return settle(surface, inFrame(tangent, normal, local));
}

// @inline
function slope(map: TextureMap, uv: v128, step: v128): f32 {
  return (readChannel(map, add(uv, step), zOf(uv)) - readChannel(map, sub(uv, step), zOf(uv))) * 0.5;
}

/** The normal of a map of heights. */
export function bumpedNormal(surface: Surface, map: TextureMap, height: f32): v128 {
  const normal = frontNormal(surface);
  const alongU = withW(alongUv(surface, uvSetOf(surface.instance, map), normal, 1, 0), 0);
  const alongV = withW(alongUv(surface, uvSetOf(surface.instance, map), normal, 0, 1), 0);
  const signedArea = dot(cross(alongU, alongV), normal);
  if (signedArea === 0) return surface.smoothNormal;
  const uv = map.uvSet === 0 ? surface.uv0 : surface.uv1;
  const step = greatest(zOf(uv), 1 / map.density) * 0.5;
  const slopeU = slope(map, uv, vec3(step, 0, 0)) / step;
  const slopeV = slope(map, uv, vec3(0, step, 0)) / step;
  const gradient = add(scale(cross(alongV, normal), slopeU), scale(cross(normal, alongU), slopeV));
  return settle(surface, addScaled(normal, gradient, -height / signedArea));
}
