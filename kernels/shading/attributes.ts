// Vertex attributes and maps at a hit.
import { Hit } from '../bvh/ray';
import { isSet, Span } from '../core/arrays';
import { addScaled, scale, splat, sub, zero } from '../core/vector';
import { Instance } from '../geometry/scene';
import { interpolate } from '../geometry/triangle';
import { readChannel, readMap, TextureMap } from './texture';

// @inline
export function cornerUv(instance: Instance, uvs: Span<f32>, triangle: i32, corner: i32): v128 {
  return v128.load64_zero(changetype<usize>(uvs.from(2 * instance.vertex(triangle, corner))));
}

// @inline
export function uvSetOf(instance: Instance, map: TextureMap): Span<f32> {
  return map.uvSet === 0 ? instance.uv0 : instance.uv1;
}

export function uvAt(instance: Instance, uvs: Span<f32>, hit: Hit): v128 {
  if (!isSet(uvs)) return zero();
  const a = cornerUv(instance, uvs, hit.triangle, 0);
  const b = cornerUv(instance, uvs, hit.triangle, 1);
  return interpolate(a, b, cornerUv(instance, uvs, hit.triangle, 2), hit.u, hit.v);
}

/** The step in UV for a step in barycentric coordinates. */
export function uvStep(instance: Instance, uvs: Span<f32>, triangle: i32, u: f32, v: f32): v128 {
  if (!isSet(uvs)) return zero();
  const a = cornerUv(instance, uvs, triangle, 0);
  const b = sub(cornerUv(instance, uvs, triangle, 1), a);
  return addScaled(scale(b, u), sub(cornerUv(instance, uvs, triangle, 2), a), v);
}

export function vertexColorAt(instance: Instance, hit: Hit): v128 {
  const colors = instance.colors;
  if (!isSet(colors)) return splat(1);
  const a = colors[instance.vertex(hit.triangle, 0)];
  const b = colors[instance.vertex(hit.triangle, 1)];
  return interpolate(a, b, colors[instance.vertex(hit.triangle, 2)], hit.u, hit.v);
}

/** Unfiltered, for rays that have no width. White if there is no map. */
export function sharpColorAt(map: TextureMap, instance: Instance, hit: Hit): v128 {
  return isSet(map) ? readMap(map, uvAt(instance, uvSetOf(instance, map), hit), 0) : splat(1);
}

export function sharpChannelAt(map: TextureMap, instance: Instance, hit: Hit): f32 {
  return isSet(map) ? readChannel(map, uvAt(instance, uvSetOf(instance, map), hit), 0) : 1;
}
