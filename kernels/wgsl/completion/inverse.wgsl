const_assert STRIDE <= LANES;

var<workgroup> pivotRow: Factor;

/**
 * Replaces a Gram matrix G by (G + shift·I)⁻¹, by Gauss–Jordan elimination with a lane for each row. The matrix is
 * positive definite, so it needs no pivoting. The whole group calls it.
 */
fn invertShifted(gram: u32, shift: f32) {
  var row = Factor();
  if (lane < STRIDE) {
    row = readFactor(gram, lane);
    row[lane / 4u][lane % 4u] += shift;
  }
  for (var k = 0u; k < STRIDE; k++) {
    let entry = row[k / 4u][k % 4u];
    row[k / 4u][k % 4u] = f32(lane == k);
    if (lane == k) {
      for (var v = 0u; v < VECTORS; v++) { row[v] /= entry; }
      pivotRow = row;
    }
    addScaled(&row, workgroupUniformLoad(&pivotRow), select(-entry, 0.0, lane == k));
  }
  if (lane < STRIDE) { writeFactor(gram, lane, row); }
  storageBarrier();
}
