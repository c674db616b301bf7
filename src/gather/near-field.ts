import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import type { Lighting } from './lighting.ts';

const BATCH = 2048;
/** As in kernels/gather/near-field.ts. */
const BLOCK_SIDE = 4;

const RECEIVER_ALBEDO = 0.4;

export interface NearFieldOptions {
  rows: Address<'Row'>;
  count: number;
  /** The `Tile` of the rows, or 0 if they are scattered. */
  tile: Address<'Tile'>;
  /** The rays of a row that is shut in, after its first. */
  samples: number;
  seed: number;
  /** What an error in a row's light does to the picture. */
  importance?: number;
  onProgress?: (fraction: number) => void;
}

/** Returns a band with the irradiance that clamping takes from each row. */
export async function gatherNearField(
  engine: Engine,
  { cache, clampRadius, indirectOnly }: Lighting,
  { onProgress, ...options }: NearFieldOptions,
): Promise<Address> {
  const { heap } = engine;
  const { tile, count } = options;
  const result = heap.allocate(16 * count);
  await heap.scoped(async () => {
    const [blocksAcross, blocksDown] = (['width', 'height'] as const).map((side) =>
      tile ? Math.ceil(heap.get('Tile', tile, side) / BLOCK_SIDE) + 2 : 0,
    );
    const hits = { ownHits: heap.allocate(count), blockHits: heap.zeros(4 * blocksAcross * blocksDown), blocksAcross };
    const job = heap.create('NearFieldJob', {
      importance: RECEIVER_ALBEDO,
      ...options,
      ...hits,
      batch: BATCH,
      cache,
      radius: clampRadius,
      indirectOnly,
      result,
    });
    await engine.run('probeNearField', job, Math.ceil(count / BATCH));
    await engine.run('gatherNearField', job, Math.ceil(count / BATCH), { onProgress });
  });
  return result;
}
