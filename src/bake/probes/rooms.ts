// Chooses where the reflection probes stand, and fits a box to the room around each.
import { quantile } from '../../lights/survey.ts';
import { pause } from '../../pace.ts';
import { length, normalize, rotation, subtract, transformVector, type Vec3 } from '../../scene/math.ts';
import type { World } from '../../world/world.ts';
import type { LitGrid } from './grid.ts';
import { castRays, rayBetween } from './rays.ts';
import type { ReflectionProbe } from './result.ts';
import type { Spot } from './spots.ts';

const MAX_AUTOMATIC = 8;
const [CANDIDATES, TARGETS] = [160, 768];
/** A further probe must add this share to how well the space is served. */
const MIN_GAIN = 0.04;
/** A probe serves a point half as well at this share of the grid's diagonal. */
const REACH = 0.35;
/** In spacings. A probe that is nearer to a surface sees little else. */
const AMPLE_CLEARANCE = 1.5;

/** At most so many, evenly through the list and in no step with the grid. */
function someOf<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, i) => items[Math.floor(items.length * ((0.5 + i * 0.618034) % 1))]);
}

/** A room counts for more than the open air, and than a cupboard. */
const worthOf = ({ enclosure, room }: Spot, spacing: number): number =>
  (0.02 + enclosure ** 2) * Math.min(1, room / (AMPLE_CLEARANCE * spacing)) ** 2;

/** From 0 to 1: how well a probe stands for a spot that it sees. */
function likeness(probe: Spot, spot: Spot, spacing: number, reach: number): number {
  const nearness = 1 / (1 + (length(subtract(spot.position, probe.position)) / reach) ** 2);
  const light = Math.min(probe.brightness / spot.brightness, spot.brightness / probe.brightness);
  const clearance = Math.min(1, probe.clearance / (AMPLE_CLEARANCE * spacing));
  return nearness * Math.sqrt(light * clearance) * Math.exp(-3 * Math.abs(probe.enclosure - spot.enclosure));
}

/** Greedy facility location: each probe is the one that adds most to how well the open, enclosed space sees a probe. */
export async function choosePositions(world: World, { grid, spots, spacing }: LitGrid): Promise<Vec3[]> {
  const open = spots.filter(({ isBuried, brightness }) => !isBuried && brightness > 0);
  if (open.length === 0) return [];
  const [candidates, targets] = [someOf(open, CANDIDATES), someOf(open, TARGETS)];
  const pairOf = (i: number): Spot[] => [candidates[Math.floor(i / targets.length)], targets[i % targets.length]];
  const blockers = await castRays(world, candidates.length * targets.length, (i) => {
    const [from, to] = pairOf(i);
    return rayBetween(from.position, to.position);
  });
  const reach = REACH * length(subtract(grid.high, grid.low));
  const service: Float32Array[] = [];
  for (const [row, probe] of candidates.entries()) {
    await pause(world.engine.signal);
    const serve = (to: Spot, i: number): number =>
      Number.isFinite(blockers[row * targets.length + i])
        ? 0
        : worthOf(to, spacing) * likeness(probe, to, spacing, reach);
    service.push(Float32Array.from(targets, serve));
  }

  const chosen: Vec3[] = [];
  let [best, total] = [new Float32Array(targets.length), 0];
  while (chosen.length < MAX_AUTOMATIC) {
    const gains = service.map((own) => own.reduce((sum, value, i) => sum + Math.max(0, value - best[i]), 0));
    const pick = gains.indexOf(Math.max(...gains));
    if (chosen.length > 0 && gains[pick] <= MIN_GAIN * total) break;
    chosen.push(candidates[pick].position);
    best = best.map((value, i) => Math.max(value, service[pick][i]));
    total += gains[pick];
  }
  return chosen;
}

const TURNS = 18;
/** Rays along each side of the fan toward one face of the box, and the fan's slope. */
const [FAN, SLOPE] = [7, 0.6];
/** Of a fan's depths. Furniture stands before a wall, and doors and windows lead beyond it. */
const WALL_QUANTILE = 0.65;

/** The box whose faces most rays end on, among those that are turned about y. An open side lies at `far`. */
export async function fitBox(world: World, position: Vec3, far: number): Promise<Omit<ReflectionProbe, 'levels'>> {
  const fans = [0, 1, 2, 3, 4, 5].map((face) =>
    Array.from({ length: FAN ** 2 }, (_, i) => {
      const aside = [i % FAN, Math.floor(i / FAN)].map((at) => SLOPE * ((2 * at) / (FAN - 1) - 1));
      return normalize(
        [0, 1, 2].map((k) => (k === face % 3 ? (face < 3 ? -1 : 1) : aside[(k - (face % 3) + 2) % 3])) as Vec3,
      );
    }),
  );
  const local = fans.flat();
  const degrees = Array.from({ length: TURNS }, (_, i) => (90 * i) / TURNS);
  const turns = degrees.map((angle) => rotation([0, 1, 0], angle));
  const distances = await castRays(world, TURNS * local.length, (i) => [
    position,
    transformVector(turns[Math.floor(i / local.length)], local[i % local.length]),
  ]);
  const fits = degrees.map((angle, turn) => {
    let onFaces = 0;
    const sides = fans.map((fan, face) => {
      const first = turn * local.length + face * fan.length;
      const depths = fan.map((direction, i) => Math.min(far, Math.abs(distances[first + i] * direction[face % 3])));
      const side = quantile(depths, WALL_QUANTILE) ?? far;
      if (side < far) onFaces += depths.filter((depth) => Math.abs(depth - side) < 0.01 * side).length;
      return side;
    });
    // Only a clearly better fit turns the box.
    return { angle, sides, score: onFaces * (turn === 0 ? 1.1 : 1) };
  });
  const { angle, sides } = fits.reduce((a, b) => (b.score > a.score ? b : a));
  const [below, above] = [sides.slice(0, 3), sides.slice(3)] as Vec3[];
  return { position, low: subtract([0, 0, 0], below), high: above, turn: (angle * Math.PI) / 180 };
}
