import type { Address, Fields } from './cpu/heap.ts';

export type OnProgress = (fraction: number) => void;
export type SplitPlan = Pick<Fields<'SliceJob'>, 'sliceSize' | 'regionSize' | 'normalScale'>;

export interface Slicing {
  sliceCount: number;
  /** No slice has more rows. */
  largest: number;
  /** `Slice` records for groups of neighbouring slices. */
  regions: Address<'Slice'>;
  regionCount: number;
}

/**
 * The steps of `weave` and `sparse`, each over the whole of one matrix. Jobs are records in the heap. The heap gets
 * the results that are named here; all else may stay on a device.
 */
export interface Backend {
  /** Reorders the matrix's rows. Returns the `Boundary` that begins at each place. */
  splitRows(plan: SplitPlan): Promise<ArrayLike<number>>;
  /** Fills in the boxes, cones and weights of `Slice` records. */
  boundSlices(slices: Address<'Slice'>, count: number): Promise<void>;

  /** Finds a cut for each region of a `WeaveJob`, and fills in its size and level. */
  surveyRegions(job: Address<'WeaveJob'>, slicing: Slicing, onProgress: OnProgress): Promise<void>;
  /** Cuts, samples and completes each slice into the job's bands, and fills in its `cutSize` and `rays`. */
  weaveSlices(job: Address<'WeaveJob'>, slicing: Slicing, onProgress: OnProgress): Promise<void>;
  /** Filters the bands if the job has a tile, and adds them to the matrix's `irradiance`. */
  mergeBands(job: Address<'WeaveJob'>, passes: number, tolerance: number): Promise<void>;

  /** Fills in a `GlobalCut`. */
  cutGlobally(cut: Address<'GlobalCut'>): Promise<void>;
  /** Coarsens, samples, factorizes and sums each slice of a `SparseJob` into the matrix's `irradiance`. */
  completeSlices(job: Address<'SparseJob'>, slicing: Slicing, onProgress: OnProgress): Promise<void>;
}

/** A GPU that is missing, lost or out of memory. The CPU could still do the work. */
export class DeviceError extends Error {
  override name = 'DeviceError';
}

/** Floats in a factor's row: the twin of the kernels' `strideFor`. */
export const strideFor = (rank: number): number => (rank <= 8 ? 8 : 16 * Math.ceil(rank / 16));
