import type { Engine } from './cpu/engine.ts';
import type { Address } from './cpu/heap.ts';

const LINES_EACH_ITEM = 8;
/** As in kernels/gather/tile.ts. */
const ABSENT = [0, 0, 0, -1];
/** Wide taps can blur more, so they are judged more strictly. */
const TOLERANCE_DECAY = 0.8;

/**
 * Filters bands of light over a tile's rows, and returns where the results are: in the bands themselves, or in
 * memory allocated here.
 */
export async function filterBands(
  engine: Pick<Engine, 'heap' | 'run'>,
  tile: Address<'Tile'>,
  bands: Address[],
  passes: number,
  tolerance: number,
): Promise<Address[]> {
  const { heap } = engine;
  const spacing = heap.get('Tile', tile, 'spacing');
  const [rowCount] = heap.integers(heap.get('Tile', tile, 'rowCount'), 1);
  const unusedRow = heap.get('Tile', tile, 'width') * heap.get('Tile', tile, 'height');
  let sources = bands;
  let targets = bands.map(() => heap.allocate(16 * rowCount));
  for (const band of [...sources, ...targets]) heap.floats(band + 16 * unusedRow, 4).set(ABSENT);
  // The reach in cells stays the same, whatever the spacing.
  for (let pass = 0; spacing * 2 ** pass < 2 ** passes; pass++) {
    const job = heap.create('FilterJob', {
      ...{ tile, bandCount: bands.length, step: spacing * 2 ** pass, batch: LINES_EACH_ITEM },
      tolerance: tolerance * TOLERANCE_DECAY ** pass,
      sources: heap.copy(Uint32Array.from(sources)),
      targets: heap.copy(Uint32Array.from(targets)),
    });
    await engine.run('filterLines', job, Math.ceil(heap.get('Tile', tile, 'height') / LINES_EACH_ITEM));
    [sources, targets] = [targets, sources];
  }
  return sources;
}

/** Gives the rows of the cells that were not lit their values in these bands. */
export async function fillBands(engine: Engine, tile: Address<'Tile'>, bands: Address[]): Promise<void> {
  const { heap } = engine;
  const { width, height, spacing } = heap.getAll('Tile', tile);
  if (spacing === 1) return;
  for (const band of bands) heap.floats(band + 16 * width * height, 4).set(ABSENT);
  await engine.run(
    'fillLine',
    heap.create('FillJob', { tile, bands: heap.copy(Uint32Array.from(bands)), bandCount: bands.length }),
    height,
  );
}
