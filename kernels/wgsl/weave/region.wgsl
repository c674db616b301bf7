// The first and the last step of a region's survey. The steps between are those of any cut.

// @kernel group
fn startRegion(job: WeaveBatch, item: u32) {
  let weave = loadWeaveJob(job.weave);
  let matrix = matrixOf(job);
  let tree = loadLightTree(matrix.tree);
  var cut = loadCut(nthCut(job.cuts, item));
  let region = loadSlice(cut.slice);
  let rays = weave.pilotRays * f32(region.count);
  cut.seed = hashPair(matrix.seed, region.first);
  cut.rowCount = SAMPLED_ROWS;
  cut.count = tree.rootCount;
  cut.wanted = max(1u, u32(f32(weave.cutSize) * REGION_CUT_SHARE));
  cut.raysEach = clamp(u32((rays * NEW_COLUMN_SHARE) / f32(cut.wanted)), MIN_NEW_RAYS, MAX_NEW_RAYS);
  cut.exploringRays = rays * ROUND_SHARE;
  // Any four in a row come from all over the region.
  for (var i = lane; i < cut.rowCount; i += LANES) {
    putWord(cut.order, i, wordAt(orderOf(matrix, region), toIndex(cut.seed + i * GOLDEN, region.count)));
  }
  for (var j = lane; j < cut.count; j += LANES) {
    var column = Column();
    column.node = wordAt(tree.roots, j);
    column.pending = cut.raysEach;
    storeColumn(nthColumn(cut.columns, j), column);
  }
  storageBarrier();
  if (lane == 0u) { storeCut(nthCut(job.cuts, item), cut); }
}

/** Hidden siblings can merge, unless they are a few real lights. */
fn canMerge(tree: LightTree, left: Column, right: Column) -> bool {
  if (!isHidden(left) || !isHidden(right)) { return false; }
  for (var r = 0u; r < tree.rootCount; r++) {
    if (wordAt(tree.roots, r) == left.node) { return false; }
  }
  // A right child follows a leaf in memory, and a left child its parent.
  let parent = loadLightNode(left.node - sizeOfLightNode);
  if (parent.count == 1u || childOf(left.node - sizeOfLightNode, 1u) != right.node) { return false; }
  return parent.first >= tree.realCount || parent.count > FEW_REAL_LIGHTS;
}

fn merged(left: Column, right: Column) -> Column {
  var both = left;
  both.node -= sizeOfLightNode;
  both.mean += right.mean;
  both.size += right.size;
  both.misfit += right.misfit;
  // It has been tried as thinly as its more thinly tried half.
  let thinnest = max(left.size / (left.trials + MIN_TRIALS), right.size / (right.trials + MIN_TRIALS));
  both.trials = both.size / (thinnest + TINY);
  both.deviation = predictedDeviation(both);
  return both;
}

/** Merges hidden siblings, which pools their rays, and reports the region's level. */
// @kernel thread
fn finishRegion(job: WeaveBatch, item: u32) {
  let cut = loadCut(nthCut(job.cuts, item));
  let tree = loadLightTree(matrixOf(job).tree);
  var count = 0u;
  for (var j = 0u; j < cut.count; j++) {
    var column = columnOf(cut, j);
    while (count > 0u && canMerge(tree, columnOf(cut, count - 1u), column)) {
      count--;
      column = merged(columnOf(cut, count), column);
    }
    storeColumn(nthColumn(cut.columns, count), column);
    count++;
  }
  var level = 0.0;
  for (var j = 0u; j < count; j++) { level += columnOf(cut, j).mean * expectedVisibility(columnOf(cut, j)); }
  setCutCount(nthCut(job.cuts, item), count);
  let result = nthRegionCut(loadWeaveJob(job.weave).regionCuts, item);
  setRegionCutCount(result, count);
  setRegionCutLevel(result, level);
}
