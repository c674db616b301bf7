// What surrounds a point that a probe may stand on.
import type { TileContext } from '../../gather/light-tile.ts';
import { quantile } from '../../lights/survey.ts';
import { paced } from '../../pace.ts';
import { add, scale, spreadDirections, type Vec3 } from '../../scene/math.ts';
import { HARMONICS, levelOf, lightPoints } from './irradiance.ts';
import { castRays, rayBetween } from './rays.ts';

export interface Spot {
  position: Vec3;
  /** The distance to the nearest surface. */
  clearance: number;
  /** The median distance to the surfaces around it. */
  room: number;
  /** The share of all directions in which there is a surface. */
  enclosure: number;
  /** Nine RGB coefficients. */
  harmonics: Float32Array;
  brightness: number;
  /** Whether it is inside a wall or another solid. */
  isBuried: boolean;
}

const DIRECTIONS = spreadDirections(48);
/** In spacings: how far a probe keeps from surfaces, and the median view below which it is in a wall's cavity. */
const [STAND_OFF, CRAMPED] = [0.15, 0.25];
/** A room whose faces point outward is all backs too, but it is lit. A solid has less than this of the typical light. */
const DARK = 0.01;

/**
 * The grid's own points may step back from a surface that they nearly touch.
 * @param grid For the user's points, which stay put, and are too few to tell what light is typical.
 */
export async function surveySpots(
  context: TileContext,
  points: Vec3[],
  spacing: number,
  grid?: Spot[],
): Promise<Spot[]> {
  const { world } = context;
  const rays = DIRECTIONS.length;
  const signed = await castRays(world, rays * points.length, (i) => [
    points[Math.floor(i / rays)],
    DIRECTIONS[i % rays],
  ]);
  const views: (Pick<Spot, 'position' | 'clearance' | 'room' | 'enclosure'> & { backs: number })[] = [];
  await paced(points.length, world.engine.signal, (i) => {
    const own = signed.subarray(rays * i, rays * (i + 1));
    const distances = own.map(Math.abs);
    const clearance = Math.min(...distances);
    const step = grid ? 0 : Math.min(0, clearance - STAND_OFF * spacing);
    views.push({
      position: add(points[i], scale(DIRECTIONS[distances.indexOf(clearance)], step)),
      clearance,
      enclosure: distances.filter(Number.isFinite).length / rays,
      backs: own.filter((distance) => distance < 0).length / rays,
      room: distances.sort()[rays >> 1],
    });
  });
  // A step back must not lead through another surface.
  const steps = await castRays(world, points.length, (i) => rayBetween(points[i], views[i].position));
  for (const [i, view] of views.entries()) if (Number.isFinite(steps[i])) view.position = points[i];

  const light = await lightPoints(
    context,
    views.map(({ position }) => position),
  );
  const levels = views.map((_, i) => levelOf(light, i));
  const lit = (grid?.map(({ brightness }) => brightness) ?? levels).filter((level) => level > 0);
  const typical = quantile(lit, 0.5) ?? 0;
  return views.map(({ backs, ...view }, i) => ({
    ...view,
    harmonics: light.subarray(HARMONICS * i, HARMONICS * (i + 1)),
    brightness: levels[i],
    isBuried: view.room < CRAMPED * spacing || (backs > 0.5 && levels[i] <= DARK * typical),
  }));
}
