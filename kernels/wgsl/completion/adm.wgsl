// Nonnegative matrix completion by the alternating direction method, a workgroup for each slice.
// Z is never formed: it is XY + S, where S is the residual on the known entries.

/** M ≈ XY. Y is kept transposed, after X. */
struct Factors {
  rows: u32,
  /** 0 if the slice is traced whole. */
  columns: u32,
  /** The entries of a factor's row beyond this are zero. */
  rank: u32,
  /** The column of the global cut that each one is. */
  columnList: u32,
  /** For each row, the set of the columns that are known. */
  byRow: u32,
  /** X then Y, U then V, and Λ/α then Π/β. */
  current: u32,
  clamped: u32,
  multipliers: u32,
  /** X − X′, for the update of Y. */
  retreats: u32,
  /** Two square matrices. */
  inverse: u32,
  drift: u32,
  /** Turns XY back into the units of the entries. */
  unit: f32,
  residual: f32,
  iterations: u32,
  stalls: u32,
}

fn wordsEachRow(factors: Factors) -> u32 { return (factors.columns + 31u) / 32u; }
fn knownColumns(factors: Factors, row: u32) -> u32 { return factors.byRow + 4u * row * wordsEachRow(factors); }

fn startFactor(factors: Factors, row: u32, factor: Factor) {
  writeFactor(factors.current, row, factor);
  writeFactor(factors.clamped, row, factor);
}

/** Multiplies a column's known entries, and returns the sum of their squares. */
fn scaleColumn(entries: Entries, column: u32, factor: f32) -> f32 {
  var squares = 0.0;
  for (var row = knownIn(entries, column); advance(&row);) {
    let value = floatAt(valuesOf(entries, column), row.index) * factor;
    putFloat(valuesOf(entries, column), row.index, value);
    squares += value * value;
  }
  return squares;
}

/** A column's means under the weights in X. */
fn averagePatches(factors: Factors, entries: Entries, column: u32, rank: u32) -> Factor {
  var sums = Factor();
  var weights = Factor();
  var total = vec2f();
  for (var i = knownIn(entries, column); advance(&i);) {
    let value = floatAt(valuesOf(entries, column), i.index);
    let x = readFactor(factors.current, i.index);
    addScaled(&sums, x, value);
    addScaled(&weights, x, 1.0);
    total += vec2f(value, 1.0);
  }
  let prior = (MEAN_WEIGHT * total.x) / max(1.0, total.y);
  for (var k = 0u; k < rank; k++) {
    sums[k / 4u][k % 4u] = (sums[k / 4u][k % 4u] + prior) / (weights[k / 4u][k % 4u] + MEAN_WEIGHT);
  }
  return sums;
}

fn scaled(factor: Factor, weight: f32) -> Factor {
  var result = Factor();
  addScaled(&result, factor, weight);
  return result;
}

/** Scales the entries, chooses the rank, and starts from a partition of the rows and each column's means on it. */
// @kernel group
fn startFactors(job: SparseBatch, item: u32) {
  let entries = loadEntries(nthEntries(job.entries, item));
  let at = nthFactors(job.factors, item);
  let factors = loadFactors(at);
  var own = vec4f();
  var ownKnown = 0u;
  for (var j = lane; j < factors.columns; j += LANES) {
    own.x = max(own.x, rangeOf(entries, wordAt(factors.columnList, j)).y);
    ownKnown += countKnown(entries, wordAt(factors.columnList, j));
  }
  let known = sumOverGroup(vec4f(f32(ownKnown))).x;
  if (lane == 0u && factors.columns > 0u) { setSliceKnownEntries(entries.slice, known / f32(factors.rows)); }
  // Dividing by the largest entry first keeps the squares within single precision.
  let largest = maxOverGroup(own).x;
  if (largest <= TINY) {
    if (lane == 0u) { setFactorsStalls(at, STALLS); }
    return;
  }
  own = vec4f();
  for (var j = lane; j < factors.columns; j += LANES) {
    let column = wordAt(factors.columnList, j);
    own.x += scaleColumn(entries, column, loadLightNode(entryColumn(entries, column).cluster).intensity.w / largest);
  }
  let norm = sqrt(sumOverGroup(own).x);
  let supported = u32(known) / (OVERSAMPLING * (factors.rows + factors.columns));
  let rank = agreed(clamp(supported, 1u, loadSparseJob(job.sparse).rank));
  if (lane == 0u) {
    setFactorsUnit(at, (largest * norm) / NORM);
    setFactorsRank(at, rank);
  }
  let matrix = loadMatrix(globalCutOf(job).matrix);
  partitionRows(matrix, loadSlice(entries.slice), rank, factors.current, factors.retreats);
  // Gives the entries of X and Y about the same size.
  let level = sqrt(NORM / sqrt(known));
  for (var j = lane; j < factors.columns; j += LANES) {
    let column = wordAt(factors.columnList, j);
    scaleColumn(entries, column, NORM / norm);
    startFactor(factors, factors.rows + j, scaled(averagePatches(factors, entries, column, rank), 1.0 / level));
    setEntryColumnUnknownShare(nthEntryColumn(entries.columns, column), roomIn(entries, column) / f32(factors.rows));
  }
  storageBarrier();
  for (var i = lane; i < factors.rows; i += LANES) {
    startFactor(factors, i, scaled(readFactor(factors.current, i), level));
    for (var j = 0u; j < factors.columns; j++) {
      if (!hasMember(knownRows(entries, wordAt(factors.columnList, j)), i)) { continue; }
      putWord(knownColumns(factors, i), j / 32u, wordAt(knownColumns(factors, i), j / 32u) | (1u << (j % 32u)));
    }
  }
}

/** α(U − X) − Λ, or the same for Y. */
fn towardClamped(factors: Factors, row: u32, penalty: f32) -> Factor {
  var pull = Factor();
  for (var v = row * VECTORS; v < (row + 1u) * VECTORS; v++) {
    let gap = vectorAt(factors.clamped, v) - vectorAt(factors.current, v) - vectorAt(factors.multipliers, v);
    pull[v % VECTORS] = gap * penalty;
  }
  return pull;
}

/**
 * X′ = X + (SYᵀ + α(U − X) − Λ)(YYᵀ + αI)⁻¹, for one row. Returns the sum of its squared residuals, and by how much the
 * square of their sum exceeds the variance that sampling gives it.
 */
fn updateX(factors: Factors, entries: Entries, i: u32, alpha: f32) -> vec2f {
  var x = readFactor(factors.current, i);
  var pull = towardClamped(factors, i, alpha);
  var squares = 0.0;
  var sum = 0.0;
  var variance = 0.0;
  for (var j = membersOf(knownColumns(factors, i), wordsEachRow(factors)); advance(&j);) {
    let y = readFactor(factors.current, factors.rows + j.index);
    let column = wordAt(factors.columnList, j.index);
    let residual = floatAt(valuesOf(entries, column), i) - dotFactors(x, y);
    addScaled(&pull, y, residual);
    squares += residual * residual;
    sum += residual;
    variance += residual * residual * entryColumn(entries, column).unknownShare;
  }
  var retreat = x;
  addProduct(&x, pull, factors.inverse);
  addScaled(&retreat, x, -1.0);
  writeFactor(factors.current, i, x);
  writeFactor(factors.retreats, i, retreat);
  return vec2f(squares, sum * sum - variance);
}

/** Y′ = Y + (X′ᵀX′ + βI)⁻¹(X′ᵀ(X − X′)Y + X′ᵀS + β(V − Y) − Π), for one column. S is computed anew, not kept. */
fn updateY(factors: Factors, entries: Entries, j: u32, beta: f32) {
  let column = wordAt(factors.columnList, j);
  var y = readFactor(factors.current, factors.rows + j);
  var pull = towardClamped(factors, factors.rows + j, beta);
  for (var i = knownIn(entries, column); advance(&i);) {
    let x = readFactor(factors.current, i.index);
    let fitted = dotFactors(x, y) + dotFactors(readFactor(factors.retreats, i.index), y);
    addScaled(&pull, x, floatAt(valuesOf(entries, column), i.index) - fitted);
  }
  addProduct(&pull, y, factors.drift);
  addProduct(&y, pull, factors.inverse);
  writeFactor(factors.current, factors.rows + j, y);
}

/** The updates of U, V, Λ and Π. */
fn project(factors: Factors) {
  storageBarrier();
  for (var v = lane; v < (factors.rows + factors.columns) * VECTORS; v += LANES) {
    let factor = vectorAt(factors.current, v);
    let multiplier = vectorAt(factors.multipliers, v);
    let clamped = max(vec4f(), factor + multiplier);
    putVector(factors.clamped, v, clamped);
    putVector(factors.multipliers, v, multiplier + (factor - clamped) * GAMMA);
  }
}

/** Runs the next few iterations. Each slice stops by itself, so nothing is read back in between. */
// @kernel group
fn iterateFactors(job: SparseBatch, item: u32) {
  let sparse = loadSparseJob(job.sparse);
  let entries = loadEntries(nthEntries(job.entries, item));
  var factors = loadFactors(nthFactors(job.factors, item));
  let end = min(sparse.iterations, factors.iterations + job.iterationsEach);
  let alpha = (PENALTY * f32(max(factors.rows, factors.columns))) / f32(max(1u, factors.rank));
  let beta = (alpha * f32(factors.columns)) / f32(factors.rows);
  let y = factorAt(factors.current, factors.rows);
  while (agreed(u32(factors.stalls < STALLS && factors.iterations < end)) != 0u) {
    crossProduct(factors.inverse, y, y, factors.columns);
    invertShifted(factors.inverse, alpha);
    var own = vec2f();
    for (var i = lane; i < factors.rows; i += LANES) { own += updateX(factors, entries, i, alpha); }
    let sums = sumOverGroup(vec4f(own, 0.0, 0.0));
    let residual = sqrt(sums.x) / NORM;

    crossProduct(factors.drift, factors.retreats, factors.current, factors.rows);
    crossProduct(factors.inverse, factors.current, factors.current, factors.rows);
    invertShifted(factors.inverse, beta);
    for (var j = lane; j < factors.columns; j += LANES) { updateY(factors, entries, j, beta); }
    project(factors);

    let isStalled = min(residual, abs(residual - factors.residual)) < sparse.solverTolerance;
    factors.stalls = select(0u, factors.stalls + 1u, isStalled);
    // The discrepancy principle: further iterations would fit the noise of sampling.
    if (sums.y < 0.0) { factors.stalls = STALLS; }
    factors.residual = residual;
    factors.iterations++;
  }
  if (lane == 0u) { storeFactors(nthFactors(job.factors, item), factors); }
}
