import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, type Heap, sizeOf } from '../backends/cpu/heap.ts';
import type { Size } from '../core/view.ts';
import { createImage, type Image } from '../film/image.ts';

export interface Rectangle extends Size {
  left: number;
  top: number;
}

/** A part of a picture that is finished on its own: `outer` is computed, so that filters have all they need for `inner`. */
export interface TilePlan {
  inner: Rectangle;
  outer: Rectangle;
}

/** Covers a picture with equal tiles of at most about `cells` cells. */
export function planTiles({ width, height }: Size, cells: number, halo: number): TilePlan[] {
  const across = Math.ceil(width / Math.max(Math.sqrt(cells) * 1.42, Math.min(8192, cells / height)));
  const down = Math.ceil(height / Math.min(8192, cells / Math.ceil(width / across)));
  const cut = (size: number, parts: number, i: number, margin: number): [number, number] => {
    const start = Math.max(0, Math.floor((size * i) / parts) - margin);
    return [start, Math.min(size, Math.floor((size * (i + 1)) / parts) + margin) - start];
  };
  return Array.from({ length: across * down }, (_, i) => {
    const [inner, outer] = [0, halo].map((margin) => {
      const [left, tileWidth] = cut(width, across, i % across, margin);
      const [top, tileHeight] = cut(height, down, Math.floor(i / across), margin);
      return { left, top, width: tileWidth, height: tileHeight };
    });
    return { inner, outer };
  });
}

/** Where an area of the full picture lies in a result that holds every `stride`th pixel. */
export function strided(area: Rectangle, stride: number): Rectangle {
  const [left, top, right, bottom] = [area.left, area.top, area.left + area.width, area.top + area.height].map((edge) =>
    Math.ceil(edge / stride),
  );
  return { left, top, width: right - left, height: bottom - top };
}

/** Returns a `Tile` with room for `spareRows` further rows for each cell. Memory that stays unwritten costs nothing. */
export function createTile(
  { heap }: Engine,
  area: Rectangle,
  spareRows: number,
  glossy: boolean,
  spacing = 1,
): Address<'Tile'> {
  const cells = area.width * area.height;
  const capacity = cells * (1 + spareRows) + 1;
  const tile = heap.create('Tile', {
    ...area,
    spacing,
    rowCount: heap.copy(Int32Array.of(cells + 1)),
    cells: heap.allocate(16 * cells),
    gloss: glossy ? heap.allocate(16 * capacity) : 0,
    glossWeights: glossy ? heap.allocate(16 * capacity) : 0,
  });
  const rows = heap.records('Row', capacity);
  heap.set('Tile', tile, { rows });
  heap.bytes(rows + cells * sizeOf('Row'), sizeOf('Row')).fill(0);
  return tile;
}

/** Hands back the rows that were not needed. They must be the heap's last allocation. */
export function trimTile(engine: Engine, tile: Address<'Tile'>): void {
  engine.heap.top = engine.heap.get('Tile', tile, 'rows') + rowCountOf(engine, tile) * sizeOf('Row');
}

export function rowCountOf({ heap }: Pick<Engine, 'heap'>, tile: Address<'Tile'>): number {
  return heap.integers(heap.get('Tile', tile, 'rowCount'), 1)[0];
}

/** The first so many lanes of a vector for each cell of a tile, without its halo. */
export function readArea(
  heap: Heap,
  vectors: Address,
  { inner, outer }: TilePlan,
  channels: Image['channels'],
  stride = 1,
): Image {
  const cells = heap.floats(vectors, 4 * outer.width * outer.height);
  const { left, top, width, height } = strided(inner, stride);
  const image = createImage(width, height, channels);
  const { data } = image;
  for (let y = top, to = 0; y < top + height; y++) {
    for (let x = left; x < left + width; x++) {
      const from = 4 * ((y * stride - outer.top) * outer.width + x * stride - outer.left);
      for (let channel = 0; channel < channels; channel++) data[to++] = cells[from + channel];
    }
  }
  return image;
}
