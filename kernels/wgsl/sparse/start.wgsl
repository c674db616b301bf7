// The solver's start: X is a smooth partition of the slice into as many patches as the rank.

fn squaredDistance(a: Row, b: Row, squaredRadius: f32) -> f32 {
  let turn = lengthSquared(a.normal.xyz - b.normal.xyz);
  return lengthSquared(a.position.xyz - b.position.xyz) / squaredRadius + square(NORMAL_WEIGHT) * turn;
}

/** Gives each row of `x` its `rank` weights, which add up to 1. `nearest` is room for a float a row. */
fn partitionRows(matrix: Matrix, slice: Slice, rank: u32, x: u32, nearest: u32) {
  let order = orderOf(matrix, slice);
  let squaredRadius = lengthSquared((slice.high.xyz - slice.low.xyz) * 0.5) + 1e-20;
  var farthest = 0u;
  var ownSum = 0.0;
  for (var k = 0u; k < rank; k++) {
    let centre = listedRow(matrix, order, farthest);
    var ownLargest = -1.0;
    var ownFarthest = 0u;
    ownSum = 0.0;
    for (var i = lane; i < slice.count; i += LANES) {
      let apart = squaredDistance(listedRow(matrix, order, i), centre, squaredRadius);
      let least = select(min(apart, floatAt(nearest, i)), apart, k == 0u);
      putFloat(factorAt(x, i), k, apart);
      putFloat(nearest, i, least);
      ownSum += least;
      if (least > ownLargest) {
        ownLargest = least;
        ownFarthest = i;
      }
    }
    let largest = maxOverGroup(vec4f(ownLargest)).x;
    farthest = u32(-maxOverGroup(vec4f(select(-HUGE, -f32(ownFarthest), ownLargest == largest))).x);
  }
  let width = (PATCH_WIDTH * sumOverGroup(vec4f(ownSum)).x) / f32(slice.count) + 1e-12;
  for (var i = lane; i < slice.count; i += LANES) {
    let weights = factorAt(x, i);
    var sum = 0.0;
    for (var k = 0u; k < rank; k++) {
      putFloat(weights, k, exp(max(-MAX_FADE, (floatAt(nearest, i) - floatAt(weights, k)) / width)));
      sum += floatAt(weights, k);
    }
    for (var k = 0u; k < rank; k++) { putFloat(weights, k, floatAt(weights, k) / sum); }
  }
  storageBarrier();
}
