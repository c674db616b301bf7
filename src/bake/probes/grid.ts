// The grid of irradiance probes, and the walls between them, across which their light must not be blended.
import type { TileContext } from '../../gather/light-tile.ts';
import { paced, pause } from '../../pace.ts';
import { type Bounds, boundsOf } from '../../scene/bounds.ts';
import { OptionError } from '../../scene/errors.ts';
import { add, length, scale, subtract, type Vec3 } from '../../scene/math.ts';
import type { World } from '../../world/world.ts';
import { HARMONICS } from './irradiance.ts';
import { castRays, rayBetween } from './rays.ts';
import type { ProbeGrid } from './result.ts';
import { type Spot, surveySpots } from './spots.ts';

const DEFAULT_PROBES = 1500;
const MAX_PROBES = 65_536;
/** With 12 slabs of them in one 3D texture, that stays within the 2048 texels that GPUs take. */
const MAX_SIDE = 128;
/** A flat thing that is this many times as large as all else is a ground, and the grid need not cover it. */
const VAST = 10;
/** Over a flat scene, the grid is as high as this share of its width. */
const MIN_THICKNESS = 0.1;
/** In cells. Keeps the probes out of the planes of walls that stand at round coordinates. */
const OFFSET: Vec3 = [0.011, 0.007, 0.013];
/** In cells: the parallel rays from one probe toward the next. Furniture stops few of them, and a wall most. */
const BUNDLE = [
  [0, 0],
  [-0.3, -0.3],
  [-0.3, 0.3],
  [0.3, -0.3],
  [0.3, 0.3],
];

type Lattice = Pick<ProbeGrid, 'low' | 'high' | 'counts'> & { cell: Vec3 };

const extentOf = ({ low, high }: Bounds): Vec3 => subtract(high, low);

function unite(boxes: Bounds[]): Bounds {
  const end = (side: 'low' | 'high', pick: (a: number, b: number) => number): Vec3 =>
    boxes.map((box) => box[side]).reduce((a, b) => a.map((at, axis) => pick(at, b[axis])) as Vec3);
  return { low: end('low', Math.min), high: end('high', Math.max) };
}

async function volumeOf({ scene, bounds, engine }: World): Promise<Bounds> {
  const boxes: Bounds[] = [];
  for (const instance of scene.instances.filter(({ material }) => !material.dome)) {
    await pause(engine.signal);
    boxes.push(boundsOf([instance]));
  }
  const sorted = boxes.filter((box) => Number.isFinite(length(extentOf(box))));
  sorted.sort((a, b) => length(extentOf(b)) - length(extentOf(a)));
  if (sorted.length < 2) return sorted[0] ?? bounds;
  const [largest, others] = [extentOf(sorted[0]), unite(sorted.slice(1))];
  const isGround = Math.min(...largest) < 0.01 * length(largest) && length(largest) > VAST * length(extentOf(others));
  if (!isGround) return unite(sorted);
  const margin = scale(extentOf(others), 0.5);
  return { low: subtract(others.low, margin), high: add(others.high, margin) };
}

function latticeIn(volume: Bounds, asked?: number): Lattice {
  const given = extentOf(volume);
  const isFlat = Math.min(...given) < 0.01 * Math.max(...given);
  const extent = given.map((side) => (isFlat ? Math.max(side, MIN_THICKNESS * Math.max(...given)) : side)) as Vec3;
  const spacing =
    asked ?? Math.max(Math.cbrt((extent[0] * extent[1] * extent[2]) / DEFAULT_PROBES), Math.max(...extent) / MAX_SIDE);
  const counts = extent.map((side) => Math.max(2, Math.round(side / spacing))) as Vec3;
  if (counts[0] * counts[1] * counts[2] > MAX_PROBES || Math.max(...counts) > MAX_SIDE) {
    throw new OptionError(
      `a probe spacing of ${asked} gives ${counts.join('×')} probes; the limits are ${MAX_SIDE} a side and ${MAX_PROBES} in all`,
    );
  }
  const cell = extent.map((side, axis) => side / counts[axis]) as Vec3;
  const low = volume.low.map((at, axis) => at - (extent[axis] - given[axis]) / 2 + OFFSET[axis] * cell[axis]) as Vec3;
  return { low, high: add(low, extent), counts, cell };
}

const stridesOf = ([x, y]: Vec3): Vec3 => [1, x, x * y];
const coordinatesOf = (counts: Vec3, i: number): Vec3 =>
  stridesOf(counts).map((stride, axis) => Math.floor(i / stride) % counts[axis]) as Vec3;
const centreOf = ({ low, cell, counts }: Lattice, i: number): Vec3 =>
  coordinatesOf(counts, i).map((at, axis) => low[axis] + (at + 0.5) * cell[axis]) as Vec3;

/** The probe one step along an axis, if there is one. */
function neighbourOf(counts: Vec3, i: number, axis: number, step: number): number | undefined {
  const at = coordinatesOf(counts, i)[axis] + step;
  return at >= 0 && at < counts[axis] ? i + step * stridesOf(counts)[axis] : undefined;
}

async function findWalls(world: World, lattice: Lattice, spots: Spot[]): Promise<Float32Array> {
  const { counts, cell } = lattice;
  const nextOf = (link: number): number | undefined => neighbourOf(counts, Math.floor(link / 3), link % 3, 1);
  const distances = await castRays(world, 3 * BUNDLE.length * spots.length, (ray) => {
    const link = Math.floor(ray / BUNDLE.length);
    const [from, axis, aside] = [Math.floor(link / 3), link % 3, BUNDLE[ray % BUNDLE.length]];
    const shift = cell.map((side, k) => (k === axis ? 0 : side * aside[(k - axis + 2) % 3])) as Vec3;
    return rayBetween(add(spots[from].position, shift), add(spots[nextOf(link) ?? from].position, shift));
  });
  const walls = new Float32Array(3 * spots.length).fill(-1);
  await paced(walls.length, world.engine.signal, (link) => {
    const [from, axis, next] = [Math.floor(link / 3), link % 3, nextOf(link)];
    if (next === undefined) return;
    const own = distances.subarray(BUNDLE.length * link, BUNDLE.length * (link + 1));
    const moved = spots[from].position[axis] - centreOf(lattice, from)[axis];
    // The side that is in the open has the whole cell.
    if (spots[from].isBuried !== spots[next].isBuried) walls[link] = spots[from].isBuried ? 0 : 1;
    else if (Number.isFinite(own[0]) && own.filter(Number.isFinite).length >= BUNDLE.length - 1)
      walls[link] = Math.min(1, Math.max(0, (moved + Math.abs(own[0])) / cell[axis]));
  });
  return walls;
}

export interface LitGrid {
  grid: ProbeGrid;
  spots: Spot[];
  spacing: number;
}

export async function bakeGrid(context: TileContext, asked?: number): Promise<LitGrid> {
  const { world } = context;
  const lattice = latticeIn(await volumeOf(world), asked);
  const { low, high, counts, cell } = lattice;
  const spacing = Math.min(...cell);
  const centres = Array.from({ length: counts[0] * counts[1] * counts[2] }, (_, i) => centreOf(lattice, i));
  const spots = await surveySpots(context, centres, spacing);

  // A buried probe is still read across a cell's diagonal. It takes its darkest open neighbour's light, which can't glow.
  const harmonics = new Float32Array(HARMONICS * spots.length);
  await paced(spots.length, world.engine.signal, (i) => {
    const around = spots[i].isBuried
      ? [0, 1, 2].flatMap((axis) => [-1, 1].flatMap((step) => neighbourOf(counts, i, axis, step) ?? []))
      : [];
    const open = around.map((other) => spots[other]).filter(({ isBuried }) => !isBuried);
    const [source = spots[i]] = open.sort((a, b) => a.brightness - b.brightness);
    harmonics.set(source.harmonics, HARMONICS * i);
  });
  return { grid: { low, high, counts, harmonics, walls: await findWalls(world, lattice, spots) }, spots, spacing };
}
