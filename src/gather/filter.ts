import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import { rowCountOf } from './tile.ts';

const LINES_EACH_ITEM = 8;
/** Wide taps can blur more, so they are judged more strictly. */
const TOLERANCE_DECAY = 0.8;

/**
 * Filters bands of light over a tile's rows, and returns where the results are: in the bands themselves, or in
 * memory allocated here.
 */
export async function filterBands(
  engine: Engine,
  tile: Address,
  bands: Address[],
  passes: number,
  tolerance: number,
): Promise<Address[]> {
  const { heap } = engine;
  const unusedRow = heap.get('Tile', tile, 'width') * heap.get('Tile', tile, 'height');
  let sources = bands;
  let targets = bands.map(() => heap.allocate(16 * rowCountOf(engine, tile)));
  for (const band of [...sources, ...targets]) heap.floats(band + 16 * unusedRow, 4).fill(0);
  for (let pass = 0; pass < passes; pass++) {
    const job = heap.create('FilterJob', {
      ...{ tile, bandCount: bands.length, step: 2 ** pass, batch: LINES_EACH_ITEM },
      tolerance: tolerance * TOLERANCE_DECAY ** pass,
      sources: heap.copy(Uint32Array.from(sources)),
      targets: heap.copy(Uint32Array.from(targets)),
    });
    await engine.run('filterLines', job, Math.ceil(heap.get('Tile', tile, 'height') / LINES_EACH_ITEM));
    [sources, targets] = [targets, sources];
  }
  return sources;
}
