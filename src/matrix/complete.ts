import { strideFor } from '../backends/backend.ts';
import type { Engine } from '../backends/cpu/engine.ts';
import { acquireEngine, releaseEngine } from '../backends/cpu/engines.ts';
import type { Address } from '../backends/cpu/heap.ts';
import {
  type CompletionOptions,
  checkCompletionOptions,
  groupByRow,
  type MatrixEntry,
  type PartialMatrix,
} from './complete-input.ts';

export type { CompletionOptions, MatrixEntry, PartialMatrix };

/** The completed matrix is the product of `x` and `y`. Neither has a negative entry. */
export interface Completion {
  /** `rows` × `rank`, row after row. */
  x: Float32Array;
  /** `rank` × `columns`, row after row. */
  y: Float32Array;
  rank: number;
  /** How many iterations ran. */
  iterations: number;
  /** The 2-norm of the misfit on the known entries, over the 2-norm of those entries. */
  residual: number;
  /** An entry of the completed matrix. */
  at(row: number, column: number): number;
}

const DEFAULTS = { rank: 16, iterations: 500, tolerance: 1e-5, seed: 0 };

/** Copies the nonnegative factors U and V out of the kernels' memory, in the units of the entries. */
function readFactors({ heap }: Engine, job: Address<'Factorization'>, largest: number): Pick<Completion, 'x' | 'y'> {
  const { rows, columns, rank, stride, clamped, unit } = heap.getAll('Factorization', job);
  const factors = heap.floats(clamped, (rows + columns) * stride);
  const scale = Math.sqrt(unit * largest);
  const [x, y] = [rows, columns].map((count) => new Float32Array(count * rank));
  for (let k = 0; k < rank; k++) {
    for (let i = 0; i < rows; i++) x[i * rank + k] = scale * factors[i * stride + k];
    for (let j = 0; j < columns; j++) y[k * columns + j] = scale * factors[(rows + j) * stride + k];
  }
  return { x, y };
}

function relativeResidual(entries: readonly MatrixEntry[], at: Completion['at'], largest: number): number {
  let [misfit, norm] = [0, 0];
  for (const [row, column, value] of entries) {
    misfit += ((at(row, column) - value) / largest) ** 2;
    norm += (value / largest) ** 2;
  }
  return Math.sqrt(misfit / norm) || 0;
}

/**
 * Completes a nonnegative matrix of low rank from some of its entries, with the solver that `sparse` uses.
 * It takes a few times `rank` × (`rows` + `columns`) entries, spread over all rows and columns, to pin a matrix down.
 *
 * @example
 * const entries: MatrixEntry[] = [[0, 0, 1], [0, 1, 2], [1, 0, 3]];
 * const { at } = await completeMatrix({ rows: 2, columns: 2, entries }, { rank: 1 });
 * at(1, 1); // about 6
 *
 * @throws InputError for a matrix that is not well formed, and OptionError for a wrong option.
 */
export async function completeMatrix(matrix: PartialMatrix, options: CompletionOptions = {}): Promise<Completion> {
  checkCompletionOptions(options);
  const { rank = DEFAULTS.rank, iterations: most = DEFAULTS.iterations } = options;
  const { tolerance = DEFAULTS.tolerance, seed = DEFAULTS.seed, signal } = options;
  signal?.throwIfAborted();
  const stride = strideFor(rank);
  const { rowStarts, places, values, largest } = groupByRow(matrix, stride);
  const { rows, columns, entries } = matrix;

  const engine = acquireEngine(1);
  try {
    const { heap } = engine;
    engine.signal = signal;
    const factorBytes = 4 * stride * (rows + columns);
    const [factors, clamped, multipliers] = [0, 1, 2].map(() => heap.allocate(factorBytes));
    const job = heap.create('Factorization', {
      ...{ rows, columns, rank, stride, seed, tolerance, factors, clamped, multipliers },
      rowStarts: heap.copy(rowStarts),
      places: heap.copy(places),
      values: heap.copy(values),
    });
    await engine.run('startCompletion', job, 1);
    // One thread takes the items in order.
    await engine.run('iterateCompletion', job, most, { scratchBytes: factorBytes + 4 * columns });
    const { x, y } = readFactors(engine, job, largest);
    const at = (row: number, column: number): number => {
      if (!(row >>> 0 === row && row < rows && column >>> 0 === column && column < columns)) {
        throw new RangeError(`(${row}, ${column}) is outside the ${rows}×${columns} matrix`);
      }
      let sum = 0;
      for (let k = 0; k < rank; k++) sum += x[row * rank + k] * y[k * columns + column];
      return sum;
    };
    const iterations = heap.get('Factorization', job, 'iterations');
    return { x, y, rank, iterations, residual: relativeResidual(entries, at, largest), at };
  } finally {
    releaseEngine(engine);
  }
}
