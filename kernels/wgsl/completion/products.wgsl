// Products of tall, thin matrices. `VECTORS`, a quarter of the rank rounded up, is set when the shader is compiled, so
// that a row of a factor can stay in registers.

const STRIDE = 4u * VECTORS;

alias Factor = array<vec4f, VECTORS>;

fn factorAt(matrix: u32, row: u32) -> u32 { return matrix + 4u * STRIDE * row; }

fn readFactor(matrix: u32, row: u32) -> Factor {
  var factor = Factor();
  for (var v = 0u; v < VECTORS; v++) { factor[v] = vectorAt(factorAt(matrix, row), v); }
  return factor;
}

fn writeFactor(matrix: u32, row: u32, factor: Factor) {
  for (var v = 0u; v < VECTORS; v++) { putVector(factorAt(matrix, row), v, factor[v]); }
}

fn dotFactors(a: Factor, b: Factor) -> f32 {
  var sum = vec4f();
  for (var v = 0u; v < VECTORS; v++) { sum += a[v] * b[v]; }
  return sum4(sum);
}

fn addScaled(sum: ptr<function, Factor>, factor: Factor, weight: f32) {
  for (var v = 0u; v < VECTORS; v++) { (*sum)[v] += factor[v] * weight; }
}

/** sum += vector × a square matrix. */
fn addProduct(sum: ptr<function, Factor>, vector: Factor, matrix: u32) {
  for (var k = 0u; k < STRIDE; k++) { addScaled(sum, readFactor(matrix, k), vector[k / 4u][k % 4u]); }
}

/** result = AᵀB, for matrices of `count` rows. The whole group calls it. */
fn crossProduct(result: u32, a: u32, b: u32, count: u32) {
  storageBarrier();
  for (var part = lane; part < STRIDE * VECTORS; part += LANES) {
    var sum = vec4f();
    for (var i = 0u; i < count; i++) {
      sum += floatAt(factorAt(a, i), part / VECTORS) * vectorAt(factorAt(b, i), part % VECTORS);
    }
    putVector(result, part, sum);
  }
  storageBarrier();
}
