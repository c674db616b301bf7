// Lights a tile's rows, whoever made them, and adds the result to its cells.

import type { Address, Fields } from '../backends/cpu/heap.ts';
import { fillBands, filterBands } from '../backends/filter.ts';
import type { MatrixTask } from '../backends/matrix-task.ts';
import type { Effort, Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import { addCaustics } from '../lights/caustics/caustics.ts';
import { SOLVERS, type VplMethod } from '../methods/index.ts';
import type { World } from '../world/world.ts';
import type { Lighting } from './lighting.ts';
import { gatherNearField } from './near-field.ts';
import { rowCountOf } from './tile.ts';

export interface TileContext {
  world: World;
  lighting: Lighting;
  settings: Settings;
  effort: Effort;
  timeline: Timeline;
}

export const GLOSS_PASSES = 4;
export const NEAR_FILTER_TOLERANCE = 14;

function develop(
  { world: { engine } }: TileContext,
  tile: Address<'Tile'>,
  irradiance: Address,
  gloss: Address,
  isMatrix: boolean,
): Promise<void> {
  const job = engine.heap.create('DevelopJob', { tile, irradiance, gloss, isMatrix });
  return engine.run('developLine', job, engine.heap.get('Tile', tile, 'height'));
}

const keepsResiduals = ({ world }: TileContext, tile: Address<'Tile'>): boolean =>
  world.engine.heap.get('Tile', tile, 'residuals') !== 0;

async function noteResiduals(
  { world: { engine } }: TileContext,
  band: Fields<'ResidualJob'> & { unfiltered: Address },
): Promise<void> {
  await fillBands(engine, band.tile, [band.unfiltered]);
  await engine.run(
    'noteResiduals',
    engine.heap.create('ResidualJob', band),
    engine.heap.get('Tile', band.tile, 'height'),
  );
}

/** The light that is no part of the matrix: what clamping removes, and rough gloss. */
function addNearFieldAndGloss(context: TileContext, tile: Address<'Tile'>): Promise<void> {
  const { world, lighting, settings, effort, timeline } = context;
  const { engine } = world;
  return engine.heap.scoped(() =>
    timeline.stage('nearField', async (report) => {
      const { rows, gloss } = engine.heap.getAll('Tile', tile);
      const count = rowCountOf(engine, tile);
      const options = { rows, count, tile, samples: effort.nearSamples, seed: settings.seed, onProgress: report };
      const near = await gatherNearField(engine, lighting, options);
      const bands = gloss ? [near, gloss] : [near];
      const copies = keepsResiduals(context, tile)
        ? bands.map((band) => engine.heap.copy(engine.heap.floats(band, 4 * count)))
        : [];
      const filtered = await filterBands(
        engine,
        tile,
        bands,
        settings.denoise === false ? 0 : gloss ? GLOSS_PASSES : effort.nearPasses,
        NEAR_FILTER_TOLERANCE * effort.spacing ** 2,
      );
      await fillBands(engine, tile, filtered);
      for (const [i, unfiltered] of copies.entries())
        await noteResiduals(context, { tile, unfiltered, filtered: filtered[i], isGloss: i > 0 });
      await develop(context, tile, filtered[0], filtered[1] ?? 0, false);
    }),
  );
}

/** The matrix of a tile's rows and the lights of `tree`, not yet solved. Its sums are added to `irradiance`. */
export async function matrixOf(
  { world, lighting, settings, timeline }: TileContext,
  tile: Address<'Tile'>,
  tree: Address<'LightTree'> = lighting.tree,
  irradiance: Address = world.engine.heap.zeros(16 * rowCountOf(world.engine, tile)),
): Promise<MatrixTask> {
  const { engine, bumpy } = world;
  const { heap } = engine;
  const rowCount = rowCountOf(engine, tile);
  const { rows, left, top } = heap.getAll('Tile', tile);
  const seed = settings.seed + Math.imul(left, 0x632be5ab) + Math.imul(top, 0x85157af5);
  const matrix = heap.create('Matrix', { rows, rowCount, order: heap.allocate(4 * rowCount), tree, irradiance, seed });
  await engine.run('listRows', heap.create('ListJob', { matrix, tile, stride: settings.stride }), 1);
  return { engine, matrix, tile, diagonal: lighting.diagonal, bumpy, settings, timeline };
}

/** Returns the solved `Matrix`, which stays allocated. */
export async function lightTile(context: TileContext, tile: Address<'Tile'>): Promise<Address<'Matrix'>> {
  const { world, settings, timeline } = context;
  const { engine } = world;
  await addNearFieldAndGloss(context, tile);
  const unfiltered = keepsResiduals(context, tile) ? engine.heap.zeros(16 * rowCountOf(engine, tile)) : 0;
  const task = { ...(await matrixOf(context, tile)), unfiltered };
  await SOLVERS[settings.method as VplMethod](task);
  await timeline.stage('film', async () => {
    const irradiance = engine.heap.get('Matrix', task.matrix, 'irradiance');
    await fillBands(engine, tile, [irradiance]);
    if (unfiltered) await noteResiduals(context, { tile, unfiltered, filtered: irradiance, isGloss: false });
    const rows = engine.heap.get('Tile', tile, 'rows');
    await addCaustics(engine, context.lighting.caustics, rows, rowCountOf(engine, tile), irradiance);
    await develop(context, tile, irradiance, 0, true);
  });
  return task.matrix;
}
