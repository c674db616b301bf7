// Step 3, over all sibling pairs at once. Each round judges the pairs that were just traced, merges the cheap ones,
// and asks for the entries of the pairs that this has formed.

const WAITING = 0u;
const TRACED = 1u;
const JUDGED = 2u;
const CHOSEN = 3u;
const REACHED = 4u;

/** A node of the global cut, in one slice. A node on that cut starts as `REACHED`. */
struct Pair {
  state: u32,
  cost: f32,
}

fn pairOf(entries: Entries, index: u32) -> Pair { return loadPair(nthPair(entries.pairs, index)); }
fn nodeOf(cut: GlobalCut, index: u32) -> CutNode { return loadCutNode(nthCutNode(cut.nodes, index)); }

/** The child that does not share the node's representative. */
fn droppedChild(cut: GlobalCut, node: CutNode) -> u32 {
  return node.left + u32(nodeOf(cut, node.left).column == node.column);
}

fn firstRowCount(job: SparseBatch, entries: Entries, node: CutNode) -> u32 {
  let due = loadSparseJob(job.sparse).meanRows * max(MIN_ROW_SHARE, node.share);
  return select(0u, u32(clamp(round(due), 1.0, f32(entries.rowCount))), node.left == 0u);
}

/** The fewest lights that coarsening may leave: see `lightsForRate` of the CPU's kernels. */
fn minLightsOf(sparse: SparseJob, rowCount: u32, firstRows: f32) -> u32 {
  if (sparse.sliceLights > 0u || sparse.sampleRate >= 1.0 || rowCount <= TINY_SIDE) { return sparse.sliceLights; }
  let lights = ceil((2.0 * firstRows + f32(MIN_DEALS * rowCount)) / (sparse.sampleRate * f32(rowCount)));
  return u32(min(f32(loadGlobalCut(sparse.cut).columnCount), lights));
}

/** Gives each light rows in proportion to its intensity. */
// @kernel group
fn sampleGlobalCut(job: SparseBatch, item: u32) {
  let cut = globalCutOf(job);
  let entries = loadEntries(nthEntries(job.entries, item));
  let run = ownRun(cut.nodeCount);
  var own = 0u;
  for (var i = run.first; i < run.end; i++) { own += firstRowCount(job, entries, nodeOf(cut, i)); }
  let minLights = minLightsOf(loadSparseJob(job.sparse), entries.rowCount, sumOverGroup(vec4f(f32(own))).x);
  if (lane == 0u) { setEntriesMinLights(nthEntries(job.entries, item), minLights); }
  var card = u32(sumBeforeLane().x);
  for (var i = run.first; i < run.end; i++) {
    let node = nodeOf(cut, i);
    if (node.left != 0u) { continue; }
    dealRows(entries, node.column, card, firstRowCount(job, entries, node), seedOf(job, entries));
    card += firstRowCount(job, entries, node);
    setEntryColumnCluster(nthEntryColumn(entries.columns, node.column), node.cluster);
    setPairState(nthPair(entries.pairs, i), REACHED);
  }
}

/** cost(f) = ‖V_b − V_a·I_b/I_a‖∞ + cost(b) on ζ_a ∪ ζ_b, where a is the child that shares f's representative. */
fn mergeCost(cut: GlobalCut, entries: Entries, node: CutNode) -> f32 {
  let b = nodeOf(cut, droppedChild(cut, node));
  var difference = 0.0;
  for (var row = knownIn(entries, node.column); advance(&row);) {
    let kept = floatAt(valuesOf(entries, node.column), row.index);
    difference = max(difference, abs(floatAt(valuesOf(entries, b.column), row.index) - kept));
  }
  return difference * loadLightNode(b.cluster).intensity.w + pairOf(entries, droppedChild(cut, node)).cost;
}

/** Of this lane's pairs that could merge: how many cost less than `cost`, and how many just that. */
fn countOpen(entries: Entries, run: Run, cost: f32) -> vec4f {
  var own = vec4f();
  for (var i = run.first; i < run.end; i++) {
    let pair = pairOf(entries, i);
    if (pair.state == JUDGED) { own += vec4f(f32(pair.cost < cost), f32(pair.cost == cost), 0.0, 0.0); }
  }
  return own;
}

/** Chooses the `quota` cheapest pairs. Costs are ordered as their bits are, so the dearest of them is found bit by bit. */
fn chooseCheapest(cut: GlobalCut, entries: Entries, quota: u32) {
  let run = ownRun(cut.nodeCount);
  var bits = 0u;
  for (var bit = 1u << 30u; bit > 0u; bit >>= 1u) {
    if (u32(sumOverGroup(countOpen(entries, run, bitcast<f32>(bits | bit))).x) < quota) { bits |= bit; }
  }
  let dearest = bitcast<f32>(bits);
  var taken = u32(sumOverGroup(countOpen(entries, run, dearest)).x);
  taken += u32(sumBeforeLane().y);
  for (var i = run.first; i < run.end; i++) {
    let pair = pairOf(entries, i);
    if (pair.state != JUDGED || pair.cost > dearest) { continue; }
    if (pair.cost < dearest || taken < quota) { setPairState(nthPair(entries.pairs, i), CHOSEN); }
    taken += u32(pair.cost == dearest);
  }
}

/** Asks for each child's column on the rows of both. */
fn uniteRows(entries: Entries, columns: vec2u) {
  for (var word = 0u; word < entries.words; word++) {
    let both = wordAt(wantedRows(entries, columns.x), word) | wordAt(wantedRows(entries, columns.y), word);
    putWord(wantedRows(entries, columns.x), word, both);
    putWord(wantedRows(entries, columns.y), word, both);
  }
  setEntryColumnIsPending(nthEntryColumn(entries.columns, columns.x), 1u);
  setEntryColumnIsPending(nthEntryColumn(entries.columns, columns.y), 1u);
}

/** Returns the number of pairs that could merge, the number that have merged, and the slice's level. */
fn judgePairs(cut: GlobalCut, entries: Entries) -> vec3f {
  var own = vec4f();
  for (var i = lane; i < cut.nodeCount; i += LANES) {
    let node = nodeOf(cut, i);
    let state = pairOf(entries, i).state;
    if (state == TRACED) { storePair(nthPair(entries.pairs, i), Pair(JUDGED, mergeCost(cut, entries, node))); }
    own += vec4f(f32(state == TRACED || state == JUDGED), f32(state == REACHED && node.left != 0u), 0.0, 0.0);
    if (launch.step != 1u || node.left != 0u) { continue; }
    let mean = brightness(entryColumn(entries, node.column).sums.rgb) / f32(countKnown(entries, node.column));
    own.z += loadLightNode(node.cluster).intensity.w * mean;
  }
  return sumOverGroup(own).xyz;
}

// @kernel group
fn mergePairs(job: SparseBatch, item: u32) {
  let sparse = loadSparseJob(job.sparse);
  let cut = globalCutOf(job);
  let entries = loadEntries(nthEntries(job.entries, item));
  let sums = judgePairs(cut, entries);
  let level = entries.level + sums.z;
  if (lane == 0u) { setEntriesLevel(nthEntries(job.entries, item), level); }
  let size = cut.columnCount - u32(sums.y);
  let tolerance = select(sparse.tolerance, 0.0, sparse.sliceLights > 0u);
  let cheap = u32(sumOverGroup(countOpen(entries, ownRun(cut.nodeCount), tolerance * level)).x);
  var forced = min(size - min(size, select(sparse.maxLights, sparse.sliceLights, sparse.sliceLights > 0u)), u32(sums.x));
  // A merge may open a pair that is cheaper than those that are open now.
  if (launch.step <= job.cautiousRounds) { forced = (forced + 3u) / 4u; }
  let quota = agreed(min(max(cheap, forced), size - min(size, entries.minLights)));
  if (quota > 0u) { chooseCheapest(cut, entries, quota); }
  storageBarrier();
  for (var i = lane; i < cut.nodeCount; i += LANES) {
    if (pairOf(entries, i).state != CHOSEN) { continue; }
    let node = nodeOf(cut, i);
    setPairState(nthPair(entries.pairs, i), REACHED);
    setEntryColumnCluster(nthEntryColumn(entries.columns, node.column), node.cluster);
    setEntryColumnCluster(nthEntryColumn(entries.columns, nodeOf(cut, droppedChild(cut, node)).column), 0u);
  }
  storageBarrier();
  for (var i = lane; i < cut.nodeCount; i += LANES) {
    let left = nodeOf(cut, i).left;
    if (pairOf(entries, i).state != WAITING) { continue; }
    if (pairOf(entries, left).state != REACHED || pairOf(entries, left + 1u).state != REACHED) { continue; }
    uniteRows(entries, vec2u(nodeOf(cut, left).column, nodeOf(cut, left + 1u).column));
    setPairState(nthPair(entries.pairs, i), TRACED);
  }
}
