// The à-trous filter, a thread for each row. Its CPU twin explains the weights.

const ABSENT = vec4f(0.0, 0.0, 0.0, -1.0);

/** A column for each tap. */
fn tapValues(band: u32, numbers: vec4u) -> mat4x4f {
  return mat4x4f(
    vectorAt(band, numbers.x),
    vectorAt(band, numbers.y),
    vectorAt(band, numbers.z),
    vectorAt(band, numbers.w),
  );
}

fn filtered(job: FilterJob, band: u32, index: u32, a: Taps, b: Taps) -> vec4f {
  let own = vectorAt(band, index);
  if (own.w < 0.0) { return own; }
  let valuesA = tapValues(band, a.numbers);
  let valuesB = tapValues(band, b.numbers);
  let variancesA = transpose(valuesA)[3];
  let variancesB = transpose(valuesB)[3];
  let likeA = select(vec4f(), a.likeness, variancesA >= vec4f());
  let likeB = select(vec4f(), b.likeness, variancesB >= vec4f());
  let likeBoth = likeA + likeB;
  let shareA = likeA / (likeBoth + 1e-6);
  let shareB = likeB / (likeBoth + 1e-6);
  let spacing = loadTile(job.tile).spacing;
  let unpaired = select(0.5, 1.0, job.step < 4u * spacing);
  let kernel = mix(2.0 * min(likeA, likeB), likeBoth, unpaired) * vec4f(0.5, 0.5, 0.25, 0.25);
  let pairVariances = shareA * shareA * variancesA + shareB * shareB * variancesB;
  let pooled = (own.w + dot(kernel, shareA * variancesA + shareB * variancesB)) / (sum4(kernel) + 1.0);
  if (pooled == 0.0) { return own; }

  let thirds = vec4f(vec3f(1.0 / 3.0), 0.0);
  let differences = shareA * (thirds * valuesA) + shareB * (thirds * valuesB) - dot(thirds, own);
  let squares = differences * differences;
  let judged = select(vec4f(HUGE), squares, likeBoth > vec4f(0.2));
  let outlying = min(min(judged.x, judged.y), min(judged.z, judged.w));
  let limit = select(HUGE, pooled * OUTLIER_LIMIT, brightness(own.rgb) > 0.0);
  let outlierVariance = select(0.0, min(outlying * OUTLIER_VARIANCE, limit), outlying < HUGE);
  let ownVariance = max(own.w, outlierVariance);
  let openness = sum4(a.likeness + b.likeness) / 8.0;
  let tolerance = job.tolerance * (0.4 + openness * openness * 0.6);
  let excess = min(vec4f(1.0), squares / ((max(pooled, ownVariance) + pairVariances) * tolerance));
  let agreement = 1.0 - excess * excess;
  let weights = kernel * agreement * agreement;
  let total = sum4(weights) + 1.0;
  let sum = own + valuesA * (weights * shareA) + valuesB * (weights * shareB);
  let overlap = select(2.0 - 1.0 / total, 1.0, job.step == spacing);
  return vec4f(sum.rgb / total, ((ownVariance + dot(weights * weights, pairVariances)) * overlap) / (total * total));
}

// @kernel thread
fn filterRow(job: FilterJob, item: u32) {
  let tile = loadTile(job.tile);
  let centre = rowOf(tile.rows, item);
  let isLit = tile.spacing < 2u || ((cellOf(centre).x | cellOf(centre).y) & 1u) == 0u;
  if (centre.smoothNormal.w <= 0.0 || !isLit) {
    for (var band = 0u; band < job.bandCount; band++) { putVector(wordAt(job.targets, band), item, ABSENT); }
    return;
  }
  let a = tapsAround(tile, centre, i32(job.step));
  let b = tapsAround(tile, centre, -i32(job.step));
  for (var band = 0u; band < job.bandCount; band++) {
    putVector(wordAt(job.targets, band), item, filtered(job, wordAt(job.sources, band), item, a, b));
  }
}
