// Nonnegative matrix completion by the alternating direction method, a workgroup for each slice.
// Z is never formed: it is XY + S, where S is the residual on the known entries.

/** M ≈ XY. Y is kept transposed, after X. */
struct Factors {
  rows: u32,
  /** 0 if the slice is traced whole. */
  columns: u32,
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

/** Multiplies a column's known entries. Returns their sum, the sum of their squares and their number. */
fn scaleColumn(entries: Entries, column: u32, factor: f32) -> vec4f {
  var sums = vec4f();
  for (var row = knownIn(entries, column); advance(&row);) {
    let value = floatAt(valuesOf(entries, column), row.index) * factor;
    putFloat(valuesOf(entries, column), row.index, value);
    sums += vec4f(value, value * value, 1.0, 0.0);
  }
  return sums;
}

/** Scales the entries, and starts from random factors whose product has each column's mean in all its rows. */
// @kernel group
fn startFactors(job: SparseBatch, item: u32) {
  let rank = loadSparseJob(job.sparse).rank;
  let entries = loadEntries(nthEntries(job.entries, item));
  let at = nthFactors(job.factors, item);
  let factors = loadFactors(at);
  var own = vec4f();
  for (var j = lane; j < factors.columns; j += LANES) {
    own.x = max(own.x, rangeOf(entries, wordAt(factors.columnList, j)).y);
  }
  // Dividing by the largest entry first keeps the squares within single precision.
  let largest = maxOverGroup(own).x;
  if (largest <= TINY) {
    if (lane == 0u) { setFactorsStalls(at, STALLS); }
    return;
  }
  own = vec4f();
  for (var j = lane; j < factors.columns; j += LANES) {
    let column = wordAt(factors.columnList, j);
    own += scaleColumn(entries, column, loadLightNode(entryColumn(entries, column).cluster).intensity.w / largest);
  }
  let sums = sumOverGroup(own);
  if (lane == 0u) { setFactorsUnit(at, (largest * sqrt(sums.y)) / NORM); }
  // Gives the entries of X and Y about the same size.
  let level = sqrt(NORM / sqrt(sums.z) / f32(rank));
  for (var j = lane; j < factors.columns; j += LANES) {
    let scaled = scaleColumn(entries, wordAt(factors.columnList, j), NORM / sqrt(sums.y));
    var random = Factor();
    var sum = 0.0;
    for (var k = 0u; k < rank; k++) {
      random[k / 4u][k % 4u] = 1.0 - randomUnit(hashPair(seedOf(job, entries), j), k);
      sum += random[k / 4u][k % 4u];
    }
    var y = Factor();
    addScaled(&y, random, scaled.x / (scaled.z * sum * level));
    startFactor(factors, factors.rows + j, y);
  }
  var x = Factor();
  for (var k = 0u; k < rank; k++) { x[k / 4u][k % 4u] = level; }
  for (var i = lane; i < factors.rows; i += LANES) {
    startFactor(factors, i, x);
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

/** X′ = X + (SYᵀ + α(U − X) − Λ)(YYᵀ + αI)⁻¹, for one row. Returns the sum of its squared residuals. */
fn updateX(factors: Factors, entries: Entries, i: u32, alpha: f32) -> f32 {
  var x = readFactor(factors.current, i);
  var pull = towardClamped(factors, i, alpha);
  var squares = 0.0;
  for (var j = membersOf(knownColumns(factors, i), wordsEachRow(factors)); advance(&j);) {
    let y = readFactor(factors.current, factors.rows + j.index);
    let residual = floatAt(valuesOf(entries, wordAt(factors.columnList, j.index)), i) - dotFactors(x, y);
    addScaled(&pull, y, residual);
    squares += residual * residual;
  }
  var retreat = x;
  addProduct(&x, pull, factors.inverse);
  addScaled(&retreat, x, -1.0);
  writeFactor(factors.current, i, x);
  writeFactor(factors.retreats, i, retreat);
  return squares;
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
  let alpha = (PENALTY * f32(max(factors.rows, factors.columns))) / f32(sparse.rank);
  let beta = (alpha * f32(factors.columns)) / f32(factors.rows);
  let y = factorAt(factors.current, factors.rows);
  while (agreed(u32(factors.stalls < STALLS && factors.iterations < end)) != 0u) {
    crossProduct(factors.inverse, y, y, factors.columns);
    invertShifted(factors.inverse, alpha);
    var squares = 0.0;
    for (var i = lane; i < factors.rows; i += LANES) { squares += updateX(factors, entries, i, alpha); }
    let residual = sqrt(sumOverGroup(vec4f(squares)).x) / NORM;

    crossProduct(factors.drift, factors.retreats, factors.current, factors.rows);
    crossProduct(factors.inverse, factors.current, factors.current, factors.rows);
    invertShifted(factors.inverse, beta);
    for (var j = lane; j < factors.columns; j += LANES) { updateY(factors, entries, j, beta); }
    project(factors);

    let isStalled = min(residual, abs(residual - factors.residual)) < sparse.solverTolerance;
    factors.stalls = select(0u, factors.stalls + 1u, isStalled);
    factors.residual = residual;
    factors.iterations++;
  }
  if (lane == 0u) { storeFactors(nthFactors(job.factors, item), factors); }
}
