// Sums columns of the matrix with every entry traced.

/** The clusters whose representatives are traced on all rows of one slice. */
struct FullColumns {
  slice: u32,
  clusters: u32,
  count: u32,
}

struct FullColumnsJob {
  scene: u32,
  matrix: u32,
  lists: u32,
  /** Items for each slice. */
  largest: u32,
}

// @kernel thread
fn traceFullColumns(job: FullColumnsJob, item: u32) {
  let matrix = loadMatrix(job.matrix);
  let full = loadFullColumns(nthFullColumns(job.lists, item / job.largest));
  let slice = loadSlice(full.slice);
  if (full.count == 0u || item % job.largest >= slice.count) { return; }
  let number = wordAt(orderOf(matrix, slice), item % job.largest);
  let receiver = receiverOf(rowOf(matrix.rows, number));
  var sum = vec3f();
  for (var j = 0u; j < full.count; j++) {
    let node = loadLightNode(wordAt(full.clusters, j));
    sum += node.intensity.rgb * traceEntry(job.scene, receiver, representativeOf(matrix.tree, node), kindOf(node));
  }
  putVector(matrix.irradiance, number, vec4f(sum, 0.0));
}
