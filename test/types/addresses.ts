// Checked by `npm run typecheck`, which fails if a line that is marked as an error compiles.
import type { Engine } from '../../src/backends/cpu/engine.ts';
import { elementOf } from '../../src/backends/cpu/heap.ts';

export function rightAndWrongPointers(engine: Engine): void {
  const { heap } = engine;
  const rows = heap.records('Row', 2);
  const tile = heap.create('Tile', { rows, cells: heap.allocate(32), gloss: 0 });
  heap.getAll('Row', elementOf('Row', heap.get('Tile', tile, 'rows'), 1));
  engine.run('developLine', heap.create('DevelopJob', { tile }), 1);

  // @ts-expect-error A tile is read as a row.
  heap.getAll('Row', tile);
  // @ts-expect-error A field that points to rows gets a tile.
  heap.create('Tile', { rows: tile });
  // @ts-expect-error What such a field gives is no tile.
  heap.get('Tile', heap.get('Tile', tile, 'rows'), 'width');
  // @ts-expect-error An array of numbers gets rows.
  heap.create('Tile', { cells: rows });
  // @ts-expect-error Plain memory is no record.
  heap.set('Row', heap.allocate(64), {});
  // @ts-expect-error Nor is the sum of an address and a number.
  heap.getAll('Row', rows + 1);
  // @ts-expect-error A kernel gets another's job.
  engine.run('developLine', heap.create('FillJob', { tile }), 1);
}
