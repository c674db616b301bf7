// Completes a slice: the unshadowed model times each column's fitted visibility, plus what the samples differ by.

fn fittedColour(column: Column) -> vec3f {
  let intensity = loadLightNode(column.node).intensity;
  let expected = intensity.rgb * expectedVisibility(column);
  // With so few samples, a fit to them would swallow what their weights are meant to make up for.
  if (column.packets < FEWEST_PACKETS || (isHidden(column) && brightness(column.sums.rgb) == 0.0)) {
    return select(expected, vec3f(), isHidden(column) || column.packets == 0.0);
  }
  let prior = (column.size / intensity.w) * PILOT_WEIGHT;
  let colour = (column.sums.rgb + expected * prior) / (column.sums.w + prior + TINY);
  return colour * ((intensity.w * MAX_FIT) / max(brightness(colour), intensity.w * MAX_FIT));
}

/** Replaces the column's sums by its colour times its visibility, which the model is multiplied by. */
// @kernel thread
fn fitColumn(job: WeaveBatch, item: u32) {
  let cut = loadCut(nthCut(job.cuts, item / job.capacity));
  let j = item % job.capacity;
  if (j < cut.count) { setColumnSums(nthColumn(cut.columns, j), vec4f(fittedColour(columnOf(cut, j)), 0.0)); }
}

fn sumModels(cut: Cut, columns: Run, receiver: Receiver) -> vec3f {
  var sum = vec3f();
  for (var j = columns.first; j < columns.end; j++) {
    let column = columnOf(cut, j);
    if (brightness(column.sums.rgb) > 0.0) { sum += column.sums.rgb * modelTerm(receiver, loadLightNode(column.node)); }
  }
  return sum;
}

/** The weighted sum of what a row's samples differ from the model by, with its variance in the spare lane. */
fn sumResiduals(cut: Cut, samples: Samples, seat: Seat, band: u32, limit: f32) -> vec4f {
  var sum = vec3f();
  var squares = 0.0;
  var previous = 0.0;
  var n = 0.0;
  for (var round = 0u; round < samples.rounds; round++) {
    let line = loadLine(lineAt(samples, round, band, seat.label));
    for (var k = firstSampleOf(seat, line); k < line.count; k += seat.size) {
      let entry = loadSample(nthSample(line.samples, k));
      let difference = entry.light.rgb - columnOf(cut, entry.column).sums.rgb * entry.light.w;
      let weighted = difference * (entry.weight / samples.shareSum);
      let residual = weighted * (limit / max(limit, abs(brightness(weighted))));
      sum += residual;
      // A row's samples are stratified, so only the jumps from each to the next count as noise.
      squares += select(0.0, square(brightness(residual) - previous), n > 0.0);
      previous = brightness(residual);
      n += 1.0;
    }
  }
  return vec4f(sum, square(brightness(sum) / max(1.0, n)) + (squares * n) / max(1.0, 2.0 * n - 2.0));
}

// @kernel thread
fn completeRow(job: WeaveBatch, item: u32) {
  let cut = loadCut(nthCut(job.cuts, item / job.largest));
  if (item % job.largest >= cut.rowCount) { return; }
  let weave = loadWeaveJob(job.weave);
  let samples = loadSamples(nthSamples(job.samples, item / job.largest));
  let number = wordAt(cut.order, item % job.largest);
  let row = rowOf(matrixOf(job).rows, number);
  let limit = weave.mostResidual * (samples.level + samples.deviationSum) + TINY;
  for (var band = 0u; band < 2u; band++) {
    let columns = columnsOfBand(cut, samples, band);
    let model = sumModels(cut, columns, receiverOf(row));
    var relief = 1.0;
    if (weave.relief != 0u) {
      if (any(row.normal.xyz != row.smoothNormal.xyz)) {
        let unmapped = sumModels(cut, columns, Receiver(row.position.xyz, row.smoothNormal.xyz, row.smoothNormal.w));
        relief = clamp((brightness(model) + TINY) / (brightness(unmapped) + TINY), MIN_RELIEF, MAX_RELIEF);
      }
      putFloat(weave.relief, 2u * number + band, relief);
    }
    let residual = sumResiduals(cut, samples, seatOf(samples, item % job.largest), band, limit);
    let light = vec4f((model + residual.rgb) / relief, residual.w / square(relief));
    putVector(select(weave.direct, weave.indirect, band == 1u), number, light);
  }
}
