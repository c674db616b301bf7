// Decides how many rays each column gets in one round: in proportion to its deviation, until the tolerance is met.

fn limitHiddenColumns(cut: Cut) {
  let run = ownRun(cut.count);
  var own = vec4f();
  for (var j = run.first; j < run.end; j++) { own[u32(isHidden(columnOf(cut, j)))] += columnOf(cut, j).deviation; }
  let sums = sumOverGroup(own);
  if (sums.y <= sums.x * HIDDEN_SHARE || sums.x == 0.0) { return; }
  for (var j = run.first; j < run.end; j++) {
    let column = columnOf(cut, j);
    if (!isHidden(column)) { continue; }
    setColumnDeviation(nthColumn(cut.columns, j), column.deviation * ((sums.x * HIDDEN_SHARE) / sums.y));
  }
}

/** Blends the pilot's deviation with the scatter of the samples about the fitted model. */
fn reassessed(column: Column) -> f32 {
  let moments = column.moments;
  let prior = column.size * REFIT_WEIGHT;
  let modelled = column.sums.w * loadLightNode(column.node).intensity.w;
  let seen = brightness(column.sums.rgb) + prior * expectedVisibility(column);
  let fitted = min(MAX_FIT, seen / (modelled + prior + TINY));
  let residual = max(0.0, moments.x - fitted * (2.0 * moments.y - fitted * moments.z));
  return sqrt((residual + square(column.deviation) * PILOT_WEIGHT) / (moments.w + PILOT_WEIGHT));
}

/** The rays that meet the tolerance while those are few, and beyond that the cube root of the need. */
fn raysFor(weave: WeaveJob, deviation: f32, allowed: f32) -> f32 {
  let needed = square(deviation / max(allowed, deviation * 1e-9));
  let rays = select(needed, weave.ampleRays * pow(needed / weave.ampleRays, 1.0 / 3.0), needed > weave.ampleRays);
  return min(max(rays, weave.leastRays), weave.mostRays);
}

/** Gives each column its stretch of its band's lines. Returns each band's deviation, and the direct light's level. */
fn shareLines(cut: Cut, directCount: u32) -> vec3f {
  let run = ownRun(cut.count);
  var own = vec4f();
  for (var j = run.first; j < run.end; j++) {
    var column = columnOf(cut, j);
    if (launch.step > 0u) { column.deviation = reassessed(column); }
    setColumnDeviation(nthColumn(cut.columns, j), column.deviation);
    own[u32(j >= directCount)] += column.deviation;
    own.z += select(0.0, column.mean * expectedVisibility(column), j < directCount);
  }
  let sums = sumOverGroup(own);
  var before = sumBeforeLane();
  for (var j = run.first; j < run.end; j++) {
    let band = u32(j >= directCount);
    let deviation = columnOf(cut, j).deviation;
    setColumnStart(nthColumn(cut.columns, j), before[band] / max(sums[band], TINY));
    setColumnPortion(nthColumn(cut.columns, j), deviation / max(sums[band], TINY));
    before[band] += deviation;
  }
  return sums.xyz;
}

/** Plans round `launch.step`. The lines of a round that is not needed stay empty. */
// @kernel group
fn planRound(job: WeaveBatch, item: u32) {
  let cut = loadCut(nthCut(job.cuts, item));
  var samples = loadSamples(nthSamples(job.samples, item));
  if (agreed(samples.rounds) != launch.step) { return; }
  if (launch.step == 0u) { limitHiddenColumns(cut); }
  let sums = shareLines(cut, samples.directCount);
  let sum = sums.x + sums.y;
  if (lane != 0u || sum <= 0.0) { return; }

  var rays = max(samples.promised, raysFor(loadWeaveJob(job.weave), sum, samples.allowed) - samples.spent);
  if (samples.promised == 0.0 && rays <= samples.spent * WORTHWHILE) { return; }
  // Stopping after a quiet first round would favour the rounds that missed something, so a second is promised.
  let isSplit = launch.step == 0u && rays * FIRST_SHARE >= MIN_FIRST_RAYS;
  samples.promised = select(0.0, min(FIRST_RAYS, rays * FIRST_SHARE), isSplit);
  if (samples.promised > 0.0) { rays = samples.promised; }
  samples.share = rays;
  samples.shareSum += rays;
  samples.rounds++;
  var spent = 0.0;
  for (var band = 0u; band < 2u; band++) {
    // A thin shadow that the pilot missed needs a ray on each of its rows.
    let fewest = select(FEWEST_RAYS, 1.0, band == 0u && launch.step == 0u && sums.z > samples.level * DIRECT_SHARE);
    if (sums[band] > 0.0) { spent += beginLines(&samples, cut, band, rays * (sums[band] / sum), fewest); }
  }
  samples.spent += spent;
  storeSamples(nthSamples(job.samples, item), samples);
  setSliceRays(cut.slice, loadSlice(cut.slice).rays + spent);
}
