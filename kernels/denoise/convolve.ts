// A 3×3 convolution by Winograd's F(4×4, 3×3) (Lavin and Gray 2016): 36 products for 16 pixels instead of 144.
import { isSet, Records, Span } from '../core/arrays';
import { scratchSpan } from '../core/thread';
import { add, mul, positive, splat, sub, upper, zero } from '../core/vector';
import { Tensor } from './tensor';

@unmanaged
export class ConvolveJob {
  /** Of half the size, and read twice each way; or 0. Its channels come first. */
  coarse: Tensor;
  source: Tensor;
  target: Tensor;
  /** For each of the 36 products and each eight outputs: those outputs' weights, input by input. */
  weights: Span<v128>;
  biases: Span<v128>;
  inputs: i32;
  /** The target is of half the size, and takes the largest of each four. */
  pools: bool;
  /** Each item makes four lines of a run of patches. */
  firstLine: i32;
  runs: i32;
  /** A multiple of four. */
  patches: i32;
}

/** Bᵀ·d, stored `step` vectors apart. */
// @inline
function spread(
  d0: v128,
  d1: v128,
  d2: v128,
  d3: v128,
  d4: v128,
  d5: v128,
  to: Span<v128>,
  step: i32,
  four: v128,
): void {
  const even = sub(d4, d2);
  const odd = sub(d3, d1);
  const wideEven = sub(d4, mul(d2, four));
  const wideOdd = sub(d3, mul(d1, four));
  const twice = add(odd, odd);
  to[0] = add(mul(sub(d0, d2), four), even);
  to[step] = add(wideEven, wideOdd);
  to[2 * step] = sub(wideEven, wideOdd);
  to[3 * step] = add(even, twice);
  to[4 * step] = sub(even, twice);
  to[5 * step] = sub(sub(d5, d3), mul(odd, four));
}

/** Aᵀ·m, from and to vectors that lie `step` apart. */
// @inline
function collect(from: Span<v128>, fromStep: i32, to: Span<v128>, step: i32, four: v128): void {
  const nearSum = add(from[fromStep], from[2 * fromStep]);
  const nearDifference = sub(from[fromStep], from[2 * fromStep]);
  const farSum = add(from[3 * fromStep], from[4 * fromStep]);
  const farDifference = sub(from[3 * fromStep], from[4 * fromStep]);
  const twice = add(farDifference, farDifference);
  const last = from[5 * fromStep];
  to[0] = add(add(from[0], nearSum), farSum);
  to[step] = add(nearDifference, twice);
  to[2 * step] = add(nearSum, mul(farSum, four));
  to[3 * step] = add(add(nearDifference, mul(twice, four)), last);
}

/** Transforms the six lines from `y - 1` on, column by column. `shift` is 1 for a tensor of half the size. */
function spreadColumns(
  tensor: Tensor,
  shift: i32,
  left: i32,
  y: i32,
  columns: i32,
  to: Span<v128>,
  depth: i32,
  step: i32,
  four: v128,
): void {
  const l0 = tensor.line((y - 1) >> shift);
  const l1 = tensor.line(y >> shift);
  const l2 = tensor.line((y + 1) >> shift);
  const l3 = tensor.line((y + 2) >> shift);
  const l4 = tensor.line((y + 3) >> shift);
  const l5 = tensor.line((y + 4) >> shift);
  const own = tensor.depth;
  for (let column = 0; column < columns; column++) {
    let at = min(tensor.width, (left + column - 1) >> shift) * own;
    let target = to.from(column * depth);
    for (const end = at + own; at < end; at++, target = target.from(1)) {
      spread(l0[at], l1[at], l2[at], l3[at], l4[at], l5[at], target, step, four);
    }
  }
}

function spreadLine(line: Span<v128>, patches: i32, depth: i32, to: Span<v128>, step: i32, four: v128): void {
  for (let patch = 0; patch < patches; patch++) {
    for (let k = 0; k < depth; k++) {
      const d = line.from(4 * patch * depth + k);
      spread(
        d[0],
        d[depth],
        d[2 * depth],
        d[3 * depth],
        d[4 * depth],
        d[5 * depth],
        to.from(patch * depth + k),
        step,
        four,
      );
    }
  }
}

/** Four patches times eight outputs: as many sums as the registers hold. */
function multiplyBlock(values: usize, pitch: usize, weights: usize, inputs: i32, to: Span<v128>, depth: i32): void {
  let a0 = zero();
  let a1 = a0;
  let b0 = a0;
  let b1 = a0;
  let c0 = a0;
  let c1 = a0;
  let d0 = a0;
  let d1 = a0;
  const end = values + 4 * usize(inputs);
  do {
    const w0 = v128.load(weights);
    const w1 = v128.load(weights, 16);
    const a = v128.load32_splat(values);
    a0 = add(a0, mul(a, w0));
    a1 = add(a1, mul(a, w1));
    const b = v128.load32_splat(values + pitch);
    b0 = add(b0, mul(b, w0));
    b1 = add(b1, mul(b, w1));
    const c = v128.load32_splat(values + 2 * pitch);
    c0 = add(c0, mul(c, w0));
    c1 = add(c1, mul(c, w1));
    const d = v128.load32_splat(values + 3 * pitch);
    d0 = add(d0, mul(d, w0));
    d1 = add(d1, mul(d, w1));
    weights += 32;
    values += 4;
  } while (values < end);
  to[0] = a0;
  to[1] = a1;
  to[depth] = b0;
  to[depth + 1] = b1;
  to[2 * depth] = c0;
  to[2 * depth + 1] = c1;
  to[3 * depth] = d0;
  to[3 * depth + 1] = d1;
}

function collectLine(products: Span<v128>, step: i32, patches: i32, depth: i32, to: Span<v128>, four: v128): void {
  for (let patch = 0; patch < patches; patch++) {
    for (let k = 0; k < depth; k++)
      collect(products.from(patch * depth + k), step, to.from(4 * patch * depth + k), depth, four);
  }
}

/** Adds the biases to four finished lines, rectifies them and writes them to the target. */
function storeLines(job: ConvolveJob, lines: Span<v128>, step: i32, left: i32, y: i32, columns: i32): void {
  const target = job.target;
  const depth = target.depth;
  const biases = job.biases;
  const shift = i32(job.pools);
  const count = min(columns >> shift, target.width - (left >> shift));
  for (let line = 0; line < 4 >> shift && (y >> shift) + line < target.height; line++) {
    const to = target.line((y >> shift) + line).from((left >> shift) * depth);
    for (let x = 0; x < count; x++) {
      const from = lines.from((line * step + x * depth) << shift);
      if (shift === 0) for (let k = 0; k < depth; k++) to[x * depth + k] = positive(add(from[k], biases[k]));
      else {
        for (let k = 0; k < depth; k++) {
          const largest = upper(upper(from[k], from[k + depth]), upper(from[k + step], from[k + step + depth]));
          to[x * depth + k] = positive(add(largest, biases[k]));
        }
      }
    }
  }
}

/** Keeps arrays that are read in step from falling on the same lines of the processor's cache. */
const SKEW = 4;

export function convolve(job: ConvolveJob, item: i32): void {
  const y = job.firstLine + 4 * (item / job.runs);
  const left = 4 * job.patches * (item % job.runs);
  const patches = min(job.patches, ((job.source.width - left + 15) >> 4) << 2);
  const coarseDepth = isSet(job.coarse) ? job.coarse.depth : 0;
  const depth = coarseDepth + job.source.depth;
  const outDepth = job.target.depth;
  const four = splat(4);

  const columns = 4 * patches + 2;
  const lineStep = columns * depth + SKEW;
  const lines = scratchSpan<v128>(6 * lineStep);
  if (coarseDepth > 0) spreadColumns(job.coarse, 1, left, y, columns, lines, depth, lineStep, four);
  spreadColumns(job.source, 0, left, y, columns, lines.from(coarseDepth), depth, lineStep, four);

  const valueStep = patches * depth + SKEW;
  const productStep = patches * outDepth + SKEW;
  const resultStep = 4 * patches * outDepth + SKEW;
  const values = scratchSpan<v128>(6 * valueStep);
  const products = scratchSpan<v128>(6 * productStep);
  const results = scratchSpan<v128>(6 * resultStep);
  let weights = job.weights;
  for (let i = 0; i < 6; i++) {
    spreadLine(lines.from(i * lineStep), patches, depth, values, valueStep, four);
    for (let j = 0; j < 6; j++) {
      for (let output = 0; output < outDepth; output += 2, weights = weights.from(2 * job.inputs)) {
        for (let patch = 0; patch < patches; patch += 4) {
          const from = changetype<usize>(values.from(j * valueStep + patch * depth));
          const to = products.from(j * productStep + patch * outDepth + output);
          multiplyBlock(from, 16 * depth, changetype<usize>(weights), job.inputs, to, outDepth);
        }
      }
    }
    collectLine(products, productStep, patches, outDepth, results.from(i * resultStep), four);
  }
  for (let at = 0; at < 4 * patches * outDepth; at++)
    collect(results.from(at), resultStep, results.from(at), resultStep, four);
  storeLines(job, results, resultStep, left, y, 4 * patches);
}

@unmanaged
export class KernelJob {
  /** Outputs × inputs × 3 × 3. */
  taps: Span<f32>;
  inputs: i32;
  outputs: i32;
  /** As `ConvolveJob` takes them; zero at first. */
  weights: Span<f32>;
}

/** Row `i` of G times three taps. */
// @inline
function tapProduct(i: i32, a: f32, b: f32, c: f32): f32 {
  if (i === 0 || i === 5) return i === 0 ? a / 4 : c;
  const middle = i & 1 ? b : -b;
  return i < 3 ? (a + middle + c) / -6 : a / 24 + middle / 12 + c / 6;
}

/** G·g·Gᵀ for all the taps of one layer. */
export function transformTaps(jobs: Records<KernelJob>, item: i32): void {
  const job = jobs[item];
  const blocks = (job.outputs + 7) >> 3;
  for (let output = 0; output < job.outputs; output++) {
    for (let input = 0; input < job.inputs; input++) {
      const g = job.taps.from(9 * (output * job.inputs + input));
      for (let i = 0; i < 6; i++) {
        const a = tapProduct(i, g[0], g[3], g[6]);
        const b = tapProduct(i, g[1], g[4], g[7]);
        const c = tapProduct(i, g[2], g[5], g[8]);
        for (let j = 0; j < 6; j++) {
          job.weights[(((6 * i + j) * blocks + (output >> 3)) * job.inputs + input) * 8 + (output & 7)] = tapProduct(
            j,
            a,
            b,
            c,
          );
        }
      }
    }
  }
}
