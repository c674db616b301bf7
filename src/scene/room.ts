// Tells a room from an object. Both are hollow, but from inside an object one sees the backs of its faces.
import {
  add,
  cross,
  dot,
  length,
  normalize,
  rotation,
  scale,
  spreadDirections,
  subtract,
  transformVector,
  type Vec3,
} from './math.ts';
import type { Instance } from './scene.ts';
import { Voxels } from './voxels.ts';

/** A stage set: a room that lacks one wall. */
export interface OpenRoom {
  kind: 'open';
  /** The axis direction in which the wall is missing. */
  opening: Vec3;
}

export interface ClosedRoom {
  kind: 'closed';
  centre: Vec3;
  /** The typical distance from the centre to a surface. */
  radius: number;
  /** A place near a wall, from which the centre is seen with much of the room behind it. */
  eye: Vec3;
  /** A free place between the centre and the ceiling. */
  lamp: Vec3;
}

export type Room = OpenRoom | ClosedRoom;

const DIRECTIONS = spreadDirections(96);
/** Places tried along each level axis. */
const PLACES = 7;
/** Eye level, as a share of the model's height. */
const LEVEL = 0.55;
/** From a room's centre at least this share of all directions ends on a surface; and on a front side. */
const LEAST_ENCLOSED = 0.72;
const LEAST_FRONTS = 0.6;
/** In cells. A smaller space is a gap between the parts of an object. */
const LEAST_RADIUS = 7;

function lookAround(voxels: Voxels, centre: Vec3) {
  const hits = DIRECTIONS.flatMap((direction) => voxels.cast(centre, direction) ?? []);
  const radius = Math.exp(hits.reduce((sum, { distance }) => sum + Math.log(distance), 0) / hits.length);
  const fronts = hits.filter(({ front }) => front).length / DIRECTIONS.length;
  return { centre, radius, fronts, enclosed: hits.length / DIRECTIONS.length };
}

/** The share of directions near `axis` that leave the model. */
function openness(voxels: Voxels, centre: Vec3, axis: Vec3): number {
  const near = DIRECTIONS.filter((direction) => dot(direction, axis) > 0.8);
  return near.filter((direction) => !voxels.cast(centre, direction)).length / near.length;
}

/** Whether a level floor or ceiling lies toward `axis`, which a thicket of objects lacks. */
function isLevel(voxels: Voxels, centre: Vec3, axis: Vec3): boolean {
  const heights = DIRECTIONS.filter((direction) => dot(direction, axis) > 0.6).map(
    (direction) => (voxels.cast(centre, direction)?.distance ?? Number.NaN) * dot(direction, axis),
  );
  const alike = (height: number): number =>
    heights.filter((other) => Math.abs(other - height) < 0.6 * voxels.cell).length;
  return heights.some((height) => alike(height) > 0.6 * heights.length);
}

/** Backs toward each wall in turn, and keeps the place whose view is deepest. */
function bestEye(voxels: Voxels, centre: Vec3, level: Vec3, up: Vec3, radius: number): Vec3 {
  const turned = (degrees: number): Vec3 => transformVector(rotation(up, degrees), level);
  const depth = (from: Vec3, direction: Vec3): number => voxels.cast(from, direction)?.distance ?? radius;
  const views = Array.from({ length: 24 }, (_, i) => {
    const eye = add(centre, scale(turned(15 * i), -0.8 * depth(centre, turned(15 * i + 180))));
    const fan = [-36, -24, -12, 0, 12, 24, 36].map((aside) =>
      depth(eye, normalize(add(turned(15 * i + aside), scale(up, -0.1)))),
    );
    return { eye, score: fan.reduce((sum, distance) => sum + Math.log(distance), 0) };
  });
  return views.reduce((best, view) => (view.score > best.score ? view : best)).eye;
}

/** The model's largest room, if it has one. `up` is an axis direction. */
export function findRoom(instances: Instance[], up: Vec3): Room | undefined {
  const voxels = Voxels.of(instances);
  const { low, high } = voxels.bounds;
  const extent = subtract(high, low);
  if (!(length(extent) > 0 && length(extent) < Infinity)) return undefined;
  const first: Vec3 = [up[2], up[0], up[1]];
  const second = cross(up, first);
  const places = Array.from({ length: PLACES ** 2 }, (_, i) => {
    const [u, v] = [i % PLACES, Math.floor(i / PLACES)].map((step) => (step + 0.5) / PLACES - 0.5);
    const shares = add(add(scale(first, u), scale(second, v)), scale(up, LEVEL - 0.5));
    return lookAround(voxels, low.map((start, k) => start + (0.5 + shares[k]) * extent[k]) as Vec3);
  });
  const [room] = places
    .filter(({ enclosed, fronts }) => enclosed >= LEAST_ENCLOSED && fronts >= LEAST_FRONTS)
    .filter(({ centre, radius }) => radius >= LEAST_RADIUS * voxels.cell && openness(voxels, centre, up) < 0.5)
    .filter(({ centre }) => isLevel(voxels, centre, up) || isLevel(voxels, centre, scale(up, -1)))
    .sort((a, b) => b.radius * b.enclosed - a.radius * a.enclosed);
  if (!room) return undefined;

  const { centre, radius } = room;
  const sides = [first, second].flatMap((axis) => [axis, scale(axis, -1)]);
  const opening = sides.find((side) => openness(voxels, centre, side) > 0.6);
  if (opening) return { kind: 'open', opening };
  const lamp = add(centre, scale(up, 0.3 * (voxels.cast(centre, up)?.distance ?? 0)));
  return { kind: 'closed', centre, radius, eye: bestEye(voxels, centre, first, up, radius), lamp };
}
