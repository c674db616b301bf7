// Learns where to aim light paths, from trial paths and what they brought to the picture.
import { Channel } from '../backends/cpu/generated/layouts.ts';
import { type Address, elementOf, type Fields, type Heap, sizeOf } from '../backends/cpu/heap.ts';
import { length, type Vec3 } from '../scene/math.ts';
import type { World } from '../world/world.ts';
import { type Arrival, fitPortals, MAX_PORTALS } from './portals.ts';
import type { Survey } from './survey.ts';

/** What the trial paths did under the final guide. */
export interface Guide {
  /** The kernels' `EmissionGuide`. */
  address: Address<'EmissionGuide'>;
  /** The mean over paths of reflected flux times importance. */
  score: number;
  /** The flux that a path which scores starts with. */
  usefulFlux: number;
  raysEachPath: number;
  /** How many equally scoring paths each is worth. */
  efficiency: number;
}

/** The fields of a `PhotonJob` that trial paths share with the others. */
export type Tracing = Pick<Fields<'PhotonJob'>, 'importance' | 'precision' | 'seed'> & {
  rule?: Address<'CausticRule'>;
};

const CHANNELS = Object.keys(Channel).length;
/** As in kernels/lights/emission.ts. */
const DIMENSIONS = 5;
/** The dimensions of the position, which portals guide for light from afar. */
const POSITION = [1, 2];
const TRIAL_FLOATS = sizeOf('TrialPath') / 4;
/** The share of the paths from afar that goes through portals, and their first deviation over the diagonal. */
const AIMED_SHARE = 0.8;
const PORTAL_DEVIATION = 0.05;
/** The kernels' portals have heavier tails than the fitted ones, and are as high in the middle at this width. */
const PORTAL_WIDTH = 2;
const BINS = 32;
const BATCH = 256;
const MOST_ROUNDS = 4;
/** The share of each density that stays uniform, so that no path is ruled out. */
const LEAST_UNIFORM = 0.15;

function runningSums(weights: number[]): number[] {
  const sums = [0];
  for (const [i, weight] of weights.entries()) sums.push(sums[i] + weight);
  return sums.map((sum) => sum / sums[weights.length]);
}

/** The best density is in proportion to the root of the mean squared score (Lepage 1978). */
function improve(sums: Float32Array, squares: Float64Array, uniform: number[], uniformShare: number): void {
  // A path's score already has the old density divided out.
  const best = Array.from(squares, (square, i) => Math.sqrt(square * (sums[i + 1] - sums[i])));
  const [total, uniformTotal] = [best, uniform].map((list) => list.reduce((sum, value) => sum + value, 0));
  if (!(total > 0 && total < Infinity)) return;
  sums.set(
    runningSums(
      best.map((value, i) => ((1 - uniformShare) * value) / total + (uniformShare * uniform[i]) / uniformTotal),
    ),
  );
}

const blur = (values: Float64Array): Float64Array =>
  values.map((value, i) => value + 0.25 * ((values[i - 1] ?? value) + (values[i + 1] ?? value)));

/** How many equally scoring paths the scores are worth. */
const effectiveCount = (sum: number, squares: number): number => (squares > 0 ? (sum * sum) / squares : 0);

function sceneRadius({ engine }: World, focus: Vec3): number {
  const { low, high } = engine.heap.getAll('Scene', engine.scene);
  return 1.01 * length(focus.map((at, axis) => Math.max(at - low[axis], high[axis] - at)) as Vec3) + 1e-6;
}

/** The paths of a channel that scored. */
function arrivalsOf(records: Float32Array, channel: number): Arrival[] {
  const arrivals: Arrival[] = [];
  const vectorAt = (at: number): Vec3 => [records[at], records[at + 1], records[at + 2]];
  for (let at = 0; at < records.length; at += TRIAL_FLOATS) {
    const score = records[at];
    if (records[at + 3] !== channel || !(score > 0 && score < Infinity)) continue;
    arrivals.push({ score, point: vectorAt(at + 4), direction: vectorAt(at + 8) });
  }
  return arrivals;
}

/** Returns the number of portals. */
function aimPortals(heap: Heap, records: Address<'Portal'>, arrivals: Arrival[], { diagonal }: Survey): number {
  const portals = fitPortals(arrivals, PORTAL_DEVIATION * diagonal);
  let start = 0;
  for (const [i, { centre, deviation, share }] of portals.entries()) {
    heap.set('Portal', elementOf('Portal', records, i), {
      centre: [...centre, PORTAL_WIDTH * deviation],
      share: AIMED_SHARE * share,
      start,
    });
    start += AIMED_SHARE * share;
  }
  return portals.length;
}

export async function learnGuide(world: World, survey: Survey, trialPaths: number, tracing: Tracing): Promise<Guide> {
  const { engine, sources } = world;
  const { heap } = engine;
  const present = [sources.points, sources.emitters, sources.suns, sources.sky].map((count) =>
    Number(Number(count) > 0),
  );
  const even = Array(BINS).fill(1);
  const channelSums = heap.copy(Float32Array.from(runningSums(present)));
  const binSums = heap.copy(
    Float32Array.from(
      Array(CHANNELS * DIMENSIONS)
        .fill(runningSums(even))
        .flat(),
    ),
  );
  const radius = sceneRadius(world, survey.centre);
  const focus = { focus: survey.centre, focusRadius: Math.min(radius, survey.diagonal / 2), sceneRadius: radius };
  const [sunPortals, skyPortals] = [0, 1].map(() => heap.records('Portal', MAX_PORTALS));
  const address = heap.create('EmissionGuide', {
    ...focus,
    stretch: Math.asinh(radius / focus.focusRadius),
    sunPortals,
    skyPortals,
    channelSums,
    binSums,
    bins: BINS,
  });

  return heap.scoped(async () => {
    const paths = Math.ceil(trialPaths / BATCH) * BATCH;
    const trials = heap.records('TrialPath', paths);
    const trialNumbers = heap.allocate(4 * DIMENSIONS * paths);
    const trialJob = {
      guide: address,
      ...tracing,
      batch: BATCH,
      trials,
      trialNumbers,
      target: Infinity,
    };
    for (let round = 1; ; round++) {
      await engine.run(
        'tryPhotons',
        heap.create('PhotonJob', { ...trialJob, seed: tracing.seed + 1000 * round }),
        paths / BATCH,
      );
      const records = heap.floats(trials, TRIAL_FLOATS * paths);
      const numbers = heap.floats(trialNumbers, DIMENSIONS * paths);
      const [sums, squares] = [0, 1].map(() => new Float64Array(CHANNELS));
      const binSquares = new Float64Array(CHANNELS * DIMENSIONS * BINS);
      let [score, scoreSquares, scoreTimesFlux, rays] = [0, 0, 0, 0];
      for (let path = 0; path < paths; path++) {
        const value = records[TRIAL_FLOATS * path];
        const channel = records[TRIAL_FLOATS * path + 3];
        rays += records[TRIAL_FLOATS * path + 2];
        if (!(value > 0 && value < Infinity)) continue;
        score += value;
        scoreSquares += value * value;
        scoreTimesFlux += value * records[TRIAL_FLOATS * path + 1];
        sums[channel] += value;
        squares[channel] += value * value;
        for (let k = 0; k < DIMENSIONS; k++) {
          binSquares[(channel * DIMENSIONS + k) * BINS + Math.floor(numbers[DIMENSIONS * path + k] * BINS)] +=
            value * value;
        }
      }
      const efficiency = effectiveCount(score, scoreSquares) / paths;
      if (round === MOST_ROUNDS || efficiency * round > 0.3) {
        const usefulFlux = scoreTimesFlux / score;
        return { address, score: score / paths, usefulFlux, raysEachPath: rays / paths, efficiency };
      }
      improve(heap.floats(channelSums, CHANNELS + 1), squares, present, LEAST_UNIFORM);
      heap.set('EmissionGuide', address, {
        sunPortalCount: aimPortals(heap, sunPortals, arrivalsOf(records, Channel.Suns), survey),
        skyPortalCount: aimPortals(heap, skyPortals, arrivalsOf(records, Channel.Sky), survey),
      });
      for (let table = 0; table < CHANNELS * DIMENSIONS; table++) {
        const channel = Math.floor(table / DIMENSIONS);
        if (channel >= Channel.Suns && POSITION.includes(table % DIMENSIONS)) continue;
        // A histogram of few paths is mostly noise.
        const doubt = BINS / (BINS + effectiveCount(sums[channel], squares[channel]));
        const histogram = blur(binSquares.subarray(table * BINS, (table + 1) * BINS));
        improve(
          heap.floats(binSums + 4 * table * (BINS + 1), BINS + 1),
          histogram,
          even,
          Math.max(LEAST_UNIFORM, doubt),
        );
      }
    }
  });
}
