// Sorts a slice's rows into classes by what a ray on them is worth, and each class by phase.

const_assert CLASS_COUNT == 3;

/** A key for sorting holds an index in its low bits. */
const INDEX_BITS = 19u;
const INDEX_MASK = (1u << INDEX_BITS) - 1u;
const PHASE_BITS = 11u;

fn classOf(relativeExposure: f32) -> u32 {
  return u32(clamp(roughLog2(relativeExposure + 1e-6) / CLASS_WIDTH + MEAN_CLASS, 0.0, 2.0));
}

/** Fills the cut's order, and the classes of its samples. */
// @kernel group
fn classifyRows(job: WeaveBatch, item: u32) {
  let tile = loadWeaveJob(job.weave).tile;
  let matrix = matrixOf(job);
  let cut = loadCut(nthCut(job.cuts, item));
  let slice = loadSlice(cut.slice);
  let order = orderOf(matrix, slice);
  // Until it is sorted, the cut's order holds each row's exposure and then its key.
  var ownSum = 0.0;
  for (var i = lane; i < slice.count; i += LANES) {
    let row = listedRow(matrix, order, i);
    var exposure = brightness(row.weight.rgb);
    if (tile != 0u) { exposure /= filterGain(loadTile(tile), row); }
    putFloat(cut.order, i, exposure);
    ownSum += exposure;
  }
  let mean = sumOverGroup(vec4f(ownSum)).x / f32(slice.count) + TINY;
  var ownSizes = vec4f();
  for (var i = lane; i < slice.count; i += LANES) { ownSizes[classOf(floatAt(cut.order, i) / mean)] += 1.0; }
  let wanted = vec4u(sumOverGroup(ownSizes));
  let lowest = u32(wanted.x < FEWEST_ROWS);
  let highest = 2u - u32(wanted.z < FEWEST_EXPOSED_ROWS);

  ownSizes = vec4f();
  var ownExposures = vec4f();
  for (var i = lane; i < slice.count; i += LANES) {
    let exposure = floatAt(cut.order, i) / mean;
    let label = clamp(classOf(exposure), lowest, highest);
    ownSizes[label] += 1.0;
    ownExposures[label] += exposure;
    let phase = latticePhase(cellOf(listedRow(matrix, order, i))) >> (32u - PHASE_BITS);
    putWord(cut.order, i, (((label << PHASE_BITS) | phase) << INDEX_BITS) | i);
  }
  let sizes = sumOverGroup(ownSizes);
  let efforts = pow(sumOverGroup(ownExposures) / max(sizes, vec4f(1.0)) + MIN_EXPOSURE, vec4f(EFFORT_POWER));
  sortWords(cut.order, slice.count);
  for (var i = lane; i < slice.count; i += LANES) {
    putWord(cut.order, i, wordAt(order, wordAt(cut.order, i) & INDEX_MASK));
  }
  if (lane != 0u) { return; }
  let samples = nthSamples(job.samples, item);
  let meanEffort = dot(efforts, sizes) / f32(slice.count);
  setSamplesSizes(samples, sizes);
  setSamplesEfforts(samples, efforts / meanEffort);
  setSamplesExposure(samples, mean * meanEffort * sqrt(meanEffort));
}
