/** Regions or slices that are worked on together. Each has a slot in the lists. */
struct WeaveBatch {
  scene: u32,
  /** The `WeaveJob`. */
  weave: u32,
  /** The `Cut` of each slot, and those of all regions. */
  cuts: u32,
  regionCuts: u32,
  /** Items for each slot, in the kernels that have a thread for each column, and for each row. */
  capacity: u32,
  largest: u32,
  /** For slices, each slot's `Samples` and `FullColumns`. */
  samples: u32,
  lists: u32,
}

fn matrixOf(job: WeaveBatch) -> Matrix { return loadMatrix(loadWeaveJob(job.weave).matrix); }
