// Traces a slice's sparse entries. The columns lie end to end on a line that winds round the rows of a class, so a
// row knows which samples are its own, and a column's samples follow each other in memory.

/** One light of a column, traced from one row, as if it had the whole column's brightness. */
struct Sample {
  /** With the model's geometry term in the spare lane. */
  light: vec4f,
  column: u32,
  /** Its round's share, over the number of times that its row gets a sample of this column on average. */
  weight: f32,
}

/** There is one for each round, band and class. */
struct Line {
  turns: f32,
  /** The row that it starts from, and how far along its first sample is. */
  shift: u32,
  offset: f32,
  samples: u32,
  count: u32,
}

struct Samples {
  /** For each class: its number of rows, and the rays of one of them over the mean. */
  sizes: vec4f,
  efforts: vec4f,
  exposure: f32,
  lines: u32,
  /** The first free `Sample`, and how many there are. */
  free: u32,
  room: u32,
  /** A word for each column. */
  keys: u32,
  directCount: u32,
  /** The totals of the cut. */
  level: f32,
  deviationSum: f32,
  /** The deviation that a row may have. */
  allowed: f32,
  rounds: u32,
  spent: f32,
  promised: f32,
  /** Rounds count by their rays: the last one's, and those of all so far. */
  share: f32,
  shareSum: f32,
}

fn lineAt(samples: Samples, round: u32, band: u32, label: u32) -> u32 {
  return nthLine(samples.lines, (2u * round + band) * CLASS_COUNT + label);
}

/** Starts lines of about `rays` turns, on average over the classes, and at least `fewest`. Returns that average. */
fn beginLines(samples: ptr<function, Samples>, cut: Cut, band: u32, rays: f32, fewest: f32) -> f32 {
  var total = 0.0;
  for (var label = 0u; label < CLASS_COUNT; label++) {
    let size = (*samples).sizes[label];
    let wanted = rays * (*samples).efforts[label];
    // Whole turns give all rows the same number of samples.
    let turns = max(fewest, select(round(wanted), wanted, wanted < MIN_WHOLE_TURNS));
    let seed = hashPair(~cut.seed, (2u * launch.step + band) * CLASS_COUNT + label);
    let offset = randomUnit(seed, 0u);
    let count = min(u32(turns * size) + u32(offset < fract(turns * size)), (*samples).room);
    let line = Line(turns, toIndex(seed, u32(size)), offset, (*samples).free, count);
    storeLine(lineAt(*samples, launch.step, band, label), line);
    (*samples).free = nthSample((*samples).free, count);
    (*samples).room -= count;
    total += turns * size;
  }
  return total / f32(cut.rowCount);
}

/** A row's class, its place in that class, and the class's size. */
struct Seat {
  label: u32,
  place: u32,
  size: u32,
}

fn seatOf(samples: Samples, index: u32) -> Seat {
  let sizes = vec4u(samples.sizes);
  if (index < sizes.x) { return Seat(0u, index, sizes.x); }
  if (index < sizes.x + sizes.y) { return Seat(1u, index - sizes.x, sizes.y); }
  return Seat(2u, index - sizes.x - sizes.y, sizes.z);
}

/** The row's further samples follow at steps of its class's size. */
fn firstSampleOf(seat: Seat, line: Line) -> u32 { return (seat.place + line.shift) % seat.size; }

fn columnsOfBand(cut: Cut, samples: Samples, band: u32) -> Run {
  return Run(band * samples.directCount, select(samples.directCount, cut.count, band == 1u));
}

fn columnAlong(cut: Cut, columns: Run, along: f32) -> u32 {
  var run = columns;
  while (run.end - run.first > 1u) {
    let middle = (run.first + run.end) / 2u;
    if (columnOf(cut, middle).start <= along) { run.first = middle; } else { run.end = middle; }
  }
  return run.first;
}

/** Traces one row's samples of round `launch.step`. */
// @kernel thread
fn traceSamples(job: WeaveBatch, item: u32) {
  let cut = loadCut(nthCut(job.cuts, item / job.largest));
  let samples = loadSamples(nthSamples(job.samples, item / job.largest));
  if (item % job.largest >= cut.rowCount || samples.rounds <= launch.step) { return; }
  let matrix = matrixOf(job);
  let receiver = receiverOf(listedRow(matrix, cut.order, item % job.largest));
  let seat = seatOf(samples, item % job.largest);
  for (var band = 0u; band < 2u; band++) {
    let line = loadLine(lineAt(samples, launch.step, band, seat.label));
    for (var k = firstSampleOf(seat, line); k < line.count; k += seat.size) {
      let along = (f32(k) + line.offset) / (line.turns * f32(seat.size));
      let j = columnAlong(cut, columnsOfBand(cut, samples, band), along);
      let column = columnOf(cut, j);
      let node = loadLightNode(column.node);
      let light = drawLight(matrix.tree, column.node, saturate((along - column.start) / max(column.portion, TINY)));
      let colour = light.intensity.rgb * (node.intensity.w / light.intensity.w);
      let traced = vec4f(colour * traceEntry(job.scene, receiver, light, kindOf(node)), modelTerm(receiver, node));
      // Only rounding leads to a column that has no stretch of its own.
      let weight = select(0.0, samples.share / (column.portion * line.turns), column.portion > 1e-12);
      storeSample(nthSample(line.samples, k), Sample(traced, j, weight));
    }
  }
}

fn firstSampleFrom(line: Line, column: u32) -> u32 {
  var run = Run(0u, line.count);
  while (run.first < run.end) {
    let middle = (run.first + run.end) / 2u;
    let isBefore = loadSample(nthSample(line.samples, middle)).column < column;
    if (isBefore) { run.first = middle + 1u; } else { run.end = middle; }
  }
  return run.first;
}

/** Adds one column's samples of round `launch.step` to its sums. */
// @kernel thread
fn tallyColumn(job: WeaveBatch, item: u32) {
  let cut = loadCut(nthCut(job.cuts, item / job.capacity));
  let samples = loadSamples(nthSamples(job.samples, item / job.capacity));
  let j = item % job.capacity;
  if (j >= cut.count || samples.rounds <= launch.step) { return; }
  var column = columnOf(cut, j);
  let total = loadLightNode(column.node).intensity.w;
  for (var label = 0u; label < CLASS_COUNT; label++) {
    let line = loadLine(lineAt(samples, launch.step, u32(j >= samples.directCount), label));
    // The CPU traces four rows to a packet, and the fit counts in those.
    column.packets += (column.portion * line.turns * samples.sizes[label]) / 4.0;
    for (var k = firstSampleFrom(line, j); k < line.count; k++) {
      let entry = loadSample(nthSample(line.samples, k));
      if (entry.column != j) { break; }
      let s = brightness(entry.light.rgb);
      let u = entry.light.w * total;
      column.sums += entry.light;
      column.moments += vec4f(s * s, s * u, u * u, 1.0);
    }
  }
  storeColumn(nthColumn(cut.columns, j), column);
}
