/** A cluster in a cut. The fields up to `doubt` are those of its CPU twin. */
struct Column {
  sums: vec4f,
  moments: vec4f,
  terms: vec4f,
  node: u32,
  trials: f32,
  hits: f32,
  mean: f32,
  size: f32,
  misfit: f32,
  deviation: f32,
  packets: f32,
  doubt: f32,
  /** The lights that `measureColumn` is to evaluate. */
  pending: u32,
  /** Its stretch of this round's lines, whose length counts as 1. */
  start: f32,
  portion: f32,
}

fn columnOf(cut: Cut, index: u32) -> Column { return loadColumn(nthColumn(cut.columns, index)); }
fn isHidden(column: Column) -> bool { return column.hits == 0.0; }

/** Keeps only what at most `trust` of its rays showed, for a part of the cluster or of the rows. */
fn narrowed(column: Column, trust: f32) -> Column {
  let isPure = column.hits == 0.0 || column.hits >= column.trials * PURE_SHARE;
  let share = min(column.trials, select(MIXED_TRUST, trust, isPure)) / max(column.trials, TINY);
  var part = column;
  part.terms = vec4f();
  part.trials *= share;
  part.hits *= share;
  return part;
}

fn expectedVisibility(column: Column) -> f32 {
  let seen = (column.hits + PRIOR_HITS) / (column.trials + PRIOR_TRIALS);
  return select(seen, square(UNTRIED_ROOT / (column.trials + 1.0)), isHidden(column));
}

/** The deviation that the pilot rays predict: from hidden parts, and from the model's misfit. */
fn predictedDeviation(column: Column) -> f32 {
  let p = expectedVisibility(column);
  return safeSqrt(p * (square(column.size) * max(0.0, 1.0 - p) + square(column.misfit)));
}

/** Turns the sums of the pilot's terms into estimates, for a cluster of brightness `total`. */
fn summarise(column: ptr<function, Column>, total: f32) {
  let means = (*column).terms / (*column).terms.w;
  let doubt = square((*column).doubt / total) * min(1.0, DOUBT_TERMS / (*column).terms.w);
  (*column).mean = total * means.x;
  (*column).size = total * sqrt(means.y + doubt);
  (*column).misfit = total * sqrt(means.z + doubt);
}
