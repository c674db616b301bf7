// Step 1: one cut through the light trees for all rows, refined where the error bound is largest.
import { Records, Span } from '../core/arrays';
import { MaxHeap } from '../core/heap';
import { GOLDEN, hash, toIndex } from '../core/random';
import { scratchSpan } from '../core/thread';
import { add, brightness, mul, sum4, zero } from '../core/vector';
import { LightNode } from '../lights/tree';
import { Matrix } from '../matrix/matrix';
import { loadQuads } from '../matrix/quad';
import { QuadBounds } from '../methods/quad-bounds';

/** A cluster on the global cut or above it. */
@unmanaged
export class CutNode {
  cluster: LightNode;
  /** −1 at a root. */
  parent: i32;
  /** The right child follows the left. 0 on the cut. */
  left: i32;
  /** The column of its representative. There is one for each node on the cut. */
  column: i32;
  /** On the cut: its brightness over the mean brightness of its tree's nodes there. */
  share: f32;
}

@unmanaged
export class GlobalCut {
  matrix: Matrix;
  /** The size aimed at. */
  wanted: i32;
  /** Parents come before their children. */
  nodes: Records<CutNode>;
  nodeCount: i32;
  columnCount: i32;

  add(cluster: LightNode, parent: i32): void {
    const node = this.nodes[this.nodeCount++];
    node.cluster = cluster;
    node.parent = parent;
    node.left = 0;
  }
}

/** A cluster is ranked by the 2-norm of its bounds on this many rows. */
const CUT_PROBES = 2048;

/** A row from each of `count` equal runs of the matrix's order. After slicing they cover the scene evenly. */
export function spreadRows(matrix: Matrix, rows: Span<i32>, count: i32): void {
  for (let i = 0; i < count; i++) {
    const first = i32((i64(i) * i64(matrix.count)) / i64(count));
    const end = i32((i64(i + 1) * i64(matrix.count)) / i64(count));
    rows[i] = matrix.order[first + toIndex(hash(matrix.seed + u32(i) * GOLDEN), end - first)];
  }
}

/** Numbers the columns of a subtree from left to right, and returns the column of its representative. */
function numberColumns(cut: GlobalCut, node: CutNode): i32 {
  if (node.left === 0) {
    node.column = cut.columnCount++;
  } else {
    const left = numberColumns(cut, cut.nodes[node.left]);
    const right = numberColumns(cut, cut.nodes[node.left + 1]);
    node.column = node.cluster.left.representative === node.cluster.representative ? left : right;
  }
  return node.column;
}

/** Trees of different kinds measure intensity in different units, so each is its own yardstick. */
function finishTree(cut: GlobalCut, root: CutNode): void {
  const first = cut.columnCount;
  numberColumns(cut, root);
  const mean = root.cluster.brightness / f32(cut.columnCount - first);
  for (let i = 0; i < cut.nodeCount; i++) {
    const cluster = cut.nodes[i].cluster;
    if (u32(cluster.first - root.cluster.first) < u32(root.cluster.count))
      cut.nodes[i].share = cluster.brightness / mean;
  }
}

export function cutGlobally(cut: GlobalCut, _item: i32): void {
  const matrix = cut.matrix;
  const tree = matrix.tree;
  const probeCount = min(CUT_PROBES, matrix.count);
  const quadCount = (probeCount + 3) >> 2;
  const probes = scratchSpan<i32>(probeCount);
  spreadRows(matrix, probes, probeCount);
  const weights = scratchSpan<f32>(4 * quadCount);
  for (let i = 0; i < 4 * quadCount; i++) weights[i] = i < probeCount ? brightness(matrix.rows[probes[i]].weight) : 0;
  const bounds = QuadBounds.create(loadQuads(matrix.rows, probes, probeCount), quadCount);

  const heap = MaxHeap.create(cut.wanted + tree.rootCount);
  for (let r = 0; r < tree.rootCount; r++) cut.add(tree.roots[r], -1);
  for (let size = tree.rootCount, queued = 0; size < cut.wanted; size++) {
    for (; queued < cut.nodeCount; queued++) {
      if (cut.nodes[queued].cluster.isLeaf) continue;
      bounds.select(cut.nodes[queued].cluster);
      let sum = zero();
      for (let q = 0; q < quadCount; q++) {
        const bound = mul(bounds.on(q), weights.lanes(4 * q));
        sum = add(sum, mul(bound, bound));
      }
      heap.push(sum4(sum), queued);
    }
    if (heap.size === 0) break;
    const index = heap.pop();
    const node = cut.nodes[index];
    node.left = cut.nodeCount;
    cut.add(node.cluster.left, index);
    cut.add(node.cluster.right, index);
  }
  for (let r = 0; r < tree.rootCount; r++) finishTree(cut, cut.nodes[r]);
}
