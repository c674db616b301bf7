// Traces the caustic photons, after trial paths have learnt where on the casters to start them.
import { type Address, sizeOf } from '../../backends/cpu/heap.ts';
import type { Instance } from '../../scene/scene.ts';
import type { World } from '../../world/world.ts';
import { createGrid, type Survey } from '../survey.ts';
import { allocatePaths, firstStrata, learnWorth, refineStrata, type Stratum } from './strata.ts';

export interface PhotonOptions {
  rule: Address<'CausticRule'>;
  /** The instances that cast by that rule. */
  casters: number[];
  survey: Survey;
  /** All the flux that is reflected toward the picture: see `Guide.score`. */
  sceneFlux: number;
  precision: number;
  seed: number;
}

const BATCH = 1024;
/** The photons that a path may leave, on average over a batch. */
const ROOM_EACH_PATH = 3;
const ROUNDS = 4;
/** For each surveyed point, at a precision of 1: a round's trial paths, and the most rays and photons. */
const TRIALS = 0.15;
const RAYS = 20;
const PHOTONS = 5;
/** A smaller survey is of a smaller picture, which shows less detail. */
const FULL_SURVEY = 40_000;
const MIN_TRIALS = 4096;
/** Bounds the memory. Further passes bring further photons. */
const MAX_PATHS = 1_500_000;
/** Caustics with this share of the scene's flux get all the photons, and fainter ones fewer, by the root. */
const FULL_SHARE = 0.02;
const MIN_EFFORT = 0.1;

/** Shares go by the root of the area, so that trials find small casters too. */
async function uploadCasters({ engine, scene }: World, casters: number[]): Promise<Address<'Casters'>> {
  const { heap } = engine;
  const meshes = new Map<Instance['mesh'], { sums: Address; original: number }>();
  const sumsOf = casters.map((instance, original) => {
    const { mesh } = scene.instances[instance];
    const entry = meshes.get(mesh) ?? { sums: heap.allocate(8 * (mesh.indices.length / 3 + 1)), original };
    meshes.set(mesh, entry);
    return entry.sums;
  });
  const address = heap.create('Casters', {
    count: casters.length,
    instances: heap.copy(Int32Array.from(casters)),
    areaSums: heap.copy(Uint32Array.from(sumsOf)),
    originals: heap.copy(Int32Array.from(meshes.values(), ({ original }) => original)),
  });
  await engine.run('measureCasters', address, meshes.size);
  const shareSums = new Float64Array(casters.length + 1);
  for (const [i, instance] of casters.entries()) {
    const triangles = scene.instances[instance].mesh.indices.length / 3;
    shareSums[i + 1] = shareSums[i] + Math.sqrt(heap.doubles(sumsOf[i] + 8 * triangles, 1)[0]) + 1e-9;
  }
  heap.set('Casters', address, { shareSums: heap.copy(shareSums.map((sum) => sum / shareSums[casters.length])) });
  return address;
}

interface Run {
  /** They stay allocated. */
  photons: Address<'Light'>;
  count: number;
  /** What was learnt. */
  strata: Stratum[];
  flux: number;
  paths: number;
  rays: number;
}

async function runPaths(
  { engine }: World,
  job: Address<'CausticJob'>,
  strata: Stratum[],
  wanted: number,
  seed: number,
): Promise<Run> {
  const { heap } = engine;
  const firsts = [0];
  for (const [i, count] of allocatePaths(strata, wanted).entries()) firsts.push(firsts[i] + count);
  const paths = firsts[strata.length];
  const [items, capacity] = [Math.ceil(paths / BATCH), ROOM_EACH_PATH * BATCH];
  const records = heap.createAll(
    'Stratum',
    strata.map(({ left, width, top, height }) => ({ left, width, top, height })),
  );
  const [scores, counts] = [heap.allocate(4 * paths), heap.allocate(4 * items)];
  const firstPaths = heap.copy(Int32Array.from(firsts));
  const photons = heap.records('Light', items * capacity);
  heap.set('CausticJob', job, {
    ...{ strata: records, stratumCount: strata.length, firstPaths },
    ...{ seed, scores, photons, capacity, counts },
  });
  const raysBefore = engine.rays.shadow + engine.rays.other;
  await engine.run('traceCaustics', job, items);

  const size = sizeOf('Light');
  const pool = heap.bytes(photons, items * capacity * size);
  let count = 0;
  for (const [item, made] of heap.integers(counts, items).entries()) {
    pool.copyWithin(count * size, item * capacity * size, (item * capacity + made) * size);
    count += made;
  }
  heap.top = photons;
  heap.records('Light', count);
  const scored = heap.floats(scores, paths);
  return {
    ...{ photons, count, paths, rays: engine.rays.shadow + engine.rays.other - raysBefore },
    flux: scored.reduce((sum, score) => sum + score, 0),
    strata: strata.map((stratum, i) => ({
      ...stratum,
      triangles: heap.getAll('Stratum', records, i).triangles,
      worth: learnWorth(stratum, scored.subarray(firsts[i], firsts[i + 1])),
    })),
  };
}

/** None if the trial paths bring no light to the picture. */
export async function traceCausticPhotons(
  world: World,
  { rule, casters, survey, sceneFlux, precision, seed }: PhotonOptions,
): Promise<Pick<Run, 'photons' | 'count'>> {
  const { engine } = world;
  const { heap } = engine;
  const job = heap.create('CausticJob', {
    ...{ rule, importance: survey.importance, batch: BATCH },
    ...{ receivers: survey.receivers, receiverCount: survey.count },
    casters: await uploadCasters(world, casters),
    seen: createGrid(engine, survey, survey.count),
  });
  await engine.run('markSeen', job, 1);

  const points = Math.min(FULL_SURVEY, survey.count);
  const trials = Math.max(MIN_TRIALS, TRIALS * points * Math.sqrt(precision));
  const tryPaths = (strata: Stratum[], round: number): Promise<Run> =>
    heap.scoped(() => runPaths(world, job, refineStrata(strata, trials), trials, seed + 7919 * round));
  let trial = await tryPaths(firstStrata(), 1);
  for (let round = 2; round <= ROUNDS; round++) {
    trial = await tryPaths(trial.strata, round);
    if (trial.strata.every(({ worth }) => worth === 0)) return { photons: 0, count: 0 };
  }

  const effort = Math.min(1, Math.max(MIN_EFFORT, Math.sqrt(trial.flux / (FULL_SHARE * sceneFlux)) || 0));
  // Starting a path costs about as much as a ray.
  const runs = Math.min(RAYS / (trial.rays + trial.paths), PHOTONS / trial.count) * points * precision * effort;
  return runPaths(world, job, trial.strata, Math.min(MAX_PATHS, runs * trial.paths), seed);
}
