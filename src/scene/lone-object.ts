// Tells a model that wants a studio from a scene that someone has lit.
import { add, cross, dot, length, luminance, scale, subtract, type Vec3 } from './math.ts';
import { measureOwnLight } from './own-light.ts';
import { findRoom } from './room.ts';
import type { Scene } from './scene.ts';
import { Voxels } from './voxels.ts';

/** A cubic room that lacks a wall loses up to a fifth of its light. A model that loses more is not lit by its own. */
export const MAX_ESCAPING = 1 / 4;
/** In cells. Light that is caught sooner is in a housing, not in a room. */
const MIN_ROOM_REACH = 8;
/** Seen from above, a scene with a floor of its own shows at least this share of it bare. */
const MIN_BARE_FLOOR = 0.4;
const FLOOR_PROBES = 12;

function hasFloor(voxels: Voxels, up: Vec3): boolean {
  const { low, high } = voxels.bounds;
  const extent = subtract(high, low);
  const first: Vec3 = [up[2], up[0], up[1]];
  const second = cross(up, first);
  const height = Math.abs(dot(extent, up));
  let bare = 0;
  for (let i = 0; i < FLOOR_PROBES ** 2; i++) {
    const [u, v] = [i % FLOOR_PROBES, Math.floor(i / FLOOR_PROBES)].map((step) => (step + 0.5) / FLOOR_PROBES - 0.5);
    const shares = add(add(scale(first, u), scale(second, v)), scale(up, 0.5));
    const hit = voxels.cast(low.map((start, k) => start + (0.5 + shares[k]) * extent[k]) as Vec3, scale(up, -1));
    if (hit && hit.distance > height - 3 * voxels.cell) bare++;
  }
  return bare >= MIN_BARE_FLOOR * FLOOR_PROBES ** 2;
}

/**
 * Whether it is no room, and any light that it has is a part of it. The view has no say in this.
 * @param up An axis direction.
 * @param isLit Whether it has lamps or suns.
 */
export function isLoneObject(scene: Scene, up: Vec3, isLit: boolean): boolean {
  const { instances, lights } = scene;
  const voxels = Voxels.of(instances);
  if (!(voxels.cell > 0 && voxels.cell < Infinity) || findRoom(instances, up)) return false;
  if (!isLit) return true;

  const { low, high } = voxels.bounds;
  const extent = subtract(high, low);
  const centre = scale(add(low, high), 0.5);
  // A lamp belongs to the model if it is no further from its middle than the model is large.
  const carriesAll = lights.every((light) =>
    light.type === 'directional'
      ? luminance(light.irradiance) > 0
      : length(subtract(light.position, centre)) <= length(extent),
  );
  const isAllLamp = instances.every(({ material }) => luminance(material.emission) > 0 && !material.emissionMap);
  if (!carriesAll || isAllLamp || Math.min(...extent) < voxels.cell / 4 || hasFloor(voxels, up)) return false;
  const own = measureOwnLight(scene);
  return !own || own.escaping > MAX_ESCAPING || own.reach < MIN_ROOM_REACH * voxels.cell;
}
