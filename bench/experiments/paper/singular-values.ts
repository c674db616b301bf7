/** The vectors beyond those wanted make the last of them converge. */
const SPARE_VECTORS = 8;
const ITERATIONS = 8;

function dot(a: Float64Array, b: Float32Array | Float64Array, from = 0): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[from + i];
  return sum;
}

function addScaled(sum: Float64Array, values: Float32Array | Float64Array, factor: number, from = 0): void {
  for (let i = 0; i < sum.length; i++) sum[i] += factor * values[from + i];
}

/** Gram–Schmidt, in place. A vector that those before it span becomes zero. */
function orthonormalise(vectors: Float64Array[]): void {
  for (const [k, vector] of vectors.entries()) {
    const before = Math.sqrt(dot(vector, vector));
    for (const earlier of vectors.slice(0, k)) addScaled(vector, earlier, -dot(vector, earlier));
    const length = Math.sqrt(dot(vector, vector));
    const factor = length > 1e-12 * before ? 1 / length : 0;
    for (let i = 0; i < vector.length; i++) vector[i] *= factor;
  }
}

/**
 * The `count` largest singular values of a matrix that is stored column by column, by orthogonal iteration. Their
 * squares are the energy that some orthonormal vectors hold, so the first few never add up to more than the true ones.
 */
export function singularValues(values: Float32Array, rows: number, count: number): number[] {
  let state = 1;
  const random = (): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647 - 0.5;
  };
  let vectors = Array.from({ length: count + SPARE_VECTORS }, () => Float64Array.from({ length: rows }, random));
  let energies: number[] = [];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    orthonormalise(vectors);
    const products = vectors.map((vector) => {
      const product = new Float64Array(rows);
      for (let at = 0; at < values.length; at += rows) addScaled(product, values, dot(vector, values, at), at);
      return product;
    });
    energies = vectors.map((vector, k) => Math.max(0, dot(vector, products[k])));
    vectors = products;
  }
  return energies
    .sort((a, b) => b - a)
    .slice(0, count)
    .map(Math.sqrt);
}
