// The light of a solved frame, kept outside the kernels' memory for the frames around it to borrow.

import type { Engine } from '../backends/cpu/engine.ts';
import { type Address, sizeOf } from '../backends/cpu/heap.ts';
import { uploadCamera } from '../gather/camera.ts';
import { rowCountOf, type TilePlan } from '../gather/tile.ts';
import type { Shot } from '../pipeline/camera.ts';
import type { Camera } from '../scene/scene.ts';

/** For each row of a tile. `gloss` is 0 in a scene without any. */
export interface Bands {
  irradiance: Address;
  gloss: Address;
}

export interface KeyTile {
  plan: TilePlan;
  rows: Uint8Array;
  /** For each light group. */
  light: { irradiance: Uint8Array; gloss?: Uint8Array }[];
}

export interface Lender {
  camera: Camera;
  tiles: KeyTile[];
  /** Its weight, by its nearness in time. */
  share: number;
}

/** Adds the next light group to a key frame's tile, or begins one. */
export function saveTile(
  engine: Engine,
  tile: Address<'Tile'>,
  plan: TilePlan,
  bands: Bands,
  begun?: KeyTile,
): KeyTile {
  const save = (address: number, bytesEach: number): Uint8Array =>
    engine.heap.bytes(address, bytesEach * rowCountOf(engine, tile)).slice();
  const { rows, light } = begun ?? { rows: save(engine.heap.get('Tile', tile, 'rows'), sizeOf('Row')), light: [] };
  const own = { irradiance: save(bands.irradiance, 16), gloss: bands.gloss ? save(bands.gloss, 16) : undefined };
  return { plan, rows, light: [...light, own] };
}

/** Returns a `Loan` for each of the tile's rows. */
export async function borrowLight(
  { world, camera, size }: Shot,
  tile: Address<'Tile'>,
  lenders: Lender[],
  group: number,
): Promise<Address<'Loan'>> {
  const { engine } = world;
  const { heap } = engine;
  const loans = heap.zeroedRecords('Loan', rowCountOf(engine, tile));
  for (const lender of lenders) {
    for (const { plan, rows, light } of lender.tiles) {
      const { irradiance, gloss } = light[group];
      const { left, top, width, height } = plan.inner;
      await heap.scoped(() => {
        const job = heap.create('BorrowJob', {
          ...{ camera, tile, loans, share: lender.share },
          keyCamera: uploadCamera(world, lender.camera, size),
          keyTile: heap.create('Tile', { ...plan.outer, rows: heap.copy(rows) as Address<'Row'> }),
          keyIrradiance: heap.copy(irradiance),
          keyGloss: gloss ? heap.copy(gloss) : 0,
          keyArea: [left, top, left + width, top + height],
        });
        return engine.run('borrowLight', job, heap.get('Tile', tile, 'height'));
      });
    }
  }
  return loans;
}
