// Lights a tile of a frame: with the key frames' light where they have it, and with `weave` elsewhere.
import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { filterBands } from '../backends/filter.ts';
import { GLOSS_PASSES, matrixOf, NEAR_FILTER_TOLERANCE, type TileContext } from '../gather/light-tile.ts';
import { gatherNearField } from '../gather/near-field.ts';
import { rowCountOf } from '../gather/tile.ts';
import { addCaustics } from '../lights/caustics/caustics.ts';
import { weaveWith } from '../methods/weave.ts';
import { weaveSettings } from '../methods/weave-settings.ts';
import type { Bands } from './key-frame.ts';

const BATCH = 16_384;
const REAL_LIGHT_BATCH = 256;
/** Up to this many point lights and suns are traced on every row of every frame, so that their shadows stay hard. */
const MOST_REAL_LIGHTS = 32;
/** The rows that no key frame saw lie apart, where filters can't help. They may have this share of a still's rays, */
const SPARE_RAYS = 0.25;
/** and each of them up to this many times its own. */
const MOST_BOOST = 6;
/** Their slices shrink too, to stay compact. */
const LEAST_SLICE = 128;

/** With more, they stay in the matrix, whose light is then too sharp to borrow unchecked. */
export const tracesRealLights = ({ sources }: TileContext['world']): boolean =>
  sources.points + sources.suns <= MOST_REAL_LIGHTS;

/** The same tree, less the point lights and suns. */
function virtualTree({ heap }: Engine, tree: Address<'LightTree'>): Address<'LightTree'> {
  const fields = heap.getAll('LightTree', tree);
  const roots = Uint32Array.from(heap.integers(fields.roots, fields.rootCount)).filter(
    (root) => heap.get('LightNode', root as Address<'LightNode'>, 'first') >= fields.realCount,
  );
  return heap.create('LightTree', { ...fields, roots: heap.copy(roots), rootCount: roots.length });
}

/** A tile of only the rows that have no loan, and the factor on their rays. */
async function missingRows(
  engine: Engine,
  tile: Address<'Tile'>,
  loans: Address<'Loan'>,
): Promise<{ tile: Address<'Tile'>; boost: number }> {
  const { heap } = engine;
  const fields = heap.getAll('Tile', tile);
  const count = rowCountOf(engine, tile);
  const [missing, missingCount] = [heap.records('Row', count), heap.zeros(4)];
  const job = heap.create('MissingJob', { rows: fields.rows, loans, count, batch: BATCH, missing, missingCount });
  await engine.run('listMissingRows', job, Math.ceil(count / BATCH));
  const boost = Math.min(MOST_BOOST, Math.max(1, (SPARE_RAYS * count) / heap.integers(missingCount, 1)[0]));
  return { tile: heap.create('Tile', { ...fields, rows: missing }), boost };
}

async function solveMatrix(
  context: TileContext,
  tile: Address<'Tile'>,
  boost: number,
  irradiance: Address,
): Promise<void> {
  const { world, lighting, settings } = context;
  const { engine } = world;
  const tree = tracesRealLights(world) ? virtualTree(engine, lighting.tree) : lighting.tree;
  const usual = weaveSettings(settings, rowCountOf(engine, tile));
  await weaveWith(await matrixOf(context, tile, tree, irradiance), {
    ...usual,
    ampleRays: usual.ampleRays * boost,
    sliceSize: Math.max(LEAST_SLICE, usual.sliceSize / boost),
  });
}

/**
 * The rows' light, but for what `developTile` adds.
 * @param solvedAll Solves the rows with a loan too, and takes the loan only where it agrees.
 */
export async function settleTile(
  context: TileContext,
  tile: Address<'Tile'>,
  loans: Address<'Loan'>,
  solvedAll: boolean,
): Promise<Bands> {
  const { world, lighting, settings, effort, timeline } = context;
  const { engine } = world;
  const { heap } = engine;
  const count = rowCountOf(engine, tile);
  const passes = world.glossy ? GLOSS_PASSES : effort.nearPasses;
  const filter = async (within: Address<'Tile'>, band: Address): Promise<Address> =>
    (await filterBands(engine, within, [band], passes, NEAR_FILTER_TOLERANCE))[0];
  const rawGloss = heap.get('Tile', tile, 'gloss');
  const gloss = rawGloss && (await timeline.stage('filter', () => filter(tile, rawGloss)));
  const irradiance = heap.zeros(16 * count);
  await heap.scoped(async () => {
    const own = solvedAll ? { tile, boost: 1 } : await missingRows(engine, tile, loans);
    const near = await timeline.stage('nearField', async (onProgress) => {
      const rows = heap.get('Tile', own.tile, 'rows');
      const options = {
        rows,
        count,
        tile: own.tile,
        samples: effort.nearSamples * own.boost,
        seed: settings.seed,
        onProgress,
      };
      return filter(own.tile, await gatherNearField(engine, lighting, options));
    });
    await solveMatrix(context, own.tile, own.boost, irradiance);
    await addCaustics(engine, lighting.caustics, heap.get('Tile', own.tile, 'rows'), count, irradiance);
    const job = heap.create('SettleJob', { loans, count, batch: BATCH, irradiance, near, gloss, solvedAll });
    await engine.run('settleLight', job, Math.ceil(count / BATCH));
  });
  return { irradiance, gloss };
}

/** Adds the point lights and suns to the bands, and the bands to the tile's cells. */
export async function developTile(context: TileContext, tile: Address<'Tile'>, bands: Bands): Promise<void> {
  const { world, lighting } = context;
  const { engine, sources } = world;
  const { heap } = engine;
  if (tracesRealLights(world) && sources.points + sources.suns > 0) {
    const { matrix } = await matrixOf(context, tile, lighting.tree, bands.irradiance);
    const job = heap.create('RealLightJob', { matrix, batch: REAL_LIGHT_BATCH });
    await engine.run('traceRealLights', job, Math.ceil(heap.get('Matrix', matrix, 'count') / REAL_LIGHT_BATCH));
  }
  await engine.run('developLine', heap.create('DevelopJob', { tile, ...bands }), heap.get('Tile', tile, 'height'));
}
