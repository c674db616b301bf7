// Step 1, level by level. The CPU splits the cluster of the largest bound, one after another. That picks the clusters
// whose least bound along their path from the root is largest. So each level bounds the new nodes, ranks all, and
// keeps the best ones split: the same cut, with no heap.

struct Candidate {
  /** 0 in an unused place. */
  cluster: u32,
  parent: u32,
  left: u32,
  /** Until `isBounded`, its parent's. */
  key: f32,
  isBounded: u32,
  /** Among those that are split, or `NONE`. */
  rank: u32,
}

struct CutJob {
  /** The `GlobalCut`. */
  cut: u32,
  /** Two lists of `capacity` candidates, for even and odd levels. Parents come before their children. */
  candidates: u32,
  capacity: u32,
  /** The last level that had new nodes. */
  newest: u32,
}

fn candidateAt(job: CutJob, level: u32, index: u32) -> u32 {
  return nthCandidate(job.candidates, (level & 1u) * job.capacity + index);
}

fn candidateOf(job: CutJob, index: u32) -> Candidate { return loadCandidate(candidateAt(job, launch.step, index)); }
fn treeOf(job: CutJob) -> LightTree { return loadLightTree(loadMatrix(loadGlobalCut(job.cut).matrix).tree); }

/** The squared 2-norm of a cluster's bounds on a row from each of `CUT_PROBES` equal runs of the order. */
// @kernel thread
fn boundCandidate(job: CutJob, item: u32) {
  var candidate = candidateOf(job, item);
  if (launch.step == 0u && item < treeOf(job).rootCount) {
    candidate = Candidate(wordAt(treeOf(job).roots, item), NONE, 0u, HUGE, 0u, NONE);
  }
  if (candidate.cluster == 0u || candidate.isBounded != 0u) { return; }
  let matrix = loadMatrix(loadGlobalCut(job.cut).matrix);
  let node = loadLightNode(candidate.cluster);
  let probes = min(CUT_PROBES, matrix.count);
  var sum = 0.0;
  for (var i = 0u; i < probes && node.count > 1u; i++) {
    let first = shareOf(matrix.count, i, probes);
    let place = first + toIndex(hash(matrix.seed + i * GOLDEN), shareOf(matrix.count, i + 1u, probes) - first);
    let row = listedRow(matrix, matrix.order, place);
    sum += square(min(1e17, lightBound(node, receiverOf(row)) * brightness(row.weight.rgb)));
  }
  candidate.key = select(min(candidate.key, sum), -1.0, node.count == 1u);
  candidate.isBounded = 1u;
  storeCandidate(candidateAt(job, launch.step, item), candidate);
}

// @kernel thread
fn rankCandidate(job: CutJob, item: u32) {
  let own = candidateOf(job, item);
  if (own.cluster == 0u) { return; }
  var rank = 0u;
  for (var i = 0u; i < job.capacity; i++) {
    let key = candidateOf(job, i).key;
    rank += u32(candidateOf(job, i).cluster != 0u && (key > own.key || (key == own.key && i < item)));
  }
  let isSplit = own.key >= 0.0 && treeOf(job).rootCount + rank < loadGlobalCut(job.cut).wanted;
  setCandidateRank(candidateAt(job, launch.step, item), select(NONE, rank, isSplit));
}

/** A node's place in the next list, where children follow the roots in the order of their parents' ranks. */
fn nextPlace(job: CutJob, index: u32) -> u32 {
  if (index == NONE || index < treeOf(job).rootCount) { return index; }
  let parent = candidateOf(job, candidateOf(job, index).parent);
  return select(treeOf(job).rootCount + 2u * parent.rank + index - parent.left, NONE, parent.rank == NONE);
}

// @kernel thread
fn growCandidate(job: CutJob, item: u32) {
  let own = candidateOf(job, item);
  if (own.cluster == 0u) { return; }
  let place = nextPlace(job, item);
  if (place == NONE) { return; }
  let left = select(treeOf(job).rootCount + 2u * own.rank, 0u, own.rank == NONE);
  let moved = Candidate(own.cluster, nextPlace(job, own.parent), left, own.key, 1u, NONE);
  storeCandidate(candidateAt(job, launch.step + 1u, place), moved);
  if (left == 0u || own.left != 0u) { return; }
  for (var side = 0u; side < 2u; side++) {
    let child = Candidate(childOf(own.cluster, side), place, 0u, own.key, 0u, NONE);
    storeCandidate(candidateAt(job, launch.step + 1u, left + side), child);
  }
  setCutJobNewest(launch.job, launch.step + 1u);
}

/** Writes a `CutNode`. Columns are numbered in the order of their lights. */
// @kernel thread
fn numberColumn(job: CutJob, item: u32) {
  let own = candidateOf(job, item);
  if (own.cluster == 0u) { return; }
  let node = loadLightNode(own.cluster);
  var top = own;
  while (top.parent != NONE) { top = candidateOf(job, top.parent); }
  let root = loadLightNode(top.cluster);
  var column = 0u;
  var inTree = 0u;
  var count = 0u;
  for (; count < job.capacity && candidateOf(job, count).cluster != 0u; count++) {
    if (candidateOf(job, count).left != 0u) { continue; }
    let other = loadLightNode(candidateOf(job, count).cluster);
    column += u32(other.first + other.count <= node.representative);
    inTree += u32(other.first - root.first < root.count);
  }
  let share = node.intensity.w / (root.intensity.w / f32(inTree));
  let at = nthCutNode(loadGlobalCut(job.cut).nodes, item);
  storeCutNode(at, CutNode(own.cluster, own.parent, own.left, column, share));
  if (item != 0u) { return; }
  setGlobalCutNodeCount(job.cut, count);
  setGlobalCutColumnCount(job.cut, (count + treeOf(job).rootCount) / 2u);
}
