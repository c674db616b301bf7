// What a camera's tile tells the film besides its colour.
import type { Engine } from '../backends/cpu/engine.ts';
import type { Address, Heap } from '../backends/cpu/heap.ts';
import { createImage, type Image } from '../film/image.ts';
import type { TileContext } from '../gather/light-tile.ts';
import { readArea, type TilePlan } from '../gather/tile.ts';
import type { Buffers } from './job.ts';

/** @param white A typical radiance of white in the picture. */
export function drawGuides(
  engine: Engine,
  tile: Address<'Tile'>,
  plan: TilePlan,
  white: number,
  hasLens: boolean,
): Promise<Partial<Buffers>> {
  const { heap } = engine;
  return heap.scoped(async () => {
    const [albedo, normal] = [0, 1].map(() => heap.allocate(16 * plan.outer.width * plan.outer.height));
    await engine.run('drawGuides', heap.create('GuideJob', { tile, albedo, normal, white }), plan.outer.height);
    // The network would take the guides' noise for detail.
    const target = hasLens ? heap.allocate(16 * plan.outer.width * plan.outer.height) : 0;
    const read = async (source: Address): Promise<Image> => {
      if (hasLens)
        await engine.run('softenLine', heap.create('SoftenJob', { tile, source, target }), plan.outer.height);
      return readArea(heap, target || source, plan, 3);
    };
    return { albedo: await read(albedo), normal: await read(normal) };
  });
}

/** Smooths the noise that a lens leaves in coverage, which no denoiser sees. */
export function softenCoverage(engine: Engine, tile: Address<'Tile'>): Promise<void> {
  const { heap } = engine;
  const { cells: source, width, height } = heap.getAll('Tile', tile);
  return heap.scoped(async () => {
    const target = heap.allocate(16 * width * height);
    await engine.run('softenLine', heap.create('SoftenJob', { tile, source, target }), height);
    const [cells, smooth] = [source, target].map((buffer) => heap.floats(buffer, 4 * width * height));
    for (let i = 3; i < cells.length; i += 4) cells[i] = smooth[i];
  });
}

/** How far off the light of paths and that of the matrix are at `normal`, apart from the noise that is known of. */
const PATH_BIAS = 0.04;
const MATRIX_BIAS = 0.015;
/** In its deviations. A matrix with no noise holds only lights that were traced in full, and has no VPLs to be wrong. */
const MAX_MATRIX_BIAS = 8;
/** The filter blurs by this share of the deviation that it leaves. */
const BLUR = 0.45;
/** Bias falls with this power of a pass's precision. */
const BIAS_FALLOFF = 0.15;

export function readErrors({ world, effort }: TileContext, tile: Address<'Tile'>, plan: TilePlan): Partial<Buffers> {
  const { heap } = world.engine;
  const { width, height, data: notes } = readArea(heap, heap.get('Tile', tile, 'notes'), plan, 4);
  const [variance, rawVariance, squaredBias, pathLight] = [0, 1, 2, 3].map(() => createImage(width, height, 1));
  const factor = effort.precision ** -BIAS_FALLOFF;
  for (let i = 0; i < width * height; i++) {
    rawVariance.data[i] = notes[4 * i];
    variance.data[i] = notes[4 * i] + notes[4 * i + 1];
    pathLight.data[i] = notes[4 * i + 2];
    const deviation = Math.sqrt(notes[4 * i + 1]);
    const ofMatrix = Math.min(factor * MATRIX_BIAS * notes[4 * i + 3], MAX_MATRIX_BIAS * deviation);
    squaredBias.data[i] = (factor * PATH_BIAS * notes[4 * i + 2] + ofMatrix + BLUR * deviation) ** 2;
  }
  return { variance, rawVariance, squaredBias, pathLight };
}

/** Nothing, if the tile has not kept them. */
export function readResiduals(heap: Heap, tile: Address<'Tile'>, plan: TilePlan): Partial<Buffers> {
  const residuals = heap.get('Tile', tile, 'residuals');
  if (!residuals) return {};
  return { residual: readArea(heap, residuals, plan, 3), residualVariance: readArea(heap, residuals + 12, plan, 1) };
}
