// Step 5: the slice's light is X(Ye), where e holds the lights' colours. The matrix is never formed.

var<workgroup> ye: array<vec3f, STRIDE>;

/** The light's colour times the mean colour of what its rays passed through, each at brightness 1. */
fn colourOf(column: EntryColumn) -> vec3f {
  let intensity = loadLightNode(column.cluster).intensity;
  let level = brightness(column.sums.rgb);
  return (intensity.rgb / intensity.w) * select(vec3f(1.0), column.sums.rgb / level, level > TINY);
}

// @kernel group
fn sumColumns(job: SparseBatch, item: u32) {
  let cut = globalCutOf(job);
  let entries = loadEntries(nthEntries(job.entries, item));
  let factors = loadFactors(nthFactors(job.factors, item));
  var own = 0.0;
  for (var j = lane; j < cut.columnCount; j += LANES) { own += entryColumn(entries, j).sums.w; }
  let whole = f32(loadFullColumns(nthFullColumns(job.lists, item)).count);
  let rays = sumOverGroup(vec4f(own)).x / f32(entries.rowCount) + whole;
  if (lane == 0u) { setSliceRays(entries.slice, rays); }

  for (var k = lane; k < STRIDE; k += LANES) {
    var sum = vec3f();
    for (var j = 0u; j < factors.columns; j++) {
      let colour = colourOf(entryColumn(entries, wordAt(factors.columnList, j)));
      sum += colour * floatAt(factorAt(factors.current, factors.rows + j), k);
    }
    ye[k] = sum;
  }
  workgroupBarrier();
  let matrix = loadMatrix(cut.matrix);
  for (var i = lane; i < factors.rows && factors.columns > 0u; i += LANES) {
    var sum = vec3f();
    for (var k = 0u; k < STRIDE; k++) { sum += ye[k] * floatAt(factorAt(factors.current, i), k); }
    let number = wordAt(orderOf(matrix, loadSlice(entries.slice)), i);
    putVector(matrix.irradiance, number, vec4f(max(vec3f(), sum * factors.unit), 0.0));
  }
}
