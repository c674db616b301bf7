// The steps of a slice before its cut is refined, between that and its samples, and after the filter.

// @kernel group
fn inheritCut(job: WeaveBatch, item: u32) {
  let weave = loadWeaveJob(job.weave);
  var cut = loadCut(nthCut(job.cuts, item));
  let slice = loadSlice(cut.slice);
  let region = loadCut(nthCut(job.regionCuts, slice.region));
  for (var j = lane; j < region.count; j += LANES) {
    var column = columnOf(region, j);
    column = narrowed(column, select(VISIBLE_TRUST, column.trials, isHidden(column)));
    column.pending = INHERITED_PACKETS;
    storeColumn(nthColumn(cut.columns, j), column);
  }
  cut.seed = hashPair(matrixOf(job).seed + 1u, slice.first);
  cut.rowCount = slice.count;
  cut.count = region.count;
  cut.wanted = weave.cutSize;
  cut.raysEach = SPLIT_RAYS;
  cut.exploringRays = weave.pilotRays * f32(slice.count) * SLICE_PILOT_SHARE;
  cut.isInherited = 1u;
  storageBarrier();
  if (lane == 0u) { storeCut(nthCut(job.cuts, item), cut); }
}

/** Moves the nodes of the strongest point lights and suns from their columns to a list, and returns their number. */
fn takeStrongLights(cut: Cut, realCount: u32, level: f32, list: u32) -> u32 {
  var taken = 0u;
  for (; taken < MAX_FULL_COLUMNS; taken++) {
    var best = NONE;
    var bestSize = level * STRONG_SHARE;
    for (var j = 0u; j < cut.count; j++) {
      let column = columnOf(cut, j);
      if (column.node == 0u) { continue; }
      let node = loadLightNode(column.node);
      if (node.first >= realCount) { break; }
      let size = column.size / select(1.0, column.trials + 1.0, isHidden(column) && realCount > MAX_FULL_COLUMNS);
      if (node.count > 1u || size <= bestSize) { continue; }
      best = j;
      bestSize = size;
    }
    if (best == NONE) { break; }
    putWord(list, taken, columnOf(cut, best).node);
    setColumnNode(nthColumn(cut.columns, best), 0u);
  }
  return taken;
}

// @kernel group
fn planSlice(job: WeaveBatch, item: u32) {
  let weave = loadWeaveJob(job.weave);
  let cut = loadCut(nthCut(job.cuts, item));
  let at = nthSamples(job.samples, item);
  let totals = totalsOf(cut);
  let level = totals.x;
  if (lane == 0u) {
    let full = nthFullColumns(job.lists, item);
    let realCount = loadLightTree(matrixOf(job).tree).realCount;
    let taken = takeStrongLights(cut, realCount, level, loadFullColumns(full).clusters);
    setFullColumnsCount(full, taken);
    setSliceCutSize(cut.slice, f32(cut.count));
    setSliceRays(cut.slice, f32(taken));
  }
  storageBarrier();
  let counts = orderByDirection(cut, loadSamples(at).keys);
  if (lane != 0u) { return; }
  swapLists(nthCut(job.cuts, item), cut, counts.x);
  // Error shows in proportion to the picture's brightness as well as to the slice's own, so both count.
  let own = level * loadSlice(cut.slice).weight;
  let shown = clamp(own, weave.pictureLevel * MIN_LEVEL, weave.pictureLevel * MAX_LEVEL);
  setSamplesAllowed(at, (weave.tolerance * sqrt(shown) * sqrt(weave.pictureLevel)) / loadSamples(at).exposure);
  setSamplesDirectCount(at, counts.y);
  setSamplesLevel(at, level);
  setSamplesDeviationSum(at, totals.y);
}

// @kernel thread
fn clearBands(job: WeaveJob, item: u32) {
  putVector(job.direct, item, ABSENT);
  putVector(job.indirect, item, ABSENT);
}

/** Writes the sum of both bands and the matrix's result so far, with their variance in the spare lane. */
// @kernel thread
fn mergeBands(job: MergeJob, item: u32) {
  let weave = loadWeaveJob(job.weave);
  let matrix = loadMatrix(weave.matrix);
  if (max3(rowOf(matrix.rows, item).weight.rgb) <= 0.0) { return; }
  var relief = vec2f(1.0);
  if (weave.relief != 0u) { relief = vec2f(floatAt(weave.relief, 2u * item), floatAt(weave.relief, 2u * item + 1u)); }
  let direct = vectorAt(job.direct, item) * relief.x;
  let indirect = vectorAt(job.indirect, item) * relief.y;
  var sum = vectorAt(matrix.irradiance, item).rgb + direct.rgb + indirect.rgb;
  if (job.sums == matrix.irradiance) { sum = max(vec3f(), sum); }
  putVector(job.sums, item, vec4f(sum, dot(vec2f(direct.w, indirect.w), relief)));
}
