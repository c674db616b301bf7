import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { length, subtract, type Vec3 } from '../scene/math.ts';

/** Where a picture or an atlas gathers light, from a sample of its gather points. Lengths are in render space. */
export interface Survey {
  /** `Row` records, some of them unused. */
  receivers: Address<'Row'>;
  count: number;
  /** Of the surfaces that are seen or that light them. */
  centre: Vec3;
  diagonal: number;
  /** The median size of a pixel or texel. */
  footprint: number;
  /** The kernels' `Importance`. */
  importance: Address<'Importance'>;
}

export const SURVEY_BATCH = 1024;
/** Statistics are taken over about this many rows. */
const SAMPLES = 2048;
const GRID_COUNTERS = 1 << 18;

export function quantile(values: ArrayLike<number>, share: number): number | undefined {
  return Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];
}

/** The positions, with footprints, of an even sample of the used rows. */
function samplePositions({ heap }: Engine, rows: Address<'Row'>, count: number): number[][] {
  const step = Math.ceil(count / SAMPLES);
  const sample = Array.from({ length: Math.floor(count / step) }, (_, i) => heap.getAll('Row', rows, i * step));
  return sample.filter(({ smoothNormal }) => smoothNormal[3] > 0).map(({ position }) => position);
}

/** Leaves out the few points that are far away, such as those near a horizon. */
function robustBounds(points: number[][]): { centre: Vec3; diagonal: number } {
  const [low, centre, high] = [0.03, 0.5, 0.97].map(
    (share) =>
      [0, 1, 2].map(
        (axis) =>
          quantile(
            points.map((point) => point[axis]),
            share,
          ) ?? 0,
      ) as Vec3,
  );
  return { centre, diagonal: length(subtract(high, low)) };
}

/** An empty `DensityGrid` whose cells hold some dozens of `count` points spread over a room of this size. */
export function createGrid(
  { heap }: Engine,
  { centre, diagonal }: Pick<Survey, 'centre' | 'diagonal'>,
  count: number,
): Address<'DensityGrid'> {
  const cellSize = diagonal / Math.min(48, Math.max(6, Math.sqrt(count / 48)));
  const counts = heap.zeros(4 * GRID_COUNTERS);
  return heap.create('DensityGrid', { centre, cellSize, reach: diagonal, counts, mask: GRID_COUNTERS - 1 });
}

/** The median of the grid's density at the rows where it is not zero. */
export function medianDensity(
  engine: Engine,
  grid: Address<'DensityGrid'>,
  rows: Address<'Row'>,
  count: number,
): Promise<number | undefined> {
  const { heap } = engine;
  return heap.scoped(async () => {
    const step = Math.ceil(count / SAMPLES);
    const read = Math.floor(count / step);
    const densities = heap.allocate(4 * read);
    await engine.run('readDensities', heap.create('DensityJob', { grid, rows, step, count: read, densities }), 1);
    return quantile(
      heap.floats(densities, read).filter((density) => density > 0),
      0.5,
    );
  });
}

/** Finds out which surfaces light the given gather points. */
export async function surveyReceivers(
  engine: Engine,
  receivers: Address<'Row'>,
  count: number,
  seed: number,
): Promise<Survey> {
  const { heap } = engine;
  const seen = samplePositions(engine, receivers, count);
  const footprint =
    quantile(
      seen.map((position) => position[3]),
      0.5,
    ) || 1;
  const findSenders = (grid: Address<'DensityGrid'>, senders: Address<'Row'>, rows: number): Promise<void> => {
    const job = heap.create('SurveyJob', { receivers, senders, count: rows, batch: SURVEY_BATCH, grid, seed });
    return engine.run('findSenders', job, Math.ceil(rows / SURVEY_BATCH));
  };
  // A first few rays give the size of the surroundings, which sets the grid's.
  const bounds = await heap.scoped(async () => {
    const few = Math.min(count, SAMPLES);
    const senders = heap.records('Row', few);
    await findSenders(createGrid(engine, { centre: [0, 0, 0], diagonal: 1 }, few), senders, few);
    const { centre, diagonal } = robustBounds([...seen, ...samplePositions(engine, senders, few)]);
    return { centre, diagonal: Math.max(diagonal, footprint, 1e-6) };
  });
  const grid = createGrid(engine, bounds, count);
  const median = await heap.scoped(async () => {
    const senders = heap.records('Row', count);
    await findSenders(grid, senders, count);
    return medianDensity(engine, grid, senders, count);
  });
  const importance = heap.create('Importance', { grid, saturation: 0.4 * (median ?? 1) });
  return { receivers, count, ...bounds, footprint, importance };
}

/** Surveys what a camera sees. */
export async function surveyView(
  engine: Engine,
  camera: Address<'Camera'>,
  count: number,
  seed: number,
): Promise<Survey> {
  const receivers = engine.heap.records('Row', count);
  const job = engine.heap.create('SurveyJob', { camera, receivers, count, batch: SURVEY_BATCH, seed });
  await engine.run('findReceivers', job, Math.ceil(count / SURVEY_BATCH));
  return surveyReceivers(engine, receivers, count, seed);
}
