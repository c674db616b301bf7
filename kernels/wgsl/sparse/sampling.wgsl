// Step 4, first half: more entries, with columns chosen in proportion to g(j) = max − min of what is known of them.

/** Lists the columns that coarsening has left, and their clusters. Returns their number. */
fn listColumns(columnCount: u32, entries: Entries, columns: u32, clusters: u32) -> u32 {
  let run = ownRun(columnCount);
  var own = 0u;
  for (var j = run.first; j < run.end; j++) { own += u32(entryColumn(entries, j).cluster != 0u); }
  let count = u32(sumOverGroup(vec4f(f32(own))).x);
  var place = u32(sumBeforeLane().x);
  for (var j = run.first; j < run.end; j++) {
    if (entryColumn(entries, j).cluster == 0u) { continue; }
    putWord(columns, place, j);
    putWord(clusters, place, entryColumn(entries, j).cluster);
    place++;
  }
  storageBarrier();
  return count;
}

/** The least and the greatest of a column's known entries, times its light's brightness. */
fn rangeOf(entries: Entries, column: u32) -> vec2f {
  var range = vec2f(HUGE, 0.0);
  for (var row = knownIn(entries, column); advance(&row);) {
    let value = floatAt(valuesOf(entries, column), row.index);
    range = vec2f(min(range.x, value), max(range.y, value));
  }
  return range * loadLightNode(entryColumn(entries, column).cluster).intensity.w;
}

/** Sets each listed column's importance, and returns the number of known entries. */
fn weighColumns(entries: Entries, columns: u32, count: u32) -> f32 {
  let run = ownRun(count);
  var own = vec4f();
  for (var j = run.first; j < run.end; j++) {
    let column = wordAt(columns, j);
    let range = rangeOf(entries, column);
    setEntryColumnImportance(nthEntryColumn(entries.columns, column), range.y - range.x);
    own += vec4f(range.y - range.x, f32(countKnown(entries, column)), 0.0, 0.0);
  }
  let sums = sumOverGroup(own);
  for (var j = run.first; j < run.end; j++) {
    let share = entryColumn(entries, wordAt(columns, j)).importance / max(sums.x, TINY);
    setEntryColumnImportance(nthEntryColumn(entries.columns, wordAt(columns, j)), share * f32(count) + FLOOR);
  }
  return sums.y;
}

fn roomIn(entries: Entries, column: u32) -> f32 { return f32(entries.rowCount - countKnown(entries, column)); }

/** The entries for each unit of importance. Raising it fills more columns, whose excess raises it further. */
fn samplingRate(entries: Entries, columns: u32, run: Run, budget: f32) -> f32 {
  var rate = 0.0;
  var filled = -1.0;
  loop {
    var own = vec4f();
    for (var j = run.first; j < run.end; j++) {
      let importance = entryColumn(entries, wordAt(columns, j)).importance;
      let room = roomIn(entries, wordAt(columns, j));
      own += select(vec4f(0.0, 0.0, importance, 0.0), vec4f(1.0, room, 0.0, 0.0), importance * rate >= room);
    }
    let sums = sumOverGroup(own);
    if (sums.x <= filled || sums.z == 0.0) { break; }
    filled = sums.x;
    rate = max(rate, (budget - sums.y) / sums.z);
  }
  return rate;
}

fn dueTo(entries: Entries, column: u32, rate: f32) -> f32 {
  return min(roomIn(entries, column), entryColumn(entries, column).importance * rate);
}

/** Asks for entries until the sample rate is met, or lists the slice's cut to be traced whole. */
// @kernel group
fn sampleEntries(job: SparseBatch, item: u32) {
  let sampleRate = loadSparseJob(job.sparse).sampleRate;
  let entries = loadEntries(nthEntries(job.entries, item));
  let full = nthFullColumns(job.lists, item);
  let columns = loadFactors(nthFactors(job.factors, item)).columnList;
  let count = listColumns(globalCutOf(job).columnCount, entries, columns, loadFullColumns(full).clusters);
  let isWhole = agreed(u32(sampleRate >= 1.0 || min(count, entries.rowCount) <= TINY_SIDE)) != 0u;
  if (lane == 0u) {
    setSliceCutSize(entries.slice, f32(count));
    // `startFactors` corrects this for a slice that is sampled.
    setSliceKnownEntries(entries.slice, f32(count));
    setFullColumnsCount(full, select(0u, count, isWhole));
    setFactorsColumns(nthFactors(job.factors, item), select(count, 0u, isWhole));
  }
  if (isWhole) { return; }

  let rows = f32(entries.rowCount);
  let budget = max(round(sampleRate * rows * f32(count)) - weighColumns(entries, columns, count), MIN_DEALS * rows);
  let run = ownRun(count);
  let rate = samplingRate(entries, columns, run, budget);
  var own = 0.0;
  for (var j = run.first; j < run.end; j++) { own += dueTo(entries, wordAt(columns, j), rate); }
  sumOverGroup(vec4f(own));
  var due = sumBeforeLane().x + 0.5;
  for (var j = run.first; j < run.end; j++) {
    let first = u32(due);
    due += dueTo(entries, wordAt(columns, j), rate);
    dealRows(entries, wordAt(columns, j), first, u32(due) - first, ~seedOf(job, entries));
  }
}
