// A cut that adapts to some rows. A workgroup for each cut plans, and then a thread for each column measures.

struct Cut {
  slice: u32,
  /** The numbers of its rows. */
  order: u32,
  rowCount: u32,
  columns: u32,
  spare: u32,
  count: u32,
  /** Changes with each plan. */
  seed: u32,
  /** The columns that it aims at, the rays for each new one, and the rays of one exploration. */
  wanted: u32,
  raysEach: u32,
  exploringRays: f32,
  /** Set while the columns are the region's, which are measured without rays. */
  isInherited: u32,
  /** Set once a pass has split nothing. */
  isSettled: u32,
}

/** The estimated brightness of the rows' irradiance, and the sum of the deviations. The whole group calls it. */
fn totalsOf(cut: Cut) -> vec2f {
  var own = vec4f();
  for (var j = lane; j < cut.count; j += LANES) {
    let column = columnOf(cut, j);
    own += vec4f(column.mean * expectedVisibility(column), column.deviation, 0.0, 0.0);
  }
  return sumOverGroup(own).xy;
}

/** Zero only if no light of the cluster can reach any row. */
fn roughBound(node: LightNode, slice: Slice) -> f32 {
  let radii = (slice.high.xyz - slice.low.xyz) * 0.5;
  let bound = node.intensity.w * cosineBound(node, centreOf(slice), radii, slice.cone);
  if (isDistant(kindOf(node))) { return bound; }
  let squared = lengthSquared(node.centroid.xyz - centreOf(slice)) + node.centroid.w + lengthSquared(radii);
  return bound / max(squared + 1e-18, node.low.w);
}

/** Evaluates each pending light on four rows, and traces it from one of those that it could reach. */
// @kernel thread
fn measureColumn(job: WeaveBatch, item: u32) {
  let cut = loadCut(nthCut(job.cuts, item / job.capacity));
  let j = item % job.capacity;
  if (j >= cut.count || columnOf(cut, j).pending == 0u) { return; }
  var column = columnOf(cut, j);
  let matrix = matrixOf(job);
  let node = loadLightNode(column.node);
  let seed = hashPair(cut.seed, j);
  if (column.terms.w == 0.0) { column.doubt = roughBound(node, loadSlice(cut.slice)) * UNSEEN_SHARE; }
  for (var i = 0u; i < column.pending; i++) {
    let light = drawLight(matrix.tree, column.node, (f32(i) + randomUnit(seed, 0u)) / f32(column.pending));
    let first = toIndex(seed + i * GOLDEN, cut.rowCount);
    var origin = vec4f();
    for (var k = 0u; k < 4u; k++) {
      let receiver = receiverOf(listedRow(matrix, cut.order, (first + k) % cut.rowCount));
      let term = geometryTerm(job.scene, receiver, light, kindOf(node));
      column.terms += vec4f(term, term * term, square(term - modelTerm(receiver, node)), 1.0);
      if (term > 0.0) { origin = vec4f(receiver.position, 1.0); }
    }
    if (origin.w == 0.0 || cut.isInherited != 0u) { continue; }
    column.trials += 1.0;
    column.hits += brightness(visibilityOf(job.scene, origin.xyz, light, kindOf(node)));
  }
  let formerSize = column.size;
  summarise(&column, node.intensity.w);
  // A cluster that is much nearer to this slice than to most of the region may well be seen from here alone.
  if (cut.isInherited != 0u && isHidden(column) && column.size > formerSize) {
    column.trials *= square(formerSize / column.size);
  }
  column.deviation = predictedDeviation(column);
  column.pending = 0u;
  storeColumn(nthColumn(cut.columns, j), column);
}

/** Plans pilot rays, most on the columns that are least certain. */
// @kernel group
fn exploreCut(job: WeaveBatch, item: u32) {
  var cut = loadCut(nthCut(job.cuts, item));
  let rate = cut.exploringRays / max(totalsOf(cut).y, TINY);
  let most = cut.exploringRays * MAX_EXPLORED_SHARE;
  let run = ownRun(cut.count);
  var own = 0.0;
  for (var j = run.first; j < run.end; j++) { own += min(most, columnOf(cut, j).deviation * rate); }
  sumOverGroup(vec4f(own));
  cut.seed = hash(cut.seed + GOLDEN);
  var due = toUnit(cut.seed) + sumBeforeLane().x;
  for (var j = run.first; j < run.end; j++) {
    due = fract(due) + min(most, columnOf(cut, j).deviation * rate);
    setColumnPending(nthColumn(cut.columns, j), u32(due));
  }
  cut.isInherited = 0u;
  cut.isSettled = 0u;
  if (lane == 0u) { storeCut(nthCut(job.cuts, item), cut); }
}

fn wantsSplit(column: Column, realCount: u32, level: f32, threshold: f32) -> bool {
  let node = loadLightNode(column.node);
  if (node.count == 1u || column.size == 0.0) { return false; }
  let isStrong = node.first < realCount && column.size > level * STRONG_SHARE;
  if (isStrong && (!isHidden(column) || node.count <= FEW_REAL_LIGHTS)) { return true; }
  return column.deviation > threshold * select(1.0, HIDDEN_RELUCTANCE, isHidden(column));
}

/** One pass: drops the dark columns, and splits those with more than their share of the deviation. */
// @kernel group
fn refineCut(job: WeaveBatch, item: u32) {
  let at = nthCut(job.cuts, item);
  let cut = loadCut(at);
  if (agreed(cut.isSettled) != 0u) { return; }
  let realCount = loadLightTree(matrixOf(job).tree).realCount;
  let totals = totalsOf(cut);
  let threshold = (totals.y * SPLIT_EXCESS) / f32(cut.wanted);
  let run = ownRun(cut.count);
  var own = vec4f();
  for (var j = run.first; j < run.end; j++) {
    let column = columnOf(cut, j);
    own += vec4f(f32(column.size != 0.0), f32(wantsSplit(column, realCount, totals.x, threshold)), 0.0, 0.0);
  }
  let counts = vec4u(sumOverGroup(own));
  let splits = min(counts.y, job.capacity - counts.x);
  var split = min(u32(sumBeforeLane().y), splits);
  var place = u32(sumBeforeLane().x) + split;
  for (var j = run.first; j < run.end; j++) {
    let column = columnOf(cut, j);
    let isSplit = split < splits && wantsSplit(column, realCount, totals.x, threshold);
    split += u32(isSplit);
    for (var side = 0u; side < u32(column.size != 0.0) + u32(isSplit); side++) {
      var part = column;
      if (isSplit) {
        part = narrowed(column, column.trials * CHILD_TRUST);
        part.node = childOf(column.node, side);
        part.pending = cut.raysEach;
      }
      storeColumn(nthColumn(cut.spare, place), part);
      place++;
    }
  }
  if (lane != 0u) { return; }
  swapLists(at, cut, counts.x + splits);
  setCutSeed(at, hash(cut.seed + GOLDEN));
  setCutIsSettled(at, u32(splits == 0u));
}

/** Makes the spare list the current one. */
fn swapLists(at: u32, cut: Cut, count: u32) {
  setCutColumns(at, cut.spare);
  setCutSpare(at, cut.columns);
  setCutCount(at, count);
}
