// The reduced matrix of Hašan et al. (2007): a few rows, traced to every column.
import { traceBundle } from '../bvh/bundle';
import { gatherRows } from '../completion/products';
import { isSet, Span } from '../core/arrays';
import { hashPair, toIndex } from '../core/random';
import { scratchSpan } from '../core/thread';
import { add, mul, scale } from '../core/vector';
import { isDistant } from '../lights/light';
import { LightNode } from '../lights/tree';
import { FullColumns } from '../matrix/full-columns';
import { Matrix } from '../matrix/matrix';
import { spreadRows } from '../sparse/global-cut';
import { dotOf } from './clusters';

/** Columns are clustered after a random projection to this many dimensions. */
export const SKETCH = 48;

@unmanaged
export class ReducedMatrix {
  matrix: Matrix;
  /** The numbers of the sampled rows. */
  rows: Span<i32>;
  rowCount: i32;
  /** Single lights, or small clusters if there are more than `capacity` lights. */
  columns: Span<LightNode>;
  columnCount: i32;
  capacity: i32;
  /** Columns for each work item. */
  batch: i32;
  /** `SKETCH` random signs for each row. */
  projection: Span<f32>;
  /** For each column: its 2-norm, its projection, and the 2-norm of that. */
  norms: Span<f32>;
  sketches: Span<f32>;
  sketchNorms: Span<f32>;
  /** If set, there is a row for each slice, and these are all their entries, row after row. */
  entries: Span<f32>;
  /** Entries are multiplied by this, which keeps their squares within single precision. */
  scale: f32;
}

/** Lists the largest subtrees of at most `most` lights. Counts on when the list is full. */
function listColumns(reduced: ReducedMatrix, node: LightNode, most: i32): void {
  if (node.count > most) {
    listColumns(reduced, node.left, most);
    listColumns(reduced, node.right, most);
    return;
  }
  if (reduced.columnCount < reduced.capacity) reduced.columns[reduced.columnCount] = node;
  reduced.columnCount++;
}

function chooseColumns(reduced: ReducedMatrix): void {
  const tree = reduced.matrix.tree;
  const keepReal = 2 * tree.realCount <= reduced.capacity;
  for (let most = max(1, tree.lightCount / reduced.capacity); ; most += 1 + (most >> 3)) {
    reduced.columnCount = 0;
    for (let r = 0; r < tree.rootCount; r++) {
      listColumns(reduced, tree.roots[r], keepReal && tree.isReal(tree.roots[r]) ? 1 : most);
    }
    if (reduced.columnCount <= reduced.capacity) return;
  }
}

/** Chooses the rows, the columns and the projection. */
export function planReduced(reduced: ReducedMatrix, _item: i32): void {
  const matrix = reduced.matrix;
  if (isSet(reduced.entries)) {
    for (let i = 0; i < reduced.rowCount; i++) {
      const slice = matrix.slices[i];
      reduced.rows[i] = matrix.order[slice.first + toIndex(hashPair(matrix.seed + 3, i), slice.count)];
    }
  } else spreadRows(matrix, reduced.rows, reduced.rowCount);
  chooseColumns(reduced);
  for (let i = 0; i < reduced.rowCount * SKETCH; i++) reduced.projection[i] = hashPair(matrix.seed + 4, i) & 1 ? 1 : -1;
  let total: f32 = 0;
  for (let r = 0; r < matrix.tree.rootCount; r++) total += matrix.tree.roots[r].brightness;
  reduced.scale = 1 / total;
}

export function traceReduced(reduced: ReducedMatrix, item: i32): void {
  const rows = FullColumns.create(reduced.matrix, reduced.rows, reduced.rowCount);
  const column = scratchSpan<f32>(4 * rows.quadCount);
  const starts = scratchSpan<i32>(reduced.rowCount);
  for (let j = item * reduced.batch, end = min(j + reduced.batch, reduced.columnCount); j < end; j++) {
    const node = reduced.columns[j];
    const light = reduced.matrix.tree.lights[node.representative];
    for (let q = 0; q < rows.quadCount; q++) rows.quads[q].aim(rows.packets[q], light, node.kind);
    traceBundle(rows.packets, rows.quadCount, isDistant(node.kind));
    for (let q = 0; q < rows.quadCount; q++) {
      const packet = rows.packets[q];
      const passed = add(add(packet.red, packet.green), packet.blue);
      column.setLanes(4 * q, scale(mul(packet.term, passed), node.brightness * reduced.scale));
    }
    reduced.norms[j] = sqrt<f32>(dotOf(column, column, 4 * rows.quadCount));

    // Most entries are zero, and the projection skips them.
    let lit = 0;
    for (let i = 0; i < reduced.rowCount; i++) {
      const value = column[i];
      if (isSet(reduced.entries)) reduced.entries[i * reduced.columnCount + j] = value;
      column[lit] = value;
      starts[lit] = i * SKETCH;
      lit += i32(value > 0);
    }
    const sketch = reduced.sketches.from(j * SKETCH);
    sketch.clear(SKETCH);
    gatherRows(sketch, column, reduced.projection, starts, lit, SKETCH);
    reduced.sketchNorms[j] = sqrt<f32>(dotOf(sketch, sketch, SKETCH));
  }
}
