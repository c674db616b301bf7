import type { Settings } from '../core/settings.ts';
import type { Timeline } from '../core/timeline.ts';
import type { Engine } from './cpu/engine.ts';
import type { Address } from './cpu/heap.ts';

/** One lighting matrix to solve. A method neither knows nor cares whether its rows are pixels or texels. */
export interface MatrixTask {
  engine: Engine;
  /** The kernels' `Matrix`, with its rows, their order, the light tree and a zeroed result. */
  matrix: Address<'Matrix'>;
  /** The `Tile` that says which rows are neighbours, or 0 if they are scattered. */
  tile: Address<'Tile'>;
  /** The size of the surveyed surroundings, in render space. */
  diagonal: number;
  /** Whether rows may have mapped normals. */
  bumpy: boolean;
  /** If set, a zeroed band that a method which filters fills with its result before that. */
  unfiltered?: Address;
  settings: Settings;
  timeline: Timeline;
}

/**
 * Estimates each wanted row's sum into the matrix's `irradiance`. It leaves the matrix sliced, with `cutSize` and
 * `rays` filled in, and what it allocates stays until the caller frees it.
 */
export type Solver = (task: MatrixTask) => Promise<void>;
