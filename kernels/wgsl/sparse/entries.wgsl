// The entries of one slice that have been traced. Other kernels ask for entries, and one kernel traces them.

/** Slices that are worked on together. Each has a slot in the lists. */
struct SparseBatch {
  scene: u32,
  /** The `SparseJob`. */
  sparse: u32,
  /** Each slot's `Entries`, `FullColumns` and `Factors`. */
  entries: u32,
  lists: u32,
  factors: u32,
  /** Coarsening to a number of lights merges cautiously in this many rounds. */
  cautiousRounds: u32,
  /** The solver's iterations for each dispatch. */
  iterationsEach: u32,
}

/** A column of the global cut, as one slice knows it. */
struct EntryColumn {
  /** The sum of its known entries in colour, with the number of rays in the spare lane. */
  sums: vec4f,
  /** The cluster that it stands for now, or 0 once it has been merged away. */
  cluster: u32,
  isPending: u32,
  importance: f32,
  /** Of its rows, once all are sampled. */
  unknownShare: f32,
}

struct Entries {
  slice: u32,
  rowCount: u32,
  /** The length of a set of rows, which has a bit for each. */
  words: u32,
  /** For each column: its `EntryColumn`, the sets of rows that are known and wanted, and a value for each row. */
  columns: u32,
  known: u32,
  wanted: u32,
  values: u32,
  /** A `Pair` for each node of the global cut. */
  pairs: u32,
  /** The mean brightness of the slice's irradiance, as the first samples have it. */
  level: f32,
  /** Coarsening leaves at least so many. */
  minLights: u32,
}

fn globalCutOf(job: SparseBatch) -> GlobalCut { return loadGlobalCut(loadSparseJob(job.sparse).cut); }
fn entryColumn(entries: Entries, column: u32) -> EntryColumn {
  return loadEntryColumn(nthEntryColumn(entries.columns, column));
}
fn knownRows(entries: Entries, column: u32) -> u32 { return entries.known + 4u * column * entries.words; }
fn wantedRows(entries: Entries, column: u32) -> u32 { return entries.wanted + 4u * column * entries.words; }
fn valuesOf(entries: Entries, column: u32) -> u32 { return entries.values + 4u * column * entries.rowCount; }

fn seedOf(job: SparseBatch, entries: Entries) -> u32 {
  return hashPair(loadMatrix(globalCutOf(job).matrix).seed + 2u, loadSlice(entries.slice).first);
}

fn hasMember(members: u32, index: u32) -> bool {
  return extractBits(wordAt(members, index / 32u), index % 32u, 1u) != 0u;
}

/** Walks through a set in ascending order: `for (var m = membersOf(…); advance(&m);) { … m.index … }`. */
struct Members {
  list: u32,
  words: u32,
  next: u32,
  bits: u32,
  index: u32,
}

fn membersOf(list: u32, words: u32) -> Members { return Members(list, words, 0u, 0u, 0u); }

fn advance(members: ptr<function, Members>) -> bool {
  for (; (*members).bits == 0u && (*members).next < (*members).words; (*members).next++) {
    (*members).bits = wordAt((*members).list, (*members).next);
  }
  let bits = (*members).bits;
  (*members).index = 32u * ((*members).next - 1u) + firstTrailingBit(bits);
  (*members).bits &= bits - 1u;
  return bits != 0u;
}

fn knownIn(entries: Entries, column: u32) -> Members { return membersOf(knownRows(entries, column), entries.words); }

fn countKnown(entries: Entries, column: u32) -> u32 {
  var count = 0u;
  for (var word = 0u; word < entries.words; word++) { count += countOneBits(wordAt(knownRows(entries, column), word)); }
  return count;
}

/** Asks for `count` more rows, dealt from card `first` on. The deck is shuffled anew each time round. */
fn dealRows(entries: Entries, column: u32, first: u32, count: u32, seed: u32) {
  let wanted = wantedRows(entries, column);
  var left = count;
  for (var card = first; left > 0u && card < first + 2u * entries.rowCount; card++) {
    let row = shuffled(card % entries.rowCount, entries.rowCount, hashPair(seed, card / entries.rowCount));
    if (hasMember(wanted, row)) { continue; }
    putWord(wanted, row / 32u, wordAt(wanted, row / 32u) | (1u << (row % 32u)));
    left--;
  }
  setEntryColumnIsPending(nthEntryColumn(entries.columns, column), 1u);
}

/** Makes one column's wanted rows known. */
// @kernel thread
fn traceEntries(job: SparseBatch, item: u32) {
  let cut = globalCutOf(job);
  let entries = loadEntries(nthEntries(job.entries, item / cut.columnCount));
  let j = item % cut.columnCount;
  var column = entryColumn(entries, j);
  if (column.isPending == 0u) { return; }
  let matrix = loadMatrix(cut.matrix);
  let order = orderOf(matrix, loadSlice(entries.slice));
  let node = loadLightNode(column.cluster);
  let light = representativeOf(matrix.tree, node);
  for (var row = membersOf(wantedRows(entries, j), entries.words); advance(&row);) {
    if (hasMember(knownRows(entries, j), row.index)) { continue; }
    let entry = traceEntry(job.scene, receiverOf(listedRow(matrix, order, row.index)), light, kindOf(node));
    putFloat(valuesOf(entries, j), row.index, brightness(entry));
    column.sums += vec4f(entry, 0.0);
  }
  for (var word = 0u; word < entries.words; word++) {
    putWord(knownRows(entries, j), word, wordAt(wantedRows(entries, j), word));
  }
  column.sums.w += f32(ownRays);
  column.isPending = 0u;
  storeEntryColumn(nthEntryColumn(entries.columns, j), column);
}
