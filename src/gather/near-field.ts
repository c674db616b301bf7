import type { Engine } from '../backends/cpu/engine.ts';
import type { Address } from '../backends/cpu/heap.ts';
import type { Lighting } from './lighting.ts';

const BATCH = 2048;

/** Returns a band with the irradiance that clamping takes from each row. */
export async function gatherNearField(
  engine: Engine,
  { cache, clampRadius }: Lighting,
  rows: Address,
  count: number,
  samples: number,
  seed: number,
  onProgress?: (fraction: number) => void,
): Promise<Address> {
  const result = engine.heap.allocate(16 * count);
  const job = engine.heap.create('NearFieldJob', {
    rows,
    count,
    batch: BATCH,
    cache,
    radius: clampRadius,
    samples,
    seed,
    result,
  });
  await engine.run('gatherNearField', job, Math.ceil(count / BATCH), { onProgress });
  return result;
}
