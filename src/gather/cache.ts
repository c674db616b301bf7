import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, elementOf } from '../backends/cpu/heap.ts';
import type { MatrixTask } from '../backends/matrix-task.ts';
import { Timeline } from '../core/timeline.ts';
import { addCaustics } from '../lights/caustics/caustics.ts';
import { quantile, SURVEY_BATCH, type Survey } from '../lights/survey.ts';
import { weaveWith } from '../methods/weave.ts';
import type { WeaveSettings } from '../methods/weave-settings.ts';
import type { Lighting } from './lighting.ts';
import { gatherNearField } from './near-field.ts';

/** The same for every method, so that they all share one cache. Each lookup averages many rows, so these may be noisy. */
const SOLVER: WeaveSettings = {
  tolerance: 0.1,
  cutSize: 256,
  sliceSize: 1000,
  pilotRays: 1.5,
  leastRays: 12,
  ampleRays: 48,
};

/** The finest cells in a clamping distance, for so many surveyed points. Where seeds are sparse, coarser ones stand in. */
const cellsEachRadius = (points: number): number => Math.min(24, Math.max(6, points / 2000));
/** The rays of each round of the seeds' own near field. */
const NEAR_SAMPLES = [0, 0, 1, 3];
/** As in kernels/gather/cache.ts. */
const LEVELS = 8;
/** See `IrradianceCache.tolerance`. It falls as noise does, with the root of the precision; a draft's is wider still. */
const TOLERANCE = 0.1;
/** A seed's error reaches the picture through two more surfaces. */
const SEED_IMPORTANCE = 0.15;

export interface CacheOptions extends Pick<MatrixTask, 'settings'> {
  survey: Survey;
  /** The `Camera` whose gloss the cache must also serve, or 0. */
  glossCamera: Address<'Camera'>;
}

/** Returns a `CacheJob` with the seeds that are kept. */
async function plantSeeds(
  engine: Engine,
  lighting: Lighting,
  options: CacheOptions,
  seeds: Address<'Row'>,
  total: number,
): Promise<Address<'CacheJob'>> {
  const { heap } = engine;
  const { survey, glossCamera: camera, settings } = options;
  const job = {
    camera,
    receivers: survey.receivers,
    clamp: lighting.clamp,
    count: survey.count,
    batch: SURVEY_BATCH,
    seed: settings.seed + 7,
  };
  const items = Math.ceil(survey.count / SURVEY_BATCH);
  await engine.run('seedNearField', heap.create('SeedJob', { ...job, seeds }), items);
  if (camera)
    await engine.run(
      'seedGloss',
      heap.create('SeedJob', { ...job, seeds: elementOf('Row', seeds, survey.count) }),
      items,
    );
  const placed = heap.create('CacheJob', {
    cache: lighting.cache,
    seeds,
    count: total,
    slots: heap.allocate(4 * LEVELS * total),
  });
  await engine.run('placeSeeds', placed, 1);
  return placed;
}

/** Gives `lighting` its irradiance cache. */
export async function fillCache(engine: Engine, lighting: Lighting, options: CacheOptions): Promise<void> {
  const { heap } = engine;
  const { precision } = options.settings;
  const total = options.survey.count * (options.glossCamera ? 2 : 1);
  const slots = 2 ** Math.ceil(Math.log2(2.5 * total + 16));
  lighting.cache = heap.create('IrradianceCache', {
    keys: heap.zeros(4 * slots),
    cells: heap.allocate(16 * slots),
    surroundings: heap.allocate(4 * slots),
    caustics: lighting.caustics,
    mask: slots - 1,
    room: Math.floor(0.7 * slots),
    cellSize: lighting.clampRadius / cellsEachRadius(options.survey.count) || 1,
    tolerance: TOLERANCE / Math.min(precision, Math.sqrt(precision)),
  });
  await heap.scoped(async () => {
    const seeds = heap.records('Row', total);
    const placed = await plantSeeds(engine, lighting, options, seeds, total);
    const count = heap.get('CacheJob', placed, 'count');
    const irradiance = heap.zeros(16 * count);
    const order = heap.copy(Int32Array.from({ length: count }, (_, i) => i));
    const { settings } = options;
    const matrix = heap.create('Matrix', {
      rows: seeds,
      rowCount: count,
      order,
      count,
      tree: lighting.tree,
      irradiance,
      seed: settings.seed,
    });
    await weaveWith(
      { engine, matrix, tile: 0, diagonal: lighting.diagonal, bumpy: false, settings, timeline: new Timeline() },
      SOLVER,
    );
    await addCaustics(engine, lighting.caustics, seeds, count, irradiance);
    heap.set('CacheJob', placed, { irradiance });
    const values = heap.floats(irradiance, 4 * count);
    const fill = (): Promise<void> => {
      const step = Math.ceil(count / 512);
      const sample = Array.from({ length: count / step || 0 }, (_, i) => values[4 * step * i + 1]);
      const lit = sample.filter((value) => value > 0);
      heap.set('IrradianceCache', lighting.cache, { typical: quantile(lit, 0.5) ?? 0 });
      return engine.run('fillCache', placed, 1, { scratchBytes: 32 * slots });
    };
    await fill();

    // The seeds lie in corners, where clamping takes most, so they need their own near field.
    // Its light comes from the cache itself, so each round adds what the last was short of.
    const far = values.slice();
    for (const samples of NEAR_SAMPLES) {
      const near = await gatherNearField(engine, lighting, {
        rows: seeds,
        count,
        tile: 0,
        samples,
        importance: SEED_IMPORTANCE,
        seed: settings.seed + samples,
      });
      const extra = heap.floats(near, 4 * count);
      for (let i = 0; i < values.length; i++) values[i] = far[i] + Math.max(0, extra[i]);
      await fill();
    }
  });
}

/** The same lighting, but no path ends in the cache. Its cells reach through walls, which shows in a dim room beside a bright one. */
export function withoutCache({ heap }: Engine, lighting: Lighting): Lighting {
  const cache = heap.create('IrradianceCache', { ...heap.getAll('IrradianceCache', lighting.cache), tolerance: 0 });
  return { ...lighting, cache };
}
