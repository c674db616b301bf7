// Splits the rows in six dimensions, a level of the recursion at a time and a workgroup for each part.

struct SplitJob {
  matrix: u32,
  sliceSize: u32,
  regionSize: u32,
  normalScale: f32,
  /** As long as the order. */
  spare: u32,
  /** A word for each place in the order: the `Boundary` that begins there. */
  boundaries: u32,
  /** `SliceTask`s, for even and odd levels in turn. Each is longer than a slice, so first / sliceSize is its slot. */
  tasks: u32,
}

/** Axes 0 to 2 are the position's, and 3 to 5 the smooth normal's. */
fn coordinate(rows: u32, number: u32, axis: u32) -> f32 {
  return floatAt(nthRow(rows, number) + select(offsetOfRowPosition, offsetOfRowSmoothNormal, axis > 2u), axis % 3u);
}

var<workgroup> probed: array<f32, SAMPLES>;
var<workgroup> sorted: array<f32, SAMPLES>;

fn probedRow(order: u32, count: u32, k: u32) -> u32 { return wordAt(order, shareOf(count, 2u * k + 1u, 2u * SAMPLES)); }

fn chooseAxis(job: SplitJob, rows: u32, order: u32, count: u32) -> u32 {
  var low = mat2x3f(vec3f(HUGE), vec3f(HUGE));
  var high = -1.0 * low;
  for (var k = 0u; k < SAMPLES; k++) {
    let row = rowOf(rows, probedRow(order, count, k));
    low = mat2x3f(min(low[0], row.position.xyz), min(low[1], row.smoothNormal.xyz));
    high = mat2x3f(max(high[0], row.position.xyz), max(high[1], row.smoothNormal.xyz));
  }
  let size = high[0] - low[0];
  let normalSize = (high[1] - low[1]) * job.normalScale;
  return select(longestAxis(size), 3u + longestAxis(normalSize), max3(normalSize) > max3(size));
}

/** The middle of the side, moved as far as is needed to give each half a quarter of the rows. */
fn choosePlane(rows: u32, order: u32, count: u32, axis: u32) -> f32 {
  for (var k = lane; k < SAMPLES; k += LANES) { probed[k] = coordinate(rows, probedRow(order, count, k), axis); }
  workgroupBarrier();
  for (var k = lane; k < SAMPLES; k += LANES) {
    var rank = 0u;
    for (var i = 0u; i < SAMPLES; i++) { rank += u32(probed[i] < probed[k] || (probed[i] == probed[k] && i < k)); }
    sorted[rank] = probed[k];
  }
  workgroupBarrier();
  let low = sorted[0];
  let high = sorted[SAMPLES - 1];
  let middle = (low + high) * 0.5;
  let plane = clamp(middle, sorted[SAMPLES / 4], sorted[(3 * SAMPLES) / 4]);
  let margin = (high - low) * 0.01;
  return select(plane, middle, plane < low + margin || plane > high - margin);
}

/** A stable partition. Returns the size of the first half. */
fn splitInTwo(job: SplitJob, first: u32, count: u32) -> u32 {
  let matrix = loadMatrix(job.matrix);
  let order = matrix.order + 4u * first;
  let axis = chooseAxis(job, matrix.rows, order, count);
  let plane = choosePlane(matrix.rows, order, count, axis);
  let run = ownRun(count);
  var own = 0u;
  for (var i = run.first; i < run.end; i++) { own += u32(coordinate(matrix.rows, wordAt(order, i), axis) < plane); }
  let belowCount = u32(sumOverGroup(vec4f(f32(own))).x);
  var below = u32(sumBeforeLane().x);
  for (var i = run.first; i < run.end; i++) {
    let number = wordAt(order, i);
    let isBelow = coordinate(matrix.rows, number, axis) < plane;
    putWord(job.spare, first + select(belowCount + i - below, below, isBelow), number);
    below += u32(isBelow);
  }
  storageBarrier();
  for (var i = lane; i < count; i += LANES) { putWord(order, i, wordAt(job.spare, first + i)); }
  // Identical points can only be halved by count.
  return select(belowCount, count / 2u, min(belowCount, count - belowCount) < max(1u, count >> 6u));
}

// @kernel group
fn splitRows(job: SplitJob, item: u32) {
  let slot = nthSliceTask(job.tasks, 2u * item + (launch.step & 1u));
  let task = loadSliceTask(slot);
  if (agreed(task.count) == 0u) { return; }
  let middle = splitInTwo(job, task.first, task.count);
  if (lane == 0u) { setSliceTaskCount(slot, 0u); }
  if (lane >= 2u) { return; }
  let half = SliceTask(task.first + lane * middle, select(task.count - middle, middle, lane == 0u));
  if (lane == 1u) {
    putWord(job.boundaries, half.first, select(BoundarySlice, BoundaryRegion, task.count > job.regionSize));
  }
  if (half.count > job.sliceSize) {
    storeSliceTask(nthSliceTask(job.tasks, 2u * (half.first / job.sliceSize) + (~launch.step & 1u)), half);
  }
}

// @kernel group
fn boundSlice(job: BoundJob, item: u32) {
  let matrix = loadMatrix(job.matrix);
  let at = nthSlice(job.slices, item);
  let slice = loadSlice(at);
  let order = orderOf(matrix, slice);
  var low = vec4f(HUGE);
  var high = -low;
  var own = vec4f();
  for (var i = lane; i < slice.count; i += LANES) {
    let row = listedRow(matrix, order, i);
    low = min(low, row.position);
    high = max(high, row.position);
    own += vec4f(row.normal.xyz, brightness(row.weight.rgb));
  }
  low = -maxOverGroup(-low);
  high = maxOverGroup(high);
  let sums = sumOverGroup(own);
  var axis = safeNormalize(sums.xyz);
  if (lengthSquared(axis) < 0.5) { axis = listedRow(matrix, order, 0u).normal.xyz; }
  var cosine = 1.0;
  for (var i = lane; i < slice.count; i += LANES) {
    cosine = min(cosine, dot(axis, listedRow(matrix, order, i).normal.xyz));
  }
  cosine = -maxOverGroup(vec4f(-cosine)).x;
  if (lane != 0u) { return; }
  setSliceLow(at, low);
  setSliceHigh(at, high);
  setSliceCone(at, vec4f(axis, clamp(cosine - 1e-6, -1.0, 1.0)));
  setSliceWeight(at, sums.w / f32(slice.count));
}
