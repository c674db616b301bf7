// Which rows of nearby cells lie on the same surface as a given row.

/** The first four taps. Each of the other four lies opposite one of them. */
const TAP_X = vec4i(-1, 0, -1, 1);
const TAP_Y = vec4i(0, -1, -1, -1);

/** The row of a cell that is most like `centre`. */
fn tapAt(tile: Tile, cell: vec2u, centre: Row, inverseReach: f32) -> u32 {
  if (cell.x >= tile.width || cell.y >= tile.height) { return tile.width * tile.height; }
  var index = cell.y * tile.width + cell.x;
  var best = index;
  var leastCost = HUGE;
  loop {
    let row = rowOf(tile.rows, index);
    let apart = lengthSquared((row.position.xyz - centre.position.xyz) * inverseReach);
    let weights = vec2f(brightness(row.weight.rgb), brightness(centre.weight.rgb));
    let unlike = abs(weights.x - weights.y) / (weights.x + weights.y + 1e-9);
    let cost = apart * APART_COST + unlike * WEIGHT_COST - dot(row.smoothNormal.xyz, centre.smoothNormal.xyz);
    best = select(best, index, cost < leastCost);
    leastCost = min(leastCost, cost);
    index = tagOf(row.weight);
    if (index == 0u) { break; }
  }
  return best;
}

/** From 0 to 1: whether a tap lies on the same surface as the centre. */
fn likeness(tile: Tile, centre: Row, tap: Row, inverseReach: f32) -> f32 {
  let normal = centre.smoothNormal.xyz;
  let way = (tap.position.xyz - centre.position.xyz) * inverseReach;
  let apart = square(dot(way, normal) / MOST_HEIGHT) + lengthSquared(way) / square(MOST_DISTANCE);
  let leastCosine = select(LEAST_COSINE, DRAFT_COSINE, tile.spacing > 1u);
  let facing = (dot(tap.smoothNormal.xyz, normal) - leastCosine) / (1.0 - leastCosine);
  return max(0.0, facing) * max(0.0, 1.0 - apart);
}

/** Four of the eight rows around a row. */
struct Taps {
  numbers: vec4u,
  likeness: vec4f,
}

/** A negative `stride` gives the opposite four. */
fn tapsAround(tile: Tile, centre: Row, stride: i32) -> Taps {
  let cell = vec2i((cellOf(centre) - vec2u(tile.left, tile.top)) & vec2u(0x3fffu));
  let inverseReach = 1.0 / (centre.position.w * f32(abs(stride)) + 1e-20);
  var taps = Taps();
  for (var i = 0u; i < 4u; i++) {
    taps.numbers[i] = tapAt(tile, vec2u(cell + stride * vec2i(TAP_X[i], TAP_Y[i])), centre, inverseReach);
    taps.likeness[i] = likeness(tile, centre, rowOf(tile.rows, taps.numbers[i]), inverseReach);
  }
  return taps;
}

/** Predicts by how much filtering will divide a row's deviation. */
fn filterGain(tile: Tile, row: Row) -> f32 {
  let reach = PROBE_STEP * i32(tile.spacing);
  let sum = sum4(tapsAround(tile, row, reach).likeness + tapsAround(tile, row, -reach).likeness);
  return sqrt(square((FULL_GAIN * sum) / 8.0) + 2.0);
}
