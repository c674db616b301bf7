// Gloss samples are dealt out by how a pixel compares with white. A small or dark object is judged by itself, though,
// and leaves time to spare.
import type { Address, Heap } from '../backends/cpu/heap.ts';

/** A room's is above this. */
const USUAL_ALBEDO = 0.25;
const MAX_GAIN = 6;
const GAIN_POWER = 0.7;
/** A prime, so that the sample does not follow the picture's lines. */
const STEP = 61;

/** The factor on a tile's gloss samples, from the mean albedo of the cells that are lit. */
export function glossGain(heap: Heap, tile: Address<'Tile'>): number {
  const { width, height, rows, glossWeights, traits } = heap.getAll('Tile', tile);
  const [isLit, gloss] = [heap.bytes(traits, width * height), heap.floats(glossWeights, 4 * width * height)];
  let [sum, count] = [0, 0];
  for (let cell = 0; cell < width * height; cell += STEP) {
    if (!isLit[cell]) continue;
    const { weight } = heap.getAll('Row', rows, cell);
    for (let k = 0; k < 3; k++) sum += (Math.PI * weight[k] + gloss[4 * cell + k]) / 3;
    count++;
  }
  return Math.min(MAX_GAIN, Math.max(1, ((USUAL_ALBEDO * count) / sum || 1) ** GAIN_POWER));
}
